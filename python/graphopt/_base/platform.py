"""All that the Python side knows of the operating system."""

from __future__ import annotations

import ctypes
import os
import sys
from collections.abc import Callable
from pathlib import Path

import scipy
from scipy.linalg import cython_blas


def after_fork_in_child(action: Callable[[], object]) -> None:
    """Windows cannot fork."""
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(after_in_child=action)


def blas_libraries() -> list[ctypes.CDLL]:
    """Those in which the functions of SciPy's BLAS may be found."""
    if sys.platform != "win32":
        return [ctypes.CDLL(cython_blas.__file__)]
    # Windows does not look for a function among a library's dependencies.
    bundled = Path(scipy.__file__).parents[1] / "scipy.libs"
    return [ctypes.CDLL(str(path)) for path in bundled.glob("*openblas*.dll")]
