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
        """Whether it is a model or a proof that passed the kernel's check."""
        return self in (Evidence.MODEL, Evidence.PROOF)


@dataclass(frozen=True)
class Proof:
    """A refutation, as the two files that `lore check-proof` takes."""

    problem: str
    """The assertions and the assumptions, in SMT-LIB."""

    steps: str

    def __str__(self) -> str:
        return self.steps
