"""Compares the random walker with its direct solver on many random problems of each hard kind."""

from __future__ import annotations

import argparse
import sys
import warnings
from collections import Counter
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).with_name("peers")))
from walk_cases import KINDS, draw


def sweep(kind: str, seeds: range, options: dict[str, object]) -> int:
    """Prints a line of the table, and returns the number of failures."""
    errors, steps, solvers, failures = [], [], Counter[str](), []
    for seed in seeds:
        solve = draw(kind, seed)
        walk = solve(**options)
        errors.append(np.abs(walk.probabilities - solve(solver="direct").probabilities).max())
        steps.append(walk.n_iter)
        solvers[walk.solver] += 1
        if not (walk.converged and errors[-1] <= walk.error_bound + 1e-13):
            failures.append(seed)
    print(
        f"{kind:24}{max(errors):9.1e}{np.mean(steps):7.1f}{max(steps):5}  {dict(solvers)}",
        f"FAILED: seeds {failures}" if failures else "",
        flush=True,
    )
    return len(failures)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kinds", nargs="*", default=KINDS)
    parser.add_argument("--count", type=int, default=300, help="problems of each kind")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--solver", default="auto")
    parser.add_argument("--tol", type=float, default=1e-6)
    given = parser.parse_args()
    options = {"solver": given.solver, "tol": given.tol}
    warnings.simplefilter("ignore")
    print(f"{'kind':24}    error   mean most  (iterations), and which solver finished")
    seeds = range(given.first, given.first + given.count)
    sys.exit(sum(sweep(kind, seeds, options) for kind in given.kinds) > 0)


if __name__ == "__main__":
    main()
