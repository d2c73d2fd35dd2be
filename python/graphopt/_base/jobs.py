"""Runs independent jobs in turn, or through joblib and whatever backend it has been given."""

from __future__ import annotations

import numbers
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

from graphopt import _core
from graphopt._base.control import Progress, ProgressOption, controlled, listening
from graphopt._base.errors import holding_warnings, optional_import, warn

T = TypeVar("T")

_ATTEMPTS = 4


def _guarded(work: Callable[..., Any], shared: Any, item: Any) -> tuple[Any, Exception | None, Any]:
    """A job's own error travels as a value, so that it is not mistaken for a lost worker."""
    with holding_warnings() as held:
        try:
            return work(shared, item), None, held
        except Exception as error:
            return None, error, held


@dataclass(eq=False)
class _Parcel:
    """Dask sends a large argument once, if every job holds that very object."""

    contents: Any

    def __sizeof__(self) -> int:
        return 2**20


def _unpack_and_run(work: Callable[..., Any], parcel: _Parcel, item: Any) -> Any:
    return _guarded(work, parcel.contents, item)


@dataclass(frozen=True)
class Jobs:
    """Where a call's jobs are done, and who hears of their progress."""

    n_jobs: int | None = None
    listener: Callable[[Progress], object] | None = None

    def __post_init__(self) -> None:
        count = self.n_jobs
        if count is not None and (not isinstance(count, numbers.Integral) or count == 0):
            raise ValueError(f"n_jobs must be None or an integer other than 0, but is {count!r}")

    def report(self, stage: str, done: int, total: int | None) -> None:
        if self.listener is not None:
            self.listener(Progress(stage, done, total, None))

    def map(
        self, stage: str, work: Callable[[Any, Any], T], shared: Any, items: Sequence[Any]
    ) -> list[T]:
        """``[work(shared, item) for item in items]``, with `shared` sent to a cluster once."""
        if self.n_jobs is None or len(items) == 1:
            answers = (work(shared, item) for item in items)
        else:
            answers = (self._opened(*outcome) for outcome in self._outcomes(work, shared, items))
        results = []
        for answer in answers:
            results.append(answer)
            if len(items) > 1:
                self.report(stage, len(results), len(items))
        return results

    @staticmethod
    def _opened(answer: Any, error: Exception | None, held: Any) -> Any:
        for message, category in held:
            warn(message, category)
        if error is not None:
            raise error
        return answer

    def _outcomes(
        self, work: Callable[..., Any], shared: Any, items: Sequence[Any]
    ) -> Iterator[Any]:
        """A worker that dies may take the shared data with it, so what is left is sent again."""
        joblib = optional_import("joblib", "parallel")
        backend = joblib.parallel.get_active_backend()[0]
        style = "generator" if backend.supports_return_generator else "list"
        done = 0
        for attempt in range(1, _ATTEMPTS + 1):
            parcel = _Parcel(shared)
            calls = [joblib.delayed(_unpack_and_run)(work, parcel, item) for item in items[done:]]
            try:
                for outcome in joblib.Parallel(self.n_jobs, batch_size=1, return_as=style)(calls):
                    done += 1
                    yield outcome
                return
            except Exception:
                if attempt == _ATTEMPTS:
                    raise


def _run_task(shared: tuple[Any, int | None], task: bytes) -> bytes:
    contents, n_threads = shared
    with controlled(n_threads) as control:
        return _core.run_task(contents, task, control)


@contextmanager
def running(
    n_jobs: int | None, n_threads: int | None, progress: ProgressOption
) -> Iterator[_core.Control]:
    """As `controlled`. With `n_jobs`, the tasks that the library plans go through joblib."""
    with listening(progress) as listener, controlled(n_threads, listener) as control:
        jobs = Jobs(n_jobs, listener)
        if n_jobs is not None:
            control.send_tasks_through(
                lambda stage, shared, tasks: jobs.map(stage, _run_task, (shared, n_threads), tasks)
            )
        yield control
