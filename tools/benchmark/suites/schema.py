"""The two procedures for regular schemata, beside each other."""

from collections.abc import Iterator

from ..contenders import lore
from ..examples import EXAMPLES, stated_answer
from ..suite import Case, Contender, Setting, Suite

DEFAULT, TABLEAU = "lore", "lore tableau"

DESCRIPTION = """
`lore` is `lore check`, which searches with BDDs, and `lore tableau` adds `--procedure tableau`.
The cases are the files in `examples/schemata/`, each decided for every size at once.
"""


def contenders(setting: Setting) -> list[Contender]:
    return [
        lore(setting, DEFAULT, "check"),
        lore(setting, TABLEAU, "check", "--procedure", "tableau"),
    ]


def cases(setting: Setting) -> Iterator[Case]:
    paths = sorted((EXAMPLES / "schemata").glob("*.stab"))
    if setting.quick:
        paths = [min(paths, key=lambda path: path.stat().st_size)]
    for path in paths:
        yield Case(path.stem, stated_answer(path), dict.fromkeys((DEFAULT, TABLEAU), path))


SUITE = Suite("schema", "propositional schemata", DESCRIPTION, contenders, cases)
