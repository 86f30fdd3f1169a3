"""Finds out which solvers and hardware a run uses."""

import json
import os
import platform
import re
import subprocess
from pathlib import Path

from .suite import BenchmarkError, Solver


def _ask(lore: Path, *arguments: str) -> str:
    try:
        run = subprocess.run([lore, *arguments], capture_output=True, text=True, check=False)
    except OSError as error:
        raise BenchmarkError(
            f"cannot run {lore}: {error.strerror}; build it with `cargo build --release`"
        ) from error
    if run.returncode != 0:
        raise BenchmarkError(f"`lore {' '.join(arguments)}` failed: {run.stderr.strip()}")
    return run.stdout


def lore_version(lore: Path) -> str:
    """For example `lore 0.1.0`."""
    return _ask(lore, "--version").strip()


def solvers(lore: Path) -> dict[str, Solver]:
    """The solvers that lore finds and can run, by name."""
    rows = map(json.loads, _ask(lore, "solvers", "--json").splitlines())
    return {row["solver"]: Solver(row["path"], row["version"]) for row in rows if row["version"]}


def hardware() -> str:
    """The processor, the usable cores, the memory and the system, in one line."""
    cpuinfo = Path("/proc/cpuinfo")
    text = cpuinfo.read_text(encoding="utf-8") if cpuinfo.exists() else ""
    model = re.search(r"^model name\s*:\s*(.+)", text, re.MULTILINE)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    system = f"{platform.system()} {platform.machine()}"
    return f"{model[1] if model else 'unknown processor'}, {cores} cores, {memory:.0f} GB, {system}"
