"""What a suite is made of: cases, and the contenders that run on each of them."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


class BenchmarkError(Exception):
    """The run cannot go on, or its figures would mean nothing."""


@dataclass(frozen=True)
class Contender:
    """A command line, to which the case's options and its input file are appended."""

    label: str
    command: tuple[str, ...]
    # Whether it prints lore's `--stats`. Such a contender also gets columns for its own costs.
    has_stats: bool = False


@dataclass(frozen=True)
class Case:
    """One problem, and the first line that a right answer has."""

    name: str
    expected: str
    # The input of each contender, by label. One that is missing sits the case out.
    inputs: Mapping[str, Path]
    # Cases of one series come in growing size. A contender leaves it at its first timeout.
    series: str | None = None
    # Further arguments for this case, by label.
    options: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    # The first line of a right answer, by label, for contenders that are asked another question.
    answers: Mapping[str, str] = field(default_factory=dict)
    # How often it is repeated even if it is slow.
    least_repeats: int = 0
    # The number of states that a contender has to visit, if that is the task.
    states: int | None = None


@dataclass(frozen=True)
class Solver:
    """A solver that `lore solvers` found."""

    path: str
    version: str


@dataclass(frozen=True)
class Setting:
    """What a suite may use to build its cases and contenders."""

    lore: Path
    solvers: Mapping[str, Solver]
    # A directory for generated inputs, which is removed after the suite.
    scratch: Path
    timeout: float
    # Asks for the smallest cases only.
    quick: bool

    def write(self, name: str, text: str) -> Path:
        """Saves a generated input."""
        path = self.scratch / name
        path.write_text(text, encoding="utf-8")
        return path


@dataclass(frozen=True)
class Suite:
    """A comparison. Times are reported relative to the first contender."""

    name: str
    title: str
    # Markdown for the top of the report.
    description: str
    contenders: Callable[[Setting], list[Contender]]
    cases: Callable[[Setting], Iterable[Case]]
    has_plot: bool = False
    # Whether the report sums up the ratios in their geometric mean.
    has_mean: bool = False
