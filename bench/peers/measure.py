"""Timing, peak memory, and the rows of the results table."""

from __future__ import annotations

import ctypes
import platform
import re
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import graphopt as go

T = TypeVar("T")


@dataclass(frozen=True)
class Row:
    case: str
    ours: str
    reference: str = ""
    result: str = ""
    target: str = ""
    met: bool = True

    def markdown(self) -> str:
        return f"| {self.case} | {self.ours} | {self.reference} | {self.result} |"

    def verdict(self) -> str:
        """For whoever runs the benchmarks. The page does not show it."""
        return f" {self.target}: {'met' if self.met else 'MISSED'}" if self.target else ""


def hardware() -> str:
    found = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    config = go._core.config()
    processor = found[1] if found else platform.machine()
    return f"{config['threads']} cores of {processor}, {config['vector_kernels']} kernels"


def duration(seconds: float) -> str:
    if seconds < 0.9995e-4:
        return f"{1e6 * seconds:.3g} µs"
    return f"{seconds:.3g} s" if seconds >= 0.9995 else f"{1000 * seconds:.3g} ms"


def speedup(case: str, ours: float, peer: str, theirs: float, target: float | None) -> Row:
    ratio = theirs / ours
    verdict = f"{ratio:.3g}× faster" if ratio >= 1 else f"{1 / ratio:.3g}× slower"
    goal = "" if target is None else f"{target:g}× faster"
    return Row(
        case, duration(ours), f"{peer}, {duration(theirs)}", verdict, goal, ratio >= (target or 0)
    )


def cost(case: str, ours: float, unit: str, theirs: float, most: float) -> Row:
    ratio = ours / theirs
    reference = f"{unit}, {duration(theirs)}"
    return Row(
        case, duration(ours), reference, f"{ratio:.3g}× its time", f"≤ {most:g}×", ratio <= most
    )


def best_time(
    work: Callable[[], T], budget: float = 3.0, most: int = 30, pause: float = 0.3
) -> tuple[float, T]:
    """The shortest of as many runs as fit the budget, and the last answer."""
    time.sleep(pause)  # a BLAS's threads keep spinning for a while after their last job
    times: list[float] = []
    while len(times) < most and sum(times) < budget:
        start = time.perf_counter()
        answer = work()
        times.append(time.perf_counter() - start)
    return min(times), answer


def best_times(*works: Callable[[], Any], budget: float = 6.0) -> list[tuple[float, Any]]:
    """As `best_time` for each, but in turns, so that all meet the machine in the same moods."""
    rounds: list[list[tuple[float, Any]]] = []
    while len(rounds) < 15 and sum(run[0] for runs in rounds for run in runs) < budget:
        rounds.append([best_time(work, most=1, pause=0) for work in works])
    return [min(runs, key=lambda run: run[0]) for runs in zip(*rounds, strict=True)]


def loosest_accurate(run: Callable[[float], float | None], guess: float) -> tuple[float, float]:
    """The loosest tolerance that works, to a factor of two, and the least time of those that do.

    run(tolerance) gives its time, or None if its answer is not accurate.
    """
    times: dict[int, float | None] = {}

    def passes(halvings: int) -> bool:
        times[halvings] = run(guess / 2**halvings)
        return times[halvings] is not None

    failed, passed = 0, 0
    if passes(0):
        while passed > -12 and passes(failed := passed - 3):
            passed = failed
    else:
        while not passes(passed := failed + 3):
            if (failed := passed) > 24:
                raise RuntimeError("the peer does not reach the accuracy at any tolerance")
    while passed - failed > 1:
        middle = (passed + failed) // 2
        failed, passed = (failed, middle) if passes(middle) else (middle, passed)
    return guess / 2**passed, min(seconds for seconds in times.values() if seconds is not None)


def cheapest_setting(
    solve: Callable[[float], T], is_accurate: Callable[[T], bool], guess: float
) -> float:
    """A peer's time at the loosest tolerance whose answer is accurate."""

    def run(tolerance: float) -> float | None:
        seconds, answer = best_time(lambda: solve(tolerance), budget=1)
        return seconds if is_accurate(answer) else None

    return loosest_accurate(run, guess)[1]


def _resident_bytes(field: str) -> int:
    found = re.search(rf"{field}:\s+(\d+) kB", Path("/proc/self/status").read_text())
    assert found
    return 1024 * int(found[1])


def peak_memory(work: Callable[[], T]) -> tuple[int, float, T]:
    """The rise in resident bytes during the work (Linux only), its time and its answer."""
    ctypes.CDLL(None).malloc_trim(0)
    Path("/proc/self/clear_refs").write_text("5")
    before, start = _resident_bytes("VmRSS"), time.perf_counter()
    answer = work()
    return _resident_bytes("VmHWM") - before, time.perf_counter() - start, answer
