import numpy as np
import pandas as pd
import pytest

import graphopt as go
from covariances import assert_certified, correlation

COV = correlation(30, 5)
NAMES = list("abcde")


def changed(i, j, value):
    matrix = COV.copy()
    matrix[i, j] = value
    return matrix


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        ({"cov": changed(1, 3, np.nan)}, ValueError, r"cov\[., .\] is NaN"),
        ({"cov": changed(2, 2, np.inf)}, ValueError, "infinite"),
        ({"cov": changed(1, 3, 0.99)}, ValueError, "not symmetric"),
        ({"cov": pd.DataFrame(changed(2, 2, 0), columns=NAMES)}, ValueError, "'c' has zero var"),
        ({"cov": changed(2, 2, -1)}, ValueError, "negative"),
        ({"cov": COV[:3]}, ValueError, "square, but is 3 by 5"),
        ({"cov": COV[0]}, ValueError, "must be a matrix"),
        ({"cov": np.empty((0, 0))}, ValueError, "empty"),
        ({"cov": COV + 0j}, TypeError, "real numbers"),
        ({"cov": np.ones((3, 3)), "alpha": 0}, go.UnboundedError, "unbounded"),
        ({"alpha": -0.1}, ValueError, "alpha must be zero or positive"),
        ({"alpha": np.nan}, ValueError, "alpha must be zero or positive"),
        ({"alpha": "big"}, TypeError, "alpha must be a number"),
        ({"alpha": np.ones((4, 4))}, ValueError, "5 by 5"),
        ({"alpha": np.triu(np.ones((5, 5)))}, ValueError, "alpha is not symmetric"),
        ({"alpha": -np.ones((5, 5))}, ValueError, "zero or positive"),
        ({"alpha": np.full((5, 5), np.inf)}, ValueError, "diagonal"),
        ({"solver": "fast"}, ValueError, "'glasso'"),
        ({"tol": 0}, ValueError, "tol"),
        ({"max_iter": 0}, ValueError, "max_iter"),
        ({"n_threads": 0}, ValueError, "n_threads"),
        ({"progress": "yes"}, TypeError, "progress"),
        ({"init": np.eye(4)}, ValueError, "init is 4 by 4"),
        ({"init": np.full((5, 5), np.nan)}, ValueError, "init"),
    ],
)
def test_bad_input_is_named(arguments, error, words):
    with pytest.raises(error, match=words):
        go.graphical_lasso(**{"cov": COV, "alpha": 0.1, **arguments})


@pytest.mark.parametrize(
    "convert",
    [
        np.asfortranarray,
        np.ndarray.tolist,
        lambda cov: cov.astype(">f8"),
        lambda cov: cov.astype(np.longdouble),
        lambda cov: np.repeat(cov, 2, axis=1)[:, ::2],
        lambda cov: np.broadcast_to(cov, cov.shape),
    ],
)
def test_layout_does_not_matter(convert):
    assert_certified(go.graphical_lasso(convert(COV), 0.1), COV, 0.1)


def test_float32_asymmetry_is_accepted_and_the_input_is_left_alone():
    cov = correlation(100, 150).astype(np.float32)
    cov[np.triu_indices(150, 1)] *= np.float32(1 + 3e-7)
    before = cov.copy()
    assert_certified(go.graphical_lasso(cov, 0.25), (cov.astype(float) + cov.T) / 2, 0.25)
    assert np.array_equal(cov, before)


def test_one_variable_and_an_infinite_alpha():
    assert go.graphical_lasso([[4]], 0.1).precision.toarray() == [[0.25]]
    assert go.graphical_lasso(COV, np.inf).n_edges == 0
    assert [network.alpha for network in go.graphical_lasso_path(np.eye(3))] == [0]
