"""The families of the proof sweep.

A family draws one problem from a generator, solves it, and asserts all that the result claims. It
returns a word for how the case ended, such as "solved" or "refused".
"""

from __future__ import annotations

import warnings
from collections.abc import Callable

import numpy as np

import cut_proofs
import energy_proofs
import level_proofs
import network_proofs
import propagation_proofs
import walk_proofs

FAMILIES: dict[str, Callable[[np.random.Generator], str]] = {
    **cut_proofs.FAMILIES,
    **energy_proofs.FAMILIES,
    **level_proofs.FAMILIES,
    **network_proofs.FAMILIES,
    **propagation_proofs.FAMILIES,
    **walk_proofs.FAMILIES,
}


def run_case(family: str, seed: int) -> str:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return FAMILIES[family](np.random.default_rng(seed))
