import inspect
import pickle

import numpy as np
import pandas as pd
import pytest
import sklearn
from sklearn import covariance, exceptions
from sklearn.model_selection import GridSearchCV, GroupKFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_estimator

import graphopt as go
from graphopt import estimators

DATA = go.datasets.sample(go.datasets.band_precision(8), 120) + 3


@pytest.mark.parametrize("name", estimators.__all__)
def test_passes_scikit_learns_checks(name):
    results = check_estimator(getattr(estimators, name)())
    assert sum(result["status"] == "passed" for result in results) > 30


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("GraphicalLasso", {"alpha": 0.1}),
        ("GraphicalLasso", {"alpha": 0}),
        ("GraphicalLasso", {"alpha": 2, "assume_centered": True}),
        ("GraphicalLassoCV", {}),
        ("GraphicalLassoCV", {"alphas": [0.01, 0.3, 0.1], "cv": 3}),
    ],
)
def test_agrees_with_scikit_learn(name, arguments):
    ours, theirs = getattr(estimators, name), getattr(covariance, name)
    assert ours().get_params() == theirs().get_params()
    assert list(inspect.signature(ours).parameters) == list(inspect.signature(theirs).parameters)
    ours, theirs = (
        kind(**arguments, tol=1e-7, enet_tol=1e-10).fit(DATA) for kind in (ours, theirs)
    )
    assert {key for key in vars(theirs) if key.endswith("_")} <= set(vars(ours))
    for attribute in ("location_", "covariance_", "precision_"):
        np.testing.assert_allclose(getattr(ours, attribute), getattr(theirs, attribute), atol=1e-4)
    assert ours.score(DATA[:30]) == pytest.approx(theirs.score(DATA[:30]), abs=1e-4)
    np.testing.assert_allclose(ours.mahalanobis(DATA), theirs.mahalanobis(DATA), rtol=1e-4)
    if arguments.get("alpha") != 0:
        assert ours.costs_[-1][0] == pytest.approx(theirs.costs_[-1][0], abs=1e-4)
    for key, values in getattr(theirs, "cv_results_", {}).items():
        np.testing.assert_allclose(ours.cv_results_[key], values, atol=5e-3)


@pytest.mark.parametrize(
    ("name", "grid"),
    [("GraphicalLasso", "alpha"), ("ScaleFreeGraphicalLasso", "alpha"), ("ISEE", "threshold")],
)
def test_works_in_a_pickled_grid_search_over_a_pipeline(name, grid):
    pipeline = make_pipeline(StandardScaler(), getattr(estimators, name)())
    key = f"{name.lower()}__{grid}"
    search = pickle.loads(pickle.dumps(GridSearchCV(pipeline, {key: [50, 0.05]}).fit(DATA)))
    assert search.best_params_ == {key: 0.05}
    assert np.isfinite(search.score(DATA))


def test_names_groups_and_a_precomputed_covariance():
    frame = pd.DataFrame(DATA, columns=list("abcdefgh"))
    model = estimators.GraphicalLassoCV(cv=GroupKFold(3)).fit(frame, groups=np.arange(120) % 6)
    assert model.network_.names == tuple("abcdefgh")
    given = estimators.GraphicalLasso(model.alpha_, covariance="precomputed").fit(frame.cov(ddof=0))
    np.testing.assert_allclose(given.precision_, model.precision_, atol=1e-6)
    with pytest.raises(ValueError, match="'h' has zero variance"):
        estimators.GraphicalLasso().fit(frame.assign(h=0.1))


def test_stopping_short_warns_as_scikit_learn_does():
    with pytest.warns(exceptions.ConvergenceWarning):
        estimators.GraphicalLasso(max_iter=1).fit(DATA[:5])


@pytest.mark.parametrize(
    "arguments", [{"alphas": 5, "n_refinements": 3}, {"alphas": [0.1, 0.1, 0.3]}]
)
def test_the_results_of_cross_validation_have_as_many_rows_as_scikit_learns(arguments):
    ours, theirs = (
        m.GraphicalLassoCV(**arguments).fit(DATA).cv_results_ for m in (estimators, covariance)
    )
    assert {k: len(v) for k, v in ours.items()} == {k: len(v) for k, v in theirs.items()}


def test_groups_are_routed_to_the_splitter():
    rows, groups = go.datasets.sample(go.datasets.band_precision(5), 300), np.arange(300) % 6
    plain = go.estimators.GraphicalLassoCV(cv=GroupKFold(3), alphas=[0.1, 0.2])
    plain.fit(StandardScaler().fit_transform(rows), groups=groups)
    with sklearn.config_context(enable_metadata_routing=True):
        routed = make_pipeline(StandardScaler(), sklearn.clone(plain)).fit(rows, groups=groups)[-1]
        with pytest.raises(TypeError, match="groups"):
            go.estimators.GraphicalLassoCV().fit(rows, groups=groups)
    assert routed.cv_results_["mean_test_score"] == pytest.approx(
        plain.cv_results_["mean_test_score"]
    )
