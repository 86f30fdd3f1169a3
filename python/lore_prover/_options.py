"""The options of Z3 that bear on a check, whether a solver has them or Z3 as a whole."""

from typing import TypeAlias

import z3

from ._errors import InputError
from ._process import lock_that_delays_forks

Options: TypeAlias = dict[str, str]
"""Values as SMT-LIB has them, by the full name of their option."""

_LIMITS = ("timeout", "rlimit")
_BEYOND_PATTERNS = "beyond_patterns"
_CERTIFY = "certify"

_INSTANTIATION = (
    "smt.mbqi",
    "smt.mbqi.id",
    "smt.mbqi.max_cexs",
    "smt.mbqi.max_iterations",
    "smt.ematching",
    "smt.qi.cost",
    "smt.qi.eager_threshold",
    "smt.qi.lazy_threshold",
    "smt.qi.max_instances",
    "smt.qi.max_multi_patterns",
    "pi.enabled",
)
"""These limit or steer the instances of quantifiers."""

_GLOBAL_OPTIONS = lock_that_delays_forks()


def read_option(key: object, value: object, context: z3.Context) -> Options:
    """What a solver's option comes to. One without effect comes to nothing, if Z3 takes it."""
    name = str(key).lower().removeprefix(":").replace("-", "_")
    if (limit := name.rpartition(".")[2]) in _LIMITS:
        if not isinstance(value, int) or isinstance(value, bool):
            raise InputError(f"the option {key} takes an integer, but got {value!r}")
        # Z3 takes it as an unsigned number of 32 bits.
        return {limit: str(value % 2**32)}
    if name == _BEYOND_PATTERNS:
        if not isinstance(value, bool):
            raise InputError(f"the option {key} takes True or False, but got {value!r}")
        return {name: _written(value)}
    if name == _CERTIFY:
        if not isinstance(value, bool) and value != "strict":
            raise InputError(f'the option {key} takes True, False or "strict", but got {value!r}')
        return {name: _written(value)}
    _validate(key, value, context)
    return {full: _written(value) for full in (name, f"smt.{name}") if full in _INSTANTIATION}


def global_options() -> Options:
    """Those that `z3.set_param` sets for all solvers."""
    # Z3 answers all threads from one buffer.
    with _GLOBAL_OPTIONS:
        values = {name: z3.get_param(name) for name in ("timeout", *_INSTANTIATION)}
    # Z3 gives this word for an option that has no value at all.
    return {name: _written("" if value == "default" else value) for name, value in values.items()}


def inherited_options() -> Options:
    """What a new solver keeps of the global options, as one of Z3's does, even if those change."""
    return {"smt.mbqi": _written(False)} if global_options()["smt.mbqi"] == _written(False) else {}


def _written(value: object) -> str:
    """A quoted value means what the bare one does, and no text can break out of its quotes."""
    text = str(value).lower() if isinstance(value, bool) else str(value)
    return '"' + text.replace('"', '""') + '"'


def _validate(key: object, value: object, context: z3.Context) -> None:
    solver = z3.Solver(ctx=context)
    # Until then it takes any option.
    solver.push()
    try:
        solver.set(key, value)
    except z3.Z3Exception as error:
        cause = error.value.decode() if isinstance(error.value, bytes) else str(error.value)
        raise InputError(f"cannot set the option {key}: {cause.splitlines()[0]}") from None
