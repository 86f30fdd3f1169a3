"""The wheel depends on the solvers that `lore solvers install` would take."""

import re
from pathlib import Path


def pins(path):
    return set(re.findall(r'"([a-z0-9-]+==[0-9a-z.]+)', Path(path).read_text()))


def test_the_pins_agree():
    assert len(pins("pyproject.toml")) == 4
    assert pins("pyproject.toml") == pins("src/backend/catalogue/install.rs")
