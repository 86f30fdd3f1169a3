"""The assertions of an SMT-LIB script, as Z3's own solver takes them."""

import re
from itertools import pairwise

import z3

from ._script import Assertion

_TOKEN = re.compile(r'"[^"]*"|\|[^|]*\||;[^\n\r]*|[^\s()";|]+')


def assertions_of(formulas: z3.AstVector, text: str) -> list[Assertion]:
    """The `formulas` that Z3 has read from `text`, with their trackers.

    Once a script asks for cores, Z3 gives a named assertion as `Implies(name, formula)`, and its
    solver takes the name to be true. Without cores, a name is no constant at all.
    """
    tokens = (token for token in _TOKEN.findall(text) if not token.startswith(";"))
    names = {name.strip("|") for key, name in pairwise(tokens) if key == ":named"}

    def assertion(formula: z3.BoolRef) -> Assertion:
        if z3.is_implies(formula) and z3.is_const(name := formula.arg(0)):
            if name.decl().kind() == z3.Z3_OP_UNINTERPRETED and name.decl().name() in names:
                return Assertion(formula.arg(1), name)
        return Assertion(formula)

    return [assertion(formula) for formula in formulas]
