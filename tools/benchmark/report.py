"""Writes the results of a suite as Markdown."""

import statistics
import textwrap
from collections.abc import Iterable, Mapping, Sequence

from .measure import MOST_REPEATS, REPEAT_BUDGET, Outcome, Result, Row
from .suite import Contender, Suite


def markdown(
    suite: Suite,
    facts: Mapping[str, str],
    contenders: Sequence[Contender],
    rows: Sequence[Row],
    timeout: float,
) -> str:
    """The whole page. `facts` say how the run was made."""
    first = contenders[0].label
    blocks = [
        f"# Benchmark: {suite.title}",
        suite.description.strip(),
        "\n".join(f"- {name}: {value}" for name, value in facts.items()),
        "## Cases answered",
        _answered(contenders, rows),
        f"![Cases answered within a given time]({suite.name}.svg)" if suite.has_plot else "",
        _evidence(contenders, rows),
        f"## Where {first} is beaten",
        _beaten(contenders, rows),
        "## Wall time",
        _paragraph(
            f"A ratio is a contender's time divided by that of {first} in the same run, so above 1",
            f"is slower. Where {first} has no answer, times are given instead. A fast run is",
            f"repeated up to {MOST_REPEATS} times within {REPEAT_BUDGET} s, and the median counts.",
            "`stopped` follows a timeout at a smaller size, and `-` marks a case that the",
            "contender was not given.",
        ),
        _times(contenders, rows),
        _means(contenders, rows, timeout) if suite.has_mean else "",
        "## Memory, and time outside the solver",
        _paragraph(
            "Memory is the peak resident size in MB. It is sampled while the process runs, so very",
            "short runs read low or have no reading. `a + b` is `lore`'s own process and the",
            "largest of its solver processes. *Outside* is the share of `lore`'s time in which it",
            "is not waiting for a solver.",
        ),
        _costs(contenders, rows),
        _rates(rows),
    ]
    return "\n\n".join(filter(None, blocks)) + "\n"


def _paragraph(*lines: str) -> str:
    return textwrap.fill(" ".join(lines), width=100)


def _table(header: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int) -> str:
    rule = ["---"] * text_columns + ["--:"] * (len(header) - text_columns)
    escaped = ([cell.replace("|", r"\|") for cell in row] for row in (header, rule, *rows))
    return "\n".join(f"| {' | '.join(row)} |" for row in escaped)


def _answered(contenders: Sequence[Contender], rows: Sequence[Row]) -> str:
    def score(label: str, answer: str) -> str:
        outcomes = [row.results[label].outcome for row in rows if row.case.expected == answer]
        given = len(outcomes) - outcomes.count(Outcome.ABSENT)
        return f"{outcomes.count(Outcome.SOLVED)} of {given}"

    answers = sorted({row.case.expected for row in rows})
    lines = ([c.label, *(score(c.label, answer) for answer in answers)] for c in contenders)
    return _table(["Contender", *answers], lines, text_columns=1)


def _evidence(contenders: Sequence[Contender], rows: Sequence[Row]) -> str:
    found = {c.label: [row.results[c.label].evidence for row in rows] for c in contenders}
    kinds = sorted({kind for own in found.values() for kind in own if kind})
    lines = (
        [label, *(str(own.count(kind)) for kind in kinds)] for label, own in found.items() if any(own)
    )
    legend = _paragraph(
        "The table counts the answers by their [evidence](../trust.md#evidence), and the proofs by",
        "how far they were [replayed](../trust.md#replay). Where engines race, that can vary.",
    )
    table = _table(["Contender", *kinds], lines, text_columns=1)
    return f"## What the answers rest on\n\n{legend}\n\n{table}" if kinds else ""


def _beaten(contenders: Sequence[Contender], rows: Sequence[Row]) -> str:
    first, *others = (contender.label for contender in contenders)

    def line(label: str) -> list[str]:
        own = [row for row in rows if row.results[label].outcome is Outcome.SOLVED]
        shared = [row for row in own if row.results[first].outcome is Outcome.SOLVED]
        gains = [row.results[first].seconds / row.results[label].seconds for row in shared]
        faster = [gain for gain in gains if gain > 1]
        alone = [
            f"{row.case.name} {row.case.expected}"
            for row in own
            if row.results[first].outcome not in (Outcome.SOLVED, Outcome.ABSENT)
        ]
        most = _factor(max(faster)) if faster else ""
        return [label, ", ".join(alone) or "none", f"{len(faster)} of {len(shared)}", most]

    header = ["Contender", f"Answers where {first} does not", "Faster where both answer", "At most"]
    return _table(header, map(line, others), text_columns=2)


