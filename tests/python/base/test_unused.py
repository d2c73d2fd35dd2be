"""An argument that changes nothing is named in a warning, and one that matters is not."""

import numpy as np
import pytest

import graphopt as go

ROWS = go.datasets.sample(go.datasets.band_precision(6), 200)
COV = np.corrcoef(ROWS.T)
LEARN = (go.learn_network, ROWS)
CASES = [
    (
        *LEARN,
        {"method": "stepwise"},
        {"gamma": 5, "n_alphas": 5, "score": "penalized", "refit": True, "alphas": [0.1]},
    ),
    (*LEARN, {"n_edges": 5}, {"alphas": [0.1], "gamma": 1, "cv": 3}),
    (*LEARN, {"alpha": 0.1}, {"alphas": [0.1], "n_alphas": 5, "gamma": 1, "instability": 0.1}),
    (*LEARN, {"alpha": "bic"}, {"gamma": 1, "n_subsamples": 5}),
    (*LEARN, {"alpha": "cv"}, {"score": "penalized", "instability": 0.1}),
    (*LEARN, {"alphas": [0.9, 0.2, 0.001]}, {"n_alphas": 5}),
    (*LEARN, {"method": "isee"}, {"alpha": "cv", "gamma": 1}),
    (*LEARN, {"method": "latent", "alpha": 0.1, "rank_penalty": 1}, {"gamma": 1}),
    (*LEARN, {"method": "scale_free", "alpha": 0.1}, {"decay": 0.5}),
    (go.bootstrap_network, ROWS, {"method": "stepwise", "n_resamples": 2}, {"gamma": 1}),
    (go.learn_networks, [ROWS, ROWS], {"alpha": 0.1, "coupling": 0.1}, {"gamma": 1}),
    (go.graphical_lasso, COV, {"alpha": np.full((6, 6), 0.1)}, {"penalize_diagonal": True}),
    (go.graphical_lasso, COV, {"alpha": 0.1, "solver": "admm"}, {"route": "dense"}),
    (go.graphical_lasso_path, COV, {"alphas": [0.1]}, {"n_alphas": 5, "min_ratio": 0.5}),
    (go.scale_free_path, COV, {"alphas": [0.1], "prior": "geometric"}, {"n_alphas": 5, "beta": 1}),
    (go.select_edges, COV, {"k": 3}, {"solver": "pseudoflow"}),
    (go.max_flow, abs(COV), {"source": 0, "sink": 1}, {"capacity": "width"}),
]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("function", "first", "used", "unused"), CASES)
def test_an_argument_without_effect_is_named(function, first, used, unused):
    plain = function(first, **used)
    for name, value in unused.items():
        with pytest.warns(UserWarning, match=f"^{name} has no effect"):
            assert repr(function(first, **used, **{name: value})) == repr(plain)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "options",
    [
        {"gamma": 1, "n_alphas": 10, "score": "penalized", "refit": True},
        {"alpha": "cv", "cv": 3, "n_alphas": 10},
        {"alpha": "stars", "n_subsamples": 4, "instability": 0.1},
        {"method": "latent", "alpha": 0.1, "gamma": 1},
    ],
)
def test_an_argument_that_matters_is_not(options):
    assert go.learn_network(ROWS, **options).converged
