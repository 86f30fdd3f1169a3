"""lore against Z3's Spacer, on Horn clauses of loops over arrays."""

from collections.abc import Iterator
from dataclasses import dataclass

from ..contenders import lore, peers
from ..examples import EXAMPLES, stated_answer
from ..suite import Case, Contender, Setting, Suite

TUNING = (
    "fp.spacer.q3.use_qgen=true",
    "fp.spacer.ground_pobs=false",
    "fp.spacer.mbqi=false",
    "fp.spacer.use_euf_gen=true",
)
SIZES = (1, 2, 4, 8)


@dataclass(frozen=True)
class Family:
    """A chain of loops. Each fills the array `{new}` from `{old}`, which the one before filled."""

    name: str
    summary: str
    # What a loop writes at `i`.
    value: str
    # What then holds at each `k` of the `{last}` array, after `{loops}` loops.
    claim: str

    def script(self, loops: int, answer: str) -> str:
        """For `unsat`, the last loop stops one cell early."""
        arrays = [f"a{number}" for number in range(loops + 1)]
        sorts = " ".join("(Array Int Int)" for _ in arrays)
        variables = " ".join(f"({array} (Array Int Int))" for array in arrays)
        same = " ".join(arrays)
        lines = ["(set-logic HORN)"]
        lines += [f"(declare-fun loop{number} (Int Int {sorts}) Bool)" for number in range(loops)]
        clauses = [f"(loop0 0 n {same})"]
        for number, (old, new) in enumerate(zip(arrays, arrays[1:], strict=False)):
            is_last = number + 1 == loops
            here = f"(loop{number} i n {same})"
            end = "(- n 1)" if is_last and answer == "unsat" else "n"
            write = f"(store {new} i {self.value.format(old=old)})"
            written = " ".join(write if array == new else array for array in arrays)
            claim = self.claim.format(last=new, loops=loops)
            after = (
                f"(=> (<= 0 k (- n 1)) {claim})" if is_last else f"(loop{number + 1} 0 n {same})"
            )
            clauses.append(f"(=> (and {here} (< i {end})) (loop{number} (+ i 1) n {written}))")
            clauses.append(f"(=> (and {here} (>= i {end})) {after})")
        binder = f"forall ((i Int) (n Int) (k Int) {variables})"
        lines += [f"(assert ({binder} {clause}))" for clause in clauses]
        return "\n".join([*lines, "(check-sat)", ""])


FAMILIES = [
    Family("copy", "copies", "(select {old} i)", "(= (select {last} k) (select a0 k))"),
    Family("raise", "adds 1", "(+ (select {old} i) 1)", "(> (select {last} k) (select a0 k))"),
    Family("absolute", "drops the sign", "(abs (select {old} i))", "(>= (select {last} k) 0)"),
    Family(
        "offset",
        "adds the index",
        "(+ (select {old} i) i)",
        "(= (select {last} k) (+ (select a0 k) (* {loops} k)))",
    ),
]

DESCRIPTION = f"""
`lore` is `lore check --certify`, so each `sat` has a checked model. `Spacer` is Z3 with its default
options, and `tuned Spacer` adds `{" ".join(TUNING)}`.
`lore` races Spacer itself and uses two cores, while each Spacer uses one. cvc5 has no engine for
Horn clauses, and takes them as any quantified formulas. The cases are the files in
`examples/horn/`, and chains of n loops over arrays:

| Family | Each loop |
| --- | --- |
""" + "\n".join(f"| {family.name} | {family.summary} |" for family in FAMILIES)


def contenders(setting: Setting) -> list[Contender]:
    z3 = setting.solvers["Z3"].path
    return [
        lore(setting, "lore", "check", "--certify"),
        Contender("Spacer", (z3,)),
        Contender("tuned Spacer", (z3, *TUNING)),
        *peers(setting, ["cvc5"]),
    ]


def cases(setting: Setting) -> Iterator[Case]:
    labels = [contender.label for contender in contenders(setting)]
    for path in sorted((EXAMPLES / "horn").glob("*.smt2")):
        has_rules = "(declare-rel" in path.read_text(encoding="utf-8")
        readers = [label for label in labels if label != "cvc5" or not has_rules]
        yield Case(f"horn/{path.stem}", stated_answer(path), dict.fromkeys(readers, path))
    for family in FAMILIES:
        for answer in ("sat", "unsat"):
            series = f"{family.name}-{answer}"
            for size in SIZES[:1] if setting.quick else SIZES:
                path = setting.write(f"{series}-{size}.smt2", family.script(size, answer))
                yield Case(f"{family.name} {size}", answer, dict.fromkeys(labels, path), series)


SUITE = Suite("horn", "Horn clauses", DESCRIPTION, contenders, cases)
