"""A prover for quantified problems: z3py's `Solver`, and `verify`, `derive` and `synth`."""

from ._errors import InputError, LoreError, SolverError, UndecidedError
from ._evidence import Evidence, Proof, Replay
from ._model import Model
from ._results import (
    Constraint,
    Feasibility,
    Obligation,
    Optimum,
    Safety,
    Synthesis,
    Trace,
    Verification,
)
from ._solver import Solver
from ._statistics import Statistics
from ._tasks import derive, synth, verify

__all__ = [
    "Constraint",
    "Evidence",
    "Feasibility",
    "InputError",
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
    "synth",
    "verify",
]
