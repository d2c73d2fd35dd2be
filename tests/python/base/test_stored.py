"""Pickles of earlier releases open whole. Add a file for each new format; never replace one."""

import pickle
from pathlib import Path

import numpy as np
import pytest

import graphopt as go
from calls import numbers_of


@pytest.mark.parametrize("path", sorted((Path(__file__).parents[1] / "stored").glob("*.pickle")))
def test_stored_results_and_estimators_open(path):
    data, results, estimators = pickle.loads(path.read_bytes())
    assert {type(result) for result, _, _ in results} == {go.Network, go.Cut, go.Labeling, go.Walk}
    for result, numbers, summary in results:
        assert np.array_equal(numbers_of(result), numbers)
        assert repr(result) == summary
    assert results[0][0].selection.path[-1].objective < len(data.T)
    for estimator, score in estimators:
        assert estimator.score(data) == pytest.approx(score)
        assert estimator.network_.n_variables == len(data.T)


@pytest.mark.parametrize(
    "place", ["_glasso.graphical_lasso", "_cuts.max_flow", "_cuts.grid_cut", "_learn.learn_network"]
)
def test_a_function_pickled_by_the_first_release_opens(place):
    module, name = place.split(".")
    assert pickle.loads(f"cgraphopt.{module}\n{name}\n.".encode()) is getattr(go, name)
    assert b"graphopt._" not in pickle.dumps(getattr(go, name))
