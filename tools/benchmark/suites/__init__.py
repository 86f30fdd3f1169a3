"""The suites. To add one, write a module here that defines `SUITE`, and list it below."""

from ..suite import Suite
from . import (
    check,
    closure,
    derive,
    esmt,
    finite,
    growth,
    horn,
    infinite,
    integers,
    interpolation,
    local,
    orders,
    proofs,
    python,
    schema,
    states,
    synthesis,
)

SUITES: list[Suite] = [
    check.SUITE,
    proofs.SUITE,
    python.SUITE,
    local.SUITE,
    orders.SUITE,
    derive.SUITE,
    interpolation.SUITE,
    finite.SUITE,
    closure.SUITE,
    integers.SUITE,
    infinite.SUITE,
    esmt.SUITE,
    synthesis.SUITE,
    schema.SUITE,
    horn.SUITE,
    states.SUITE,
    growth.SUITE,
]
