"""A prover for quantified problems: z3py's `Solver`, and the tasks of the `lore` command."""

from ._errors import InputError, LoreError, SolverError, UndecidedError
from ._evidence import Evidence, Proof, Replay
from ._model import Model
from ._results import (
    Constraint,
    Feasibility,
    Interpolant,
    Interpolation,
    Obligation,
    Optimum,
    Safety,
    Synthesis,
    Trace,
    Verification,
)
from ._solver import Solver
from ._statistics import Statistics
from ._tasks import derive, interpolate, synth, verify

__all__ = [
    "Constraint",
    "Evidence",
    "Feasibility",
    "InputError",
    "Interpolant",
    "Interpolation",
    "LoreError",
    "Model",
    "Obligation",
    "Optimum",
    "Proof",
    "Replay",
    "Safety",
    "Solver",
    "SolverError",
    "Statistics",
    "Synthesis",
    "Trace",
    "UndecidedError",
    "Verification",
    "derive",
    "interpolate",
    "synth",
    "verify",
]
