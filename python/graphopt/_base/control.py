"""Turns `n_threads`, `progress` and `random_state` into what the library takes."""

from __future__ import annotations

import copy
import math
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, ExitStack, contextmanager
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from graphopt import _core
from graphopt._base.checks import as_count, as_generator
from graphopt._base.config import blas_threads
from graphopt._base.errors import optional_import
from graphopt._base.platform import after_fork_in_child

# A child process must not wait, as it exits, for the calls of threads that it does not have.
after_fork_in_child(_core.forget_other_threads)


class Progress(NamedTuple):
    """What a ``progress`` callback receives.

    Attributes
    ----------
    stage : str
        What is being counted, such as ``"iterations"``.
    done : int
        How many are done.
    total : int or None
        How many there will be, if that is known.
    error : float or None
        The latest gap or error estimate, if there is one.
    """

    stage: str
    done: int
    total: int | None
    error: float | None


ProgressOption: TypeAlias = bool | Callable[[Progress], object] | None


class _Bars:
    """One tqdm bar for each stage."""

    def __init__(self, stack: ExitStack) -> None:
        self._tqdm = optional_import("tqdm.auto", "progress").tqdm
        self._stack = stack
        self._bars: dict[str, Any] = {}

    def __call__(self, state: Progress) -> None:
        if state.stage not in self._bars:
            bar = self._tqdm(desc=state.stage, total=state.total, leave=not self._bars)
            self._bars[state.stage] = self._stack.enter_context(bar)
        bar = self._bars[state.stage]
        bar.total = state.total
        if state.error is not None:
            bar.set_postfix_str(f"error {state.error:.1e}", refresh=False)
        bar.update(state.done - bar.n)


@contextmanager
def listening(progress: ProgressOption) -> Iterator[Callable[[Progress], object] | None]:
    """The callback that `progress` stands for, if any."""
    if progress is None or progress is False:
        yield None
    elif progress is True:
        with ExitStack() as stack:
            yield _Bars(stack)
    elif callable(progress):
        yield progress
    else:
        raise TypeError(f"progress must be True, False or a function, but is {progress!r}")


def thread_count(n_threads: int | None) -> int:
    return _core.default_threads() if n_threads is None else as_count(n_threads, "n_threads")


@contextmanager
def controlled(
    n_threads: int | None = None, progress: ProgressOption = None, *, uses_blas: bool = True
) -> Iterator[_core.Control]:
    threads = thread_count(n_threads)
    on_main_thread = threading.current_thread() is threading.main_thread()
    if progress is None and not uses_blas:
        yield _core.Control(threads, None, on_main_thread)
        return
    with listening(progress) as listener, blas_threads.at_most(threads):

        def relay(stage: str, done: int, total: int, error: float) -> None:
            if listener is not None:
                listener(Progress(stage, done, total or None, None if math.isnan(error) else error))

        # Copies of the control borrow `relay`, so they may be used only inside the block.
        yield _core.Control(threads, None if listener is None else relay, on_main_thread)


def controlled_by(keywords: Mapping[str, Any]) -> AbstractContextManager[_core.Control]:
    return controlled(keywords.get("n_threads"), keywords.get("progress"))


@contextmanager
def drawing(random_state: Any) -> Iterator[_core.RandomBits]:
    """Lends the library a generator's bits, and leaves the generator where the library stopped."""
    bits = as_generator(random_state).bit_generator
    # The library draws without NumPy's lock, so it gets a copy of one that other threads may hold.
    is_shared = isinstance(random_state, (np.random.Generator, np.random.BitGenerator))
    own = copy.deepcopy(bits) if is_shared else bits
    yield _core.RandomBits(own.capsule)
    if is_shared:
        bits.state = own.state
