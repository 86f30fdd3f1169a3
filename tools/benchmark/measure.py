"""Runs each contender on each case, and judges the answers."""

import enum
import re
import statistics
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from . import process
from .memory import Peaks
from .suite import BenchmarkError, Case, Contender, Setting

MOST_REPEATS = 5
# A run is repeated as often as fits into this many seconds.
REPEAT_BUDGET = 0.6


class Outcome(enum.Enum):
    """The values are what a table shows in place of a time."""

    SOLVED = "solved"
    UNKNOWN = "unknown"
    TIMEOUT = "timeout"
    FAILED = "error"
    STOPPED = "stopped"
    ABSENT = "-"


@dataclass(frozen=True)
class Result:
    """One contender on one case."""

    outcome: Outcome
    seconds: float = 0
    peaks: Peaks = field(default_factory=Peaks)
    # The share of lore's time that it did not spend waiting for a solver.
    outside_solver: float | None = None
    # What lore says that its answer rests on, such as "model" or "proof, ground".
    evidence: str | None = None


@dataclass(frozen=True)
class Row:
    """All results for one case, by the contenders' labels."""

    case: Case
    results: dict[str, Result]


def measure(setting: Setting, contenders: Sequence[Contender], cases: Iterable[Case]) -> list[Row]:
    """Runs one process at a time, case by case, so that contenders meet the same load."""
    rows = []
    stopped: set[tuple[str | None, str]] = set()
    for case in cases:
        results = {}
        for contender in contenders:
            if contender.label not in case.inputs:
                result = Result(Outcome.ABSENT)
            elif (case.series, contender.label) in stopped:
                result = Result(Outcome.STOPPED)
            else:
                result = _measure_one(setting, contender, case)
            if result.outcome is Outcome.TIMEOUT and case.series is not None:
                stopped.add((case.series, contender.label))
            results[contender.label] = result
        summary = ", ".join(f"{label} {_brief(result)}" for label, result in results.items())
        print(f"{case.name} ({case.expected}): {summary}", file=sys.stderr)
        rows.append(Row(case, results))
    return rows


def _brief(result: Result) -> str:
    return f"{result.seconds:.3f} s" if result.outcome is Outcome.SOLVED else result.outcome.value


def _measure_one(setting: Setting, contender: Contender, case: Case) -> Result:
    label = contender.label
    command = [*contender.command, *case.options.get(label, ()), str(case.inputs[label])]
    first = process.run(command, setting.timeout, samples_memory=True)
    outcome = _judge(first, label, case)
    if outcome is not Outcome.SOLVED:
        return Result(outcome)
    # Sampling would distort a short run, so its time comes from the repeats alone.
    affordable = min(MOST_REPEATS, int(REPEAT_BUDGET / first.seconds))
    repeats = 0 if setting.quick else max(affordable, case.least_repeats)
    runs = [process.run(command, setting.timeout, samples_memory=False) for _ in range(repeats)]
    for run in runs:
        if (outcome := _judge(run, label, case)) is not Outcome.SOLVED:
            return Result(outcome)
    runs = runs or [first]
    shares = [share for run in runs if (share := _outside_solver(run.errors)) is not None]
    seconds = statistics.median(run.seconds for run in runs)
    outside = statistics.median(shares) if shares else None
    return Result(outcome, seconds, first.peaks, outside, _evidence(first.output + first.errors))


def _judge(run: process.Run, label: str, case: Case) -> Outcome:
    answer = run.output.partition("\n")[0].strip()
    expected = case.answers.get(label, case.expected)
    if answer in ("sat", "unsat") and answer != expected:
        raise BenchmarkError(f"{label} says {answer} on {case.name}, which is {expected}")
    if run.timed_out:
        return Outcome.TIMEOUT
    if answer == expected and run.status == 0:
        return Outcome.SOLVED
    # cvc5 adds its reason.
    if answer.partition(" ")[0] == "unknown":
        return Outcome.UNKNOWN
    detail = (run.output + run.errors).strip()[:500]
    print(f"{label} failed on {case.name} with status {run.status}: {detail}", file=sys.stderr)
    return Outcome.FAILED


def _outside_solver(stats: str) -> float | None:
    times = dict(re.findall(r"^(solver|total) time\s+([\d.]+) s$", stats, re.MULTILINE))
    if len(times) < 2 or float(times["total"]) == 0:
        return None
    return max(0.0, 1 - float(times["solver"]) / float(times["total"]))


def _evidence(printed: str) -> str | None:
    found = re.search(r"^.*evidence: (\w+).*$", printed, re.MULTILINE)
    if found is None or found[1] != "proof":
        return found[1] if found else None
    replays = {"replayed without quantifiers": "ground", "word on quantifiers": "quantified"}
    replay = next((name for words, name in replays.items() if words in found[0]), "none")
    return f"proof, {replay}"
