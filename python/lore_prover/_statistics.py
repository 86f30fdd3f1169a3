"""What a check cost."""

from collections.abc import Iterator
from typing import TypeAlias

from ._errors import InputError

Figure: TypeAlias = int | float


class Statistics:
    """Figures under Z3's keys. It is used as z3py's `Statistics` is."""

    def __init__(self, figures: dict[str, Figure]) -> None:
        self._figures = figures

    def keys(self) -> list[str]:
        return list(self._figures)

    def get_key_value(self, key: str) -> Figure:
        if key not in self._figures:
            raise InputError(f"there is no statistic {key!r}; the keys are {self.keys()}")
        return self._figures[key]

    def __getattr__(self, name: str) -> Figure:
        # A copy is asked for attributes before it has any figures.
        figures: dict[str, Figure] = vars(self).get("_figures", {})
        if (figure := figures.get(name.replace("_", " "))) is None:
            raise AttributeError(name)
        return figure

    def __getitem__(self, index: int) -> tuple[str, Figure]:
        return list(self)[index]

    def __iter__(self) -> Iterator[tuple[str, Figure]]:
        return iter(self._figures.items())

    def __len__(self) -> int:
        return len(self._figures)

    def __repr__(self) -> str:
        lines = (f":{key.replace(' ', '-')} {figure}" for key, figure in self)
        return "(" + "\n ".join(lines) + ")"
