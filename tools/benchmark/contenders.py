"""The contenders that most suites need."""

from .suite import Contender, Setting


def lore(setting: Setting, label: str, *arguments: str) -> Contender:
    """lore with `arguments`, the first of which is its subcommand."""
    return Contender(label, (str(setting.lore), *arguments, "--stats"), has_stats=True)


def peers(setting: Setting) -> list[Contender]:
    """Z3 and cvc5 with their default options, as far as they are installed."""
    present = [name for name in ("Z3", "cvc5") if name in setting.solvers]
    return [Contender(name, (setting.solvers[name].path,)) for name in present]