def _times(contenders: Sequence[Contender], rows: Sequence[Row]) -> str:
    def line(row: Row) -> list[str]:
        first, *others = (row.results[contender.label] for contender in contenders)
        ratios = (_ratio(other, first) for other in others)
        evidence = [first.evidence or ""] * has_evidence
        return [row.case.name, row.case.expected, *evidence, _time(first), *ratios]

    has_evidence = any(row.results[contenders[0].label].evidence for row in rows)
    names = ["Case", "Answer", *["Rests on"] * has_evidence]
    header = [*names, *(contender.label for contender in contenders)]
    return _table(header, map(line, rows), text_columns=len(names))


def _time(result: Result) -> str:
    if result.outcome is not Outcome.SOLVED:
        return result.outcome.value
    return f"{result.seconds * 1000:.0f} ms" if result.seconds < 1 else f"{result.seconds:.2f} s"


def _ratio(result: Result, baseline: Result) -> str:
    if result.outcome is not Outcome.SOLVED or baseline.outcome is not Outcome.SOLVED:
        return _time(result)
    return _factor(result.seconds / baseline.seconds)


def _factor(ratio: float) -> str:
    return f"{ratio:.2g}×" if ratio < 10 else f"{ratio:.0f}×"


def _means(contenders: Sequence[Contender], rows: Sequence[Row], timeout: float) -> str:
    def seconds(result: Result) -> float:
        return result.seconds if result.outcome is Outcome.SOLVED else timeout

    first, *others = (contender.label for contender in contenders)
    lines = []
    for label in others:
        pairs = ((row.results[label], row.results[first]) for row in rows)
        ratios = [
            seconds(own) / seconds(baseline)
            for own, baseline in pairs
            if Outcome.ABSENT not in (own.outcome, baseline.outcome)
        ]
        if ratios:
            lines.append([label, str(len(ratios)), _factor(statistics.geometric_mean(ratios))])
    rule = f"In the mean, a timeout or any other run without an answer counts as {timeout:g} s."
    header = ["Contender", "Cases", f"Geometric mean of the ratios to {first}"]
    return f"{rule}\n\n{_table(header, lines, text_columns=1)}" if lines else ""


def _costs(contenders: Sequence[Contender], rows: Sequence[Row]) -> str:
    with_stats = [contender.label for contender in contenders if contender.has_stats]

    def line(row: Row) -> list[str]:
        memory = (_memory(row.results[contender.label]) for contender in contenders)
        shares = (row.results[label].outside_solver for label in with_stats)
        percentages = ("" if share is None else f"{share:.0%}" for share in shares)
        return [row.case.name, row.case.expected, *memory, *percentages]

    header = ["Case", "Answer", *(f"{contender.label}, MB" for contender in contenders)]
    header += [f"{label}, outside" for label in with_stats]
    return _table(header, map(line, rows), text_columns=2)


def _memory(result: Result) -> str:
    peaks = (result.peaks.own, result.peaks.largest_child)
    return " + ".join(f"{peak:.0f}" for peak in peaks if peak)


def _rates(rows: Sequence[Row]) -> str:
    def line(name: str, states: int, label: str, result: Result) -> list[str]:
        megabytes = max(result.peaks.own, result.peaks.largest_child)
        return [name, label, f"{states / result.seconds:,.0f}", f"{megabytes * 2**20 / states:.0f}"]

    lines = [
        line(row.case.name, row.case.states, label, result)
        for row in rows
        for label, result in row.results.items()
        if row.case.states and result.outcome is Outcome.SOLVED
    ]
    header = ["Case", "Contender", "States per second", "Bytes per state"]
    legend = "The bytes are the peak memory of the whole process, divided by the number of states."
    return f"## Rates\n\n{legend}\n\n{_table(header, lines, text_columns=2)}" if lines else ""
