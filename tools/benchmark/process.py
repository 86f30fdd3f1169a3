"""Runs one command under a time limit."""

import contextlib
import os
import signal
import subprocess
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass

from .memory import Peaks


@dataclass(frozen=True)
class Run:
    """How a command went."""

    seconds: float
    timed_out: bool
    status: int
    output: str
    errors: str
    peaks: Peaks


def run(command: Sequence[str], timeout: float, samples_memory: bool) -> Run:
    """Runs `command` in a process group of its own, of which nothing outlives the call."""
    peaks, done = Peaks(), threading.Event()
    start = time.perf_counter()
    with subprocess.Popen(
        command,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        errors="replace",
        process_group=0,
    ) as process:
        # `communicate(timeout)` would poll for the exit, which blurs runs of a few milliseconds.
        threads = [threading.Thread(target=_expire, args=(process.pid, timeout, done))]
        if samples_memory:
            threads.append(threading.Thread(target=_sample, args=(process.pid, peaks, done)))
        try:
            for thread in threads:
                thread.start()
            output, errors = process.communicate()
            seconds = time.perf_counter() - start
        finally:
            done.set()
            _kill_group(process.pid)
    for thread in threads:
        thread.join()
    return Run(seconds, seconds >= timeout, process.returncode, output, errors, peaks)


def _kill_group(leader: int) -> None:
    with contextlib.suppress(ProcessLookupError, PermissionError):
        os.killpg(leader, signal.SIGKILL)


def _expire(leader: int, timeout: float, done: threading.Event) -> None:
    if not done.wait(timeout):
        _kill_group(leader)


def _sample(pid: int, peaks: Peaks, done: threading.Event) -> None:
    """Samples often at first, to catch a short run, and then rarely, to disturb a long one less."""
    pause = 0.0005
    while not done.wait(pause):
        peaks.sample(pid)
        pause = min(pause * 1.2, 0.02)
