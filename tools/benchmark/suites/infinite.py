"""The two searches for a symbolic structure, and Z3, on problems with only infinite models."""

from collections.abc import Iterator

from ..contenders import lore, peers
from ..examples import example_case, questions
from ..suite import Case, Contender, Setting, Suite

DEFAULT, QUANTIFIED = "lore", "lore quantified"

DESCRIPTION = """
`lore` is `lore check --engine infinite`, and `lore quantified` adds `--template-search quantified`.
Z3 runs with its default options on the original problem. The cases are the files in
`examples/infinite/` that are not transition systems.
"""


def contenders(setting: Setting) -> list[Contender]:
    check = ("check", "--engine", "infinite")
    return [
        lore(setting, DEFAULT, *check),
        lore(setting, QUANTIFIED, *check, "--template-search", "quantified"),
        *peers(setting, ["Z3"]),
    ]


def cases(setting: Setting) -> Iterator[Case]:
    paths = questions("infinite")
    for path in paths[:1] if setting.quick else paths:
        yield example_case(setting, path, (DEFAULT, QUANTIFIED))


SUITE = Suite("infinite", "the infinite engine", DESCRIPTION, contenders, cases)
