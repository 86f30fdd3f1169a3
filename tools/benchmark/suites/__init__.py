"""The suites. To add one, write a module here that defines `SUITE`, and list it below."""

from ..suite import Suite
from . import closure, derive, finite, horn, infinite, integers, local, schema

SUITES: list[Suite] = [
    local.SUITE,
    derive.SUITE,
    finite.SUITE,
    closure.SUITE,
    integers.SUITE,
    infinite.SUITE,
    schema.SUITE,
    horn.SUITE,
]
