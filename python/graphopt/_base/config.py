"""Connects the library to SciPy's BLAS and LAPACK, and reports what is in use."""

from __future__ import annotations

import itertools
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np
import scipy
from scipy.linalg import cython_blas, cython_lapack

from graphopt import _core
from graphopt._base.platform import after_fork_in_child, blas_libraries

_THREAD_SETTINGS = (
    ("scipy_openblas_get_num_threads", "scipy_openblas_set_num_threads"),
    ("openblas_get_num_threads", "openblas_set_num_threads"),
    ("MKL_Get_Max_Threads", "MKL_Set_Num_Threads"),
)


def use_scipy_lapack() -> None:
    capsules = {**cython_blas.__pyx_capi__, **cython_lapack.__pyx_capi__}
    # A capsule's name is its C signature. A SciPy built on 64-bit integers leaves Eigen in place.
    if "(char *, int *," in repr(capsules["dpotrf"]):
        _core.use_lapack("SciPy's BLAS and LAPACK", capsules)


class _BlasThreads:
    """Caps OpenBLAS's or MKL's threads while calls run. Another BLAS keeps its own setting."""

    def __init__(self) -> None:
        self._get: Callable[[], int] = lambda: 1
        self._set: Callable[[int], object] = lambda _: None
        for library, (getter, setter) in itertools.product(blas_libraries(), _THREAD_SETTINGS):
            if hasattr(library, setter):
                self._get, self._set = getattr(library, getter), getattr(library, setter)
                break
        self._reset()
        after_fork_in_child(self._reset)

    def _reset(self) -> None:
        self._lock = threading.Lock()
        self._caps: list[int] = []
        self._usual = 1

    def _apply(self) -> None:
        wanted = min([self._usual, *self._caps])
        if wanted != self._get():
            self._set(wanted)

    @contextmanager
    def at_most(self, threads: int) -> Iterator[None]:
        # The setting belongs to the process, so concurrent calls share the smallest cap.
        with self._lock:
            if not self._caps:
                self._usual = self._get()
            self._caps.append(threads)
            self._apply()
        try:
            yield
        finally:
            with self._lock:
                if threads in self._caps:  # a fork forgets them
                    self._caps.remove(threads)
                    self._apply()


blas_threads = _BlasThreads()


def show_config() -> None:
    """Print the versions, vector kernels, dense kernels and number of threads in use.

    Examples
    --------
    >>> import graphopt as go
    >>> go.show_config()  # doctest: +ELLIPSIS
    version...
    """
    settings = {**_core.config(), "numpy": np.__version__, "scipy": scipy.__version__}
    for name, value in settings.items():
        print(f"{name.replace('_', ' '):<16}{value}")
