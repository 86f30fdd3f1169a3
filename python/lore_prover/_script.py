"""A solver's assertions as SMT-LIB commands, of which a session gets only the changes."""

from dataclasses import dataclass

import z3

from ._terms import Writer
from ._vocabulary import Vocabulary


@dataclass(frozen=True)
class Assertion:
    """A formula that a check takes to be true."""

    formula: z3.BoolRef
    tracker: z3.BoolRef | None = None
    """What stands for it in a core, and is true too. An assumption stands for itself."""


@dataclass
class _Level:
    """What has been sent since a `push`."""

    start: tuple[int, int]
    """The vocabulary's mark before it."""

    trackers: dict[str, z3.BoolRef]
    """By the name of their assertion."""

    count: int = 0


class Script:
    """The levels of assertions as they were at the last check."""

    def __init__(self, context: z3.Context) -> None:
        self.vocabulary = Vocabulary()
        self._context = context
        self._levels = [_Level(self.vocabulary.mark(), {})]

    def catch_up(self, levels: list[list[Assertion]], kept: int) -> list[str]:
        """The commands that lead to `levels`. The first `kept` pushes are still in force."""
        vocabulary, commands = self.vocabulary, []
        if popped := self._levels[kept + 1 :]:
            commands.append(f"(pop {len(popped)})")
            vocabulary.return_to(popped[0].start)
            del self._levels[kept + 1 :]

        for depth in range(len(self._levels) - 1, len(levels)):
            if depth == len(self._levels):
                commands.append("(push 1)")
                self._levels.append(_Level(vocabulary.mark(), {}))
            level, start = self._levels[depth], len(vocabulary.commands)
            for assertion in levels[depth][level.count :]:
                vocabulary.commands.append(self._command(assertion, level))
            level.count = len(levels[depth])
            commands += vocabulary.commands[start:]
        return commands

    def _command(self, assertion: Assertion, level: _Level) -> str:
        writer = Writer(self.vocabulary, self._context)
        formula = writer.term(assertion.formula)
        if assertion.tracker is None:
            return f"(assert {formula})"
        if assertion.tracker is not assertion.formula:
            formula = f"(and {writer.term(assertion.tracker)} {formula})"
        name = self.vocabulary.fresh("tracked")
        level.trackers[name] = assertion.tracker
        return f"(assert (! {formula} :named {name}))"

    def trackers(self) -> dict[str, z3.BoolRef]:
        return {name: one for level in self._levels for name, one in level.trackers.items()}
