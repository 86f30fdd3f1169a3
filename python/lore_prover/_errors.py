"""The exceptions of this package."""

import z3


class LoreError(z3.Z3Exception):  # type: ignore[misc]
    """Any of them. It is a `Z3Exception`, so a script's handlers keep working."""


class InputError(LoreError):
    """A term, a file or an argument is wrong, or a call came at the wrong time."""


class SolverError(LoreError):
    """`lore` or one of its solvers is missing, or has failed."""


class UndecidedError(LoreError):
    """What was asked for could not be found, or not within the time limit."""
