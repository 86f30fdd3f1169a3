#!python
"""Runs cvc5's Python library as its executable would run: commands in, replies out.

The wheel has no executable. This file takes a file or standard input, and options of the form
--NAME, --no-NAME or --NAME=VALUE. `lore solvers install` puts it beside the wheel's package, and
our own wheel installs it as `lore-cvc5`, with the path of Python in its first line.
"""

import os
import re
import sys
from collections.abc import Iterable, Iterator

# Importing the package would also load its Z3-like interface, which takes most of the start.
sys.path.extend(filter(os.path.isdir, [f"{folder}/cvc5" for folder in sys.path]))
import cvc5_python_base as cvc5  # type: ignore[import-not-found]

QUOTED = re.compile(r'"[^"]*"|\|[^|]*\||;[^\n]*')


def pieces(lines: Iterable[str]) -> Iterator[str]:
    """The input, cut after each line that ends between two commands."""
    piece, depth, unfinished = [], 0, ""
    for line in lines:
        piece.append(line)
        code = QUOTED.sub("", unfinished + line)
        if '"' in code or "|" in code:
            unfinished += line
            continue
        depth, unfinished = depth + code.count("(") - code.count(")"), ""
        if depth <= 0:
            yield "".join(piece)
            piece, depth = [], 0
    yield "".join(piece)


def configure(solver: cvc5.Solver, flags: list[str]) -> None:
    solver.setOption("incremental", "false")
    for flag in flags:
        name, _, value = flag.removeprefix("--").partition("=")
        if name.startswith("no-"):
            name, value = name.removeprefix("no-"), "false"
        if name not in ("quiet", "lang"):
            solver.setOption(name, value or "true")


def serve(solver: cvc5.Solver, lines: Iterable[str]) -> None:
    parser = cvc5.InputParser(solver)
    for piece in pieces(lines):
        parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, piece, "input")
        while not (command := parser.nextCommand()).isNull():
            if reply := command.invoke(solver, parser.getSymbolManager()):
                print(reply, end="", flush=True)
            if command.getCommandName() == "exit":
                return


def main() -> int:
    files = [word for word in sys.argv[1:] if not word.startswith("--")]
    solver = cvc5.Solver(cvc5.TermManager())
    try:
        configure(solver, [word for word in sys.argv[1:] if word.startswith("--")])
        with open(files[0] if files else sys.stdin.fileno(), encoding="utf-8") as lines:
            serve(solver, lines)
    except (OSError, RuntimeError) as error:
        message = " ".join(str(error).split()).replace('"', '""')
        print(f'(error "{message}")', flush=True)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
