"""Checks what the solvers claim, against exact arithmetic, on many small and awkward problems."""

from __future__ import annotations

import argparse
import sys
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).with_name("peers")))
from proofs import FAMILIES, run_case


def sweep(family: str, seeds: range) -> int:
    """Prints a line of the table, and returns the number of failures."""
    outcomes, failures = Counter[str](), {}
    for seed in seeds:
        try:
            outcomes[run_case(family, seed)] += 1
        except Exception as error:
            failures[seed] = f"{type(error).__name__}: {error}"
    print(f"{family:26}{len(seeds):7}{len(failures):7}  {dict(outcomes.most_common())}", flush=True)
    for seed, reason in list(failures.items())[:5]:
        print(f"    FAILED: seed {seed}: {reason[:160]}", flush=True)
    return len(failures)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("families", nargs="*", default=FAMILIES, help=", ".join(FAMILIES))
    parser.add_argument("--count", type=int, default=1000, help="problems of each family")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    given = parser.parse_args()
    if unknown := [family for family in given.families if family not in FAMILIES]:
        parser.error(f"there is no family {unknown[0]}; choose from {', '.join(FAMILIES)}")
    print(f"{'family':26}  cases failed  how the others ended")
    seeds = range(given.first, given.first + given.count)
    sys.exit(sum(sweep(family, seeds) for family in given.families) > 0)


if __name__ == "__main__":
    main()
