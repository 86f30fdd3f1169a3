"""The local engine, lazy and eager, against solvers that get the quantified problem."""

from collections.abc import Iterator

from ..contenders import lore, peers
from ..examples import example_case, questions
from ..families import FAMILIES, generated_cases
from ..suite import Case, Contender, Setting, Suite

LAZY, EAGER = "lore", "lore eager"

DESCRIPTION = """
`lore` is `lore check --engine local`, and `lore eager` adds `--instantiate eager`. Z3 and cvc5 run
with their default options on the original, quantified problem. The cases are the files in
`examples/trains/` and `examples/local/`, and these generated families:

| Family | Problem of size n |
| --- | --- |
""" + "\n".join(f"| {family.name} | {family.summary} |" for family in FAMILIES)


def contenders(setting: Setting) -> list[Contender]:
    check = ("check", "--engine", "local")
    return [
        lore(setting, LAZY, *check),
        lore(setting, EAGER, *check, "--instantiate", "eager"),
        *peers(setting),
    ]


def cases(setting: Setting) -> Iterator[Case]:
    for directory in ("trains", "local"):
        paths = questions(directory)
        for path in paths[:1] if setting.quick else paths:
            yield example_case(setting, path, (LAZY, EAGER))
    labels = [contender.label for contender in contenders(setting)]
    yield from generated_cases(setting, FAMILIES, labels)


SUITE = Suite("local", "the local engine", DESCRIPTION, contenders, cases)
