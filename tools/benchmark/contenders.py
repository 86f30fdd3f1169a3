"""The contenders that most suites need."""

from collections.abc import Iterable

from .suite import Contender, Setting


def lore(setting: Setting, label: str, *arguments: str) -> Contender:
    """lore with `arguments`, the first of which is its subcommand."""
    return Contender(label, (str(setting.lore), *arguments, "--stats"), has_stats=True)


def peers(setting: Setting, names: Iterable[str] = ("Z3", "cvc5")) -> list[Contender]:
    """These solvers with their default options, as far as they are installed."""
    present = [name for name in names if name in setting.solvers]
    return [Contender(name, (setting.solvers[name].path,)) for name in present]
