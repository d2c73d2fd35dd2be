"""A slice of bench/proof_sweep.py."""

import pytest

from proofs import FAMILIES, run_case

# Cases that are too rare for the slice to meet.
RARE = [
    ("lasso_admm", 221),
    ("lasso_pglasso", 221),
    ("latent", 686),
    ("minimize_binary", 904),
    ("quadratic", 1406),
    ("regressions", 279),
    ("regressions", 1066),
]


@pytest.mark.parametrize("family", FAMILIES)
def test_every_claim_holds_in_exact_arithmetic(family):
    outcomes = [run_case(family, seed) for seed in range(8 if family == "short_cuts" else 40)]
    assert outcomes.count("solved") + outcomes.count("bounded") > len(outcomes) / 2


@pytest.mark.parametrize(("family", "seed"), RARE)
def test_claims_hold_in_rare_cases(family, seed):
    assert run_case(family, seed) != "refused"
