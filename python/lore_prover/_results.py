"""The results of `verify`, `derive` and `synth`. Terms are text, as the command prints them."""

from dataclasses import dataclass, field
from enum import Enum

from ._evidence import Evidence, Replay


class Safety(Enum):
    """What is known of a system, or of one obligation."""

    SAFE = "safe"
    RELATIVELY_INDUCTIVE = "relatively inductive"
    """The chosen invariant holds if the others do."""

    NOT_INDUCTIVE = "not inductive"
    """There is a counterexample, which may start in a state that cannot be reached."""

    VIOLATED = "violated"
    """A run from an initial state breaks an invariant."""

    UNKNOWN = "unknown"


@dataclass(frozen=True)
class Trace:
    """A run, or the one step of a counterexample to induction."""

    states: list[str]
    """A title for each state."""

    values: dict[str, list[str]]
    """For each variable, or point of a function, its value in each state."""

    inputs: list[dict[str, str]]
    constants: dict[str, str]
    culprits: dict[str, str]
    """The values of the invariant's variables at which it fails."""


@dataclass(frozen=True)
class Obligation:
    """That a transition preserves an invariant or, without one, that it holds at first."""

    invariant: str
    transition: str | None
    safety: Safety
    reason: str
    evidence: Evidence | None
    trace: Trace | None
    replay: Replay | None = None


@dataclass(frozen=True)
class Verification:
    """The result of `verify`."""

    safety: Safety
    evidence: Evidence | None
    reason: str | None
    """Why inference or a bounded search has no answer."""

    bound: str | None
    """The sizes of sorts to which the result is limited."""

    depth: int | None
    """The steps of a violation, or those to which a bounded search is limited."""

    violated: str | None
    """The name of the invariant that a run breaks."""

    trace: Trace | None
    """That run, or else the first counterexample of an obligation."""

    invariants: list[str]
    """Those that were inferred."""

    obligations: list[Obligation]
    warnings: list[str]
    replay: Replay | None = None
    """If the evidence is a proof, how far it was replayed."""

    states: int | None = None
    """The number of states that were visited, if the result rests on such a visit."""

    candidates: list[str] = field(default_factory=list)
    """Lemmas that an inference without an answer found true in all samples, and has not proved."""

    reachable: dict[str, str] = field(default_factory=dict)
    """For the label of each `reachable` statement: `reachable`, `unreachable` or `unknown`."""


@dataclass(frozen=True)
class Optimum:
    """The best safe value of a term."""

    value: str | None
    """`None` if there is no bound."""

    is_attained: bool
    radical: str | None
    approximation: float | None
    """Of an irrational value."""


@dataclass(frozen=True)
class Constraint:
    """The result of `derive`: a condition on the parameters under which the problem is safe."""

    text: str
    shortfall: str | None
    """Why it may be stronger than need be."""

    evidence: Evidence
    optimum: Optimum | None
    invariants: list[str]
    """Those that were inferred."""

    warnings: list[str]
    replay: Replay | None = None
    """If the evidence is a proof, how far it was replayed."""

    @property
    def is_weakest(self) -> bool:
        return self.shortfall is None

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class Interpolant:
    """What the parts up to one say in the symbols that they share with the others."""

    text: str
    part: str
    """The labels of its part, joined by `+`."""

    is_ground: bool
    """It has a quantifier only if no ground interpolant was found."""

    format: str
    """The input format in whose notation the text is."""

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class Interpolation:
    """The result of `interpolate`: a checked interpolant for each part but the last."""

    interpolants: list[Interpolant]
    evidence: Evidence
    warnings: list[str]
    replay: Replay | None = None
    """If the evidence is a proof, how far it was replayed."""


class Feasibility(Enum):
    """What is known of a specification."""

    SOLVED = "solved"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"


@dataclass(frozen=True)
class Synthesis:
    """The result of `synth`."""

    feasibility: Feasibility
    definitions: list[str]
    evidence: Evidence | None
    method: str | None
    """The search that found the definitions."""

    reason: str | None
    """Why there are none."""

    depth: int | None
    """After `UNKNOWN`: no program is this shallow."""

    warnings: list[str]
    replay: Replay | None = None
    """If the evidence is a proof, how far it was replayed."""
