"""Pickles of earlier releases open whole. Add a file for each new format; never replace one."""

import pickle
from pathlib import Path

import numpy as np
import pytest

import graphopt as go
from calls import numbers_of

STORED = Path(__file__).parents[1] / "stored"


@pytest.mark.parametrize("path", sorted(STORED.glob("*.pickle")))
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


@pytest.mark.parametrize("path", sorted(STORED.glob("releases/*.pickle")), ids=lambda p: p.stem)
def test_every_kind_of_result_that_a_release_stored_opens(path):
    """Each file lists (object, an expression in x, the value that the release gave for it)."""
    for stored, expression, value in pickle.loads(path.read_bytes()):
        for x in (stored, pickle.loads(pickle.dumps(stored))):
            np.testing.assert_allclose(eval(expression, {"x": x}), value, rtol=1e-12, atol=1e-14)
            assert type(x).__name__ in repr(x)


def test_the_files_that_a_release_saved_open():
    """Each is numbered by its object's place in the release's pickle."""
    listed = pickle.loads((STORED / "releases" / "5083cae.pickle").read_bytes())
    files = list((STORED / "releases" / "5083cae").glob("*.zip"))
    assert len(files) == 21
    for path in files:
        stored, expression, value = listed[int(path.stem)]
        x = go.load(path)
        assert type(x) is type(stored)
        np.testing.assert_allclose(eval(expression, {"x": x}), value, rtol=1e-12, atol=1e-14)


def test_a_pickle_names_no_private_module():
    assert b"graphopt._" not in pickle.dumps([go.graphical_lasso, go.graphical_lasso([[1]], 0.1)])
