"""The elements of declared sorts, as the values that Z3's own models have for them."""

import re

import z3

from ._vocabulary import key


class Elements:
    """Those that one model has handed out. Z3 knows such values to differ from each other."""

    def __init__(self) -> None:
        self._values: dict[str, z3.ExprRef] = {}
        """By the text for them in a session."""

        self._spare: dict[int, list[z3.ExprRef]] = {}
        """For each sort. The next one is last."""

    def name(self, text: str, value: z3.ExprRef) -> None:
        self._values[text] = value

    def value(self, text: str, sort: z3.SortRef) -> z3.ExprRef:
        if text not in self._values:
            if not self._spare.get(key(sort)):
                taken = {key(value) for value in self._values.values()}
                universe = _universe(sort, 2 * len(taken) + 2)
                self._spare[key(sort)] = [one for one in universe if key(one) not in taken]
            self._values[text] = self._spare[key(sort)].pop()
        return self._values[text]


def listed(model_file: str, sort: str) -> list[str]:
    """The names of the elements of `sort`, or none if the file describes them in another way."""
    listing = re.search(rf"^\(declare-datatype {sort} \((.*)\)\)$", model_file, re.MULTILINE)
    return re.findall(r"\(([^()]+)\)", listing[1]) if listing else []


def _universe(sort: z3.SortRef, size: int) -> list[z3.ExprRef]:
    """`U!val!0` and those after it, backwards. Only a solver can make them."""
    solver = z3.SimpleSolver(ctx=sort.ctx)
    solver.add(z3.Distinct([z3.FreshConst(sort) for _ in range(size)]))
    solver.check()
    return sorted(solver.model().get_universe(sort), key=lambda one: -one.params()[0])
