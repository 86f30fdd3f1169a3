"""The suites. To add one, write a module here that defines `SUITE`, and list it below."""

from ..suite import Suite
from . import derive, local

SUITES: list[Suite] = [local.SUITE, derive.SUITE]
