"""What an answer rests on."""

from dataclasses import dataclass
from enum import Enum


class Evidence(Enum):
    """The kind of grounds for an answer. The manual's page on trust explains each."""

    MODEL = "model"
    PROOF = "proof"
    SOLVER = "solver"
    PROCEDURE = "procedure"
    CLAIM = "claim"

    @property
    def is_certified(self) -> bool:
        """Whether it is a checked model, or a proof, however far that was replayed."""
        return self in (Evidence.MODEL, Evidence.PROOF)


class Replay(Enum):
    """How far the kernel replayed a proof."""

    GROUND = "ground"
    """Each step was replayed, and solvers saw no quantifier."""

    QUANTIFIED = "quantified"
    """Each step was replayed, but some lemma needed a solver's reasoning about quantifiers."""

    NONE = "none"
    """The proof has one step: a solver's word on the assertions as they stand."""


@dataclass(frozen=True)
class Proof:
    """A refutation, as the two files that `lore check-proof` takes."""

    problem: str
    """The assertions and the assumptions, in SMT-LIB."""

    steps: str

    def __str__(self) -> str:
        return self.steps
