"""Turns the files under examples/ into cases."""

import re
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path

from .contenders import peers
from .suite import ROOT, BenchmarkError, Case, Setting

EXAMPLES = ROOT / "examples"
STATED_ANSWER = re.compile(r"lore check\b.*=>\s*(sat|unsat)\s*$", re.MULTILINE)


def stated_answer(path: Path) -> str:
    """The answer that an example gives in its closing comment."""
    stated = STATED_ANSWER.search(path.read_text(encoding="utf-8"))
    if stated is None:
        raise BenchmarkError(f"{path} has no comment `lore check  =>  sat` or `unsat`")
    return stated[1]


def questions(directory: str) -> list[Path]:
    """The `.lore` examples that are for `lore check`, and not transition systems."""
    paths = sorted((EXAMPLES / directory).glob("*.lore"))
    return [path for path in paths if STATED_ANSWER.search(path.read_text(encoding="utf-8"))]


def example_case(setting: Setting, path: Path, readers: Iterable[str]) -> Case:
    """The contenders labelled `readers` get the file itself, and the peers get it as SMT-LIB."""
    name = path.relative_to(EXAMPLES).with_suffix("").as_posix()
    inputs = dict.fromkeys(readers, path)
    command = [str(setting.lore), "reduce", "--engine", "direct", str(path)]
    export = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
    if export.returncode == 0:
        original = setting.write(name.replace("/", "-") + ".smt2", export.stdout)
        inputs |= {peer.label: original for peer in peers(setting)}
    else:
        print(f"{name}: no SMT-LIB form, so the other solvers are left out", file=sys.stderr)
    return Case(name, stated_answer(path), inputs)
