"""The command line of `tools/bench`."""

import argparse
import math
import signal
import sys
import tempfile
from pathlib import Path

from . import cactus, machine, report
from .measure import Outcome, measure
from .suite import ROOT, BenchmarkError, Setting, Suite
from .suites import SUITES

PUBLISHED = Path("docs/benchmarks")
QUICK = Path("target/benchmarks")


def main() -> int:
    """Returns 1 after a wrong answer, or if a contender crashed."""
    arguments = _parse()
    # Contenders have process groups of their own, so they are only ended if this process unwinds.
    for stop in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(stop, signal.default_int_handler)
    chosen = [suite for suite in SUITES if suite.name in arguments.suites] or SUITES
    try:
        passed = [_run(suite, arguments) for suite in chosen]
    except BenchmarkError as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0 if all(passed) else 1


def _parse() -> argparse.Namespace:
    names = [suite.name for suite in SUITES]
    parser = argparse.ArgumentParser(
        prog="tools/bench",
        description=f"Run lore and other solvers side by side, and write reports to {PUBLISHED}/.",
    )
    parser.add_argument(
        "suites", nargs="*", metavar="SUITE", help=f"any of: {', '.join(names)} (default: all)"
    )
    parser.add_argument(
        "--lore",
        type=Path,
        default=ROOT / "target/release/lore",
        metavar="PATH",
        help="the binary to measure (default: target/release/lore)",
    )
    parser.add_argument(
        "--timeout", type=float, default=3, metavar="S", help="seconds per run (default: 3)"
    )
    parser.add_argument(
        "--quick", action="store_true", help=f"run the smallest cases once, and write to {QUICK}/"
    )
    arguments = parser.parse_args()
    for name in arguments.suites:
        if name not in names:
            parser.error(f"there is no suite `{name}`; choose from {', '.join(names)}")
    if not 0 < arguments.timeout < math.inf:
        parser.error("the timeout must be a positive number")
    return arguments


def _run(suite: Suite, arguments: argparse.Namespace) -> bool:
    """Measures a suite and writes its report. Tells whether no contender crashed."""
    lore = arguments.lore.absolute()
    with tempfile.TemporaryDirectory(prefix="lore-bench-") as scratch:
        solvers = machine.solvers(lore)
        setting = Setting(lore, solvers, Path(scratch), arguments.timeout, arguments.quick)
        facts = _facts(suite, setting)
        contenders = suite.contenders(setting)
        rows = measure(setting, contenders, suite.cases(setting))
    files = {f"{suite.name}.md": report.markdown(suite, facts, contenders, rows, setting.timeout)}
    if suite.has_plot:
        title = suite.title.replace("`", "")
        files[f"{suite.name}.svg"] = cactus.svg(title, contenders, rows, setting.timeout)
    directory = QUICK if setting.quick else PUBLISHED
    (ROOT / directory).mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        (ROOT / directory / name).write_text(text, encoding="utf-8")
        print(directory / name)
    outcomes = {result.outcome for row in rows for result in row.results.values()}
    return Outcome.FAILED not in outcomes


def _facts(suite: Suite, setting: Setting) -> dict[str, str]:
    command = f"tools/bench {suite.name} --timeout {setting.timeout:g}"
    versions = [f"{name} {solver.version}" for name, solver in setting.solvers.items()]
    return {
        "Command": f"`{command} --quick`" if setting.quick else f"`{command}`",
        "Versions": ", ".join([machine.lore_version(setting.lore), *versions]),
        "Hardware": machine.hardware(),
    }
