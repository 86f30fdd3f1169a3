"""Samples the peak memory of a process, apart from that of its children.

`getrusage` cannot do this: it merges a process with its children, and starts from the size of the
Python process that forked it. Without /proc there are no readings.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

HIGH_WATER_MARK = re.compile(r"^VmHWM:\s*(\d+) kB", re.MULTILINE)


@dataclass
class Peaks:
    """Resident memory in MB, or 0 where nothing was seen."""

    own: float = 0
    largest_child: float = 0

    def sample(self, pid: int) -> None:
        """Takes a reading of the running process `pid`."""
        self.own = max(self.own, _peak(pid))
        self.largest_child = max([self.largest_child, *map(_peak, _descendants(pid))])


def _read(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8", errors="replace")
    except OSError:  # The process has just ended.
        return ""


def _peak(pid: int) -> float:
    mark = HIGH_WATER_MARK.search(_read(Path(f"/proc/{pid}/status")))
    return int(mark[1]) / 1024 if mark else 0


def _descendants(pid: int) -> Iterator[int]:
    try:
        threads = list(Path(f"/proc/{pid}/task").iterdir())
    except OSError:
        return
    for thread in threads:
        for child in map(int, _read(thread / "children").split()):
            yield child
            yield from _descendants(child)
