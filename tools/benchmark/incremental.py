"""Usage: incremental.py MODULE FILE, where FILE holds a style of checks and their number."""

import importlib
import itertools
import sys
from pathlib import Path

import z3


def is_right(solver: z3.Solver, chain: list[z3.ArithRef], style: str, number: int) -> bool:
    """The chain rises, so its end can be below its start plus 10 but not plus 9."""
    is_possible = number % 2 == 0
    bound = z3.And(chain[0] == number, chain[-1] < number + (10 if is_possible else 9))
    expected = z3.sat if is_possible else z3.unsat
    if style == "assumptions":
        return bool(solver.check(bound) == expected)
    with solver:
        solver.add(bound)
        if solver.check() != expected:
            return False
        if style == "models" and is_possible:
            return bool(solver.model().eval(chain[4] + 1).as_long() == number + 5)
    return True


def main() -> None:
    style, rounds = Path(sys.argv[2]).read_text(encoding="utf-8").split()
    solver, chain = importlib.import_module(sys.argv[1]).Solver(), z3.IntVector("x", 10)
    solver.add([low < high for low, high in itertools.pairwise(chain)])
    are_right = all(is_right(solver, chain, style, number) for number in range(int(rounds)))
    print("right" if are_right else "wrong")


if __name__ == "__main__":
    main()
