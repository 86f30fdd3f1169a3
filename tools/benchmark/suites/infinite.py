"""The two searches for a symbolic structure, and solvers, on problems with only infinite models."""

from collections.abc import Iterator

from ..contenders import lore, peers
from ..examples import example_case, questions
from ..suite import Case, Contender, Setting, Suite

DEFAULT, QUANTIFIED = "lore", "lore quantified"

# Seconds in Table 2 of Elad, Padon and Shoham, by the names of our versions of their examples.
PAPERS_TIMES = {
    "echo-machine": 0.18,
    "voting": 45.28,
    "paxos-simple": 12.72,
    "paxos-implicit": 133.09,
    "paxos": 79.69,
    "paxos-flexible": 27.51,
    "ring-leader": 0.08,
    "line-leader": 1.59,
    "list-length": 0.09,
    "list-segment": 0.17,
    "list-segment-variable": 0.25,
    "list-segment-order": 0.97,
    "list-segment-reverse": 0.54,
    "doubly-linked-list": 0.16,
    "doubly-linked-length": 0.16,
    "doubly-linked-segment": 0.35,
    "reverse-list": 0.86,
    "sorted-list-length": 0.09,
    "sorted-list": 0.10,
    "sorted-list-segment": 0.20,
    "sorted-list-max": 0.06,
}
QUOTED = "\n".join(f"| {name} | {seconds:.2f} |" for name, seconds in PAPERS_TIMES.items())

DESCRIPTION = f"""
`lore` is `lore check --engine infinite`, and `lore quantified` adds `--template-search quantified`.
Z3 and cvc5 run with their default options on the original problem. The cases are the files in
`examples/infinite/` that are not transition systems.

The paper reports the following times for its tool FEST on an Apple M1 Pro. They were not measured
here, and are for its own encodings, of which ours are [reconstructions](../methods/infinite.md#the-examples).

| Example | FEST in the paper, s |
| --- | --: |
{QUOTED}
"""


def contenders(setting: Setting) -> list[Contender]:
    check = ("check", "--engine", "infinite")
    return [
        lore(setting, DEFAULT, *check),
        lore(setting, QUANTIFIED, *check, "--template-search", "quantified"),
        *peers(setting),
    ]


def cases(setting: Setting) -> Iterator[Case]:
    paths = questions("infinite")
    for path in paths[:1] if setting.quick else paths:
        yield example_case(setting, path, (DEFAULT, QUANTIFIED))


SUITE = Suite("infinite", "the infinite engine", DESCRIPTION, contenders, cases)
