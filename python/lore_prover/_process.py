"""Finds and starts the `lore` command. No process outlives the object or the call that owns it."""

import os
import re
import select
import signal
import subprocess
import sysconfig
import threading
import weakref
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryFile

from ._errors import SolverError

# A string value is printed in ASCII, so none can pass for this line.
_END = '"\N{END OF PROOF}"\n'.encode()
_ASK_FOR_END = '(echo "\N{END OF PROOF}")\n'
_ERROR = re.compile(r'^\(error "line [0-9]+ column [0-9]+: (.*)"\)$', re.MULTILINE)


def lock_that_delays_forks() -> "threading.Lock":
    """A lock for a short step. A fork waits for it, so no child finds that step half done."""
    lock = threading.Lock()
    os.register_at_fork(
        before=lock.acquire, after_in_parent=lock.release, after_in_child=lock.release
    )
    return lock


# `Popen` waits for a pipe to close. A child that was forked meanwhile would keep that pipe open.
_STARTING = lock_that_delays_forks()


class _Process(subprocess.Popen[bytes]):
    """A running `lore`."""

    def __init__(self, command: Sequence[str], stdin: int, stderr: int | None) -> None:
        # `lore` keeps ignoring a signal that it inherits as ignored.
        self._ignores_termination = signal.getsignal(signal.SIGTERM) == signal.SIG_IGN
        # In a session of its own, a Ctrl-C that the script survives does not end an idle solver.
        super().__init__(
            command,
            stdin=stdin,
            stdout=subprocess.PIPE,
            stderr=stderr,
            env={**os.environ, "LORE_PARENT": str(os.getpid())},
            start_new_session=True,
        )

    def terminate(self) -> None:
        self.send_signal(signal.SIGKILL if self._ignores_termination else signal.SIGTERM)


def _executable() -> str:
    if named := os.environ.get("LORE_EXECUTABLE"):
        return named
    packages = Path(__file__).parent.parent
    schemes = [sysconfig.get_default_scheme(), sysconfig.get_preferred_scheme("user")]
    usual = [Path(sysconfig.get_path("scripts", scheme)) for scheme in schemes]
    # `pip install --target` puts it beside the package, and `--prefix` three folders above.
    for folder in [packages / "bin", *(above / "bin" for above in packages.parents[2:3]), *usual]:
        if (path := folder / "lore").is_file():
            return str(path)
    raise SolverError("the lore command was not found; reinstall it, or set LORE_EXECUTABLE")


def _start(arguments: Sequence[str], stdin: int, stderr: int | None) -> subprocess.Popen[bytes]:
    executable = _executable()
    try:
        with _STARTING:
            return _Process([executable, *arguments], stdin, stderr)
    except OSError as error:
        raise SolverError(f"cannot run {executable}: {error.strerror}") from None


def _stop(process: subprocess.Popen[bytes], owner: int) -> None:
    """On this signal `lore` ends its solvers first. A forked Python leaves it to its owner."""
    if os.getpid() == owner:
        process.terminate()
        process.wait()
    for pipe in filter(None, [process.stdin, process.stdout, process.stderr]):
        with suppress(OSError):
            pipe.close()


def run(arguments: Sequence[str], text: str) -> subprocess.CompletedProcess[str]:
    """Runs one command to its end, with `text` on its standard input."""
    with TemporaryFile() as file:
        file.write(text.encode(errors="surrogatepass"))
        file.seek(0)
        process = _start(arguments, file.fileno(), subprocess.PIPE)
    try:
        output, errors = (part.decode(errors="replace") for part in process.communicate())
    finally:
        _stop(process, os.getpid())
    return subprocess.CompletedProcess(arguments, process.returncode, output, errors)


class Refusal(Exception):
    """`lore smt` has answered a command with an error."""


def _raise_any_refusal(replies: str) -> None:
    # The place of an error is in a text that the caller has never seen.
    if error := _ERROR.search(replies):
        raise Refusal(error[1].replace('""', '"'))


class Session:
    """One `lore smt`. After a failure it is closed, and its owner starts another."""

    def __init__(self) -> None:
        self._owner = os.getpid()
        self._process = _start(["smt"], subprocess.PIPE, None)
        assert self._process.stdin and self._process.stdout
        self._requests, self._replies = self._process.stdin.fileno(), self._process.stdout.fileno()
        self._received = bytearray()
        os.set_blocking(self._requests, False)
        self.close = weakref.finalize(self, _stop, self._process, self._owner)

    @property
    def is_open(self) -> bool:
        return self.close.alive and self._owner == os.getpid() and self._process.poll() is None

    def interrupt(self) -> None:
        """Makes a call of `ask` in another thread fail."""
        self._process.terminate()

    def ask(self, commands: Iterable[str]) -> str:
        """The replies to `commands`. Other threads run while it waits."""
        self.send(commands)
        return self.receive()

    def send(self, *groups: Iterable[str]) -> None:
        """Sends groups of commands. Each has one `receive`."""
        lines = [line for group in groups for line in (*group, _ASK_FOR_END)]
        rest = memoryview("\n".join(lines).encode())
        try:
            while rest:
                try:
                    rest = rest[os.write(self._requests, rest) :]
                except BlockingIOError:
                    self._wait_for_room()
        except BrokenPipeError:
            # `receive` will say how the process ended.
            pass
        except BaseException:
            self.close()
            raise

    def _wait_for_room(self) -> None:
        """Takes replies meanwhile, since `lore` stops reading once nobody does."""
        waiting = select.poll()
        waiting.register(self._requests, select.POLLOUT)
        waiting.register(self._replies, select.POLLIN)
        if self._replies in dict(waiting.poll()):
            self._read()

    def _read(self) -> None:
        if not (piece := os.read(self._replies, 1 << 16)):
            _raise_any_refusal(self._received.decode(errors="replace"))
            raise SolverError(f"lore has ended with the status {self._process.wait()}")
        self._received += piece

    def receive(self) -> str:
        searched = 0
        try:
            while (end := self._received.find(_END, searched)) < 0:
                searched = max(0, len(self._received) - len(_END))
                self._read()
        except BaseException:
            self.close()
            raise
        text = self._received[:end].decode()
        del self._received[: end + len(_END)]
        _raise_any_refusal(text)
        return text.removesuffix("\n")
