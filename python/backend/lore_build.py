"""maturin as a build backend, with launchers that can run even if they came in an sdist.

maturin stores no permissions in an sdist, but takes those of a wheel's scripts from their files.
"""

import os
from collections.abc import Mapping
from pathlib import Path

import maturin
from maturin import (
    build_editable,
    build_sdist,
    get_requires_for_build_editable,
    get_requires_for_build_sdist,
    get_requires_for_build_wheel,
    prepare_metadata_for_build_editable,
    prepare_metadata_for_build_wheel,
)

__all__ = [
    "build_editable",
    "build_sdist",
    "build_wheel",
    "get_requires_for_build_editable",
    "get_requires_for_build_sdist",
    "get_requires_for_build_wheel",
    "prepare_metadata_for_build_editable",
    "prepare_metadata_for_build_wheel",
]

os.environ["MATURIN_NO_MISSING_BUILD_BACKEND_WARNING"] = "1"


def build_wheel(
    wheel_directory: str,
    config_settings: Mapping[str, object] | None = None,
    metadata_directory: str | None = None,
) -> str:
    for launcher in Path("python/data/scripts").iterdir():
        if not os.access(launcher, os.X_OK):
            launcher.chmod(0o755)
    name: str = maturin.build_wheel(wheel_directory, config_settings, metadata_directory)
    return name
