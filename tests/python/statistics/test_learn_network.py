import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import stats

import graphopt as go
from graphopt._base.options import assigned
from graphopt._data.observations import DataOptions
from referee import glasso_gap

TRUTH = go.datasets.band_precision(20)
DATA = go.datasets.sample(TRUTH, 400) * np.geomspace(0.01, 100, 20)
METHODS = ["glasso", "stepwise", "scale_free", "reweighted", "isee", "neighborhood"]


def in_standard_units(network, data):
    return network.precision.toarray() * np.outer(*[np.nanstd(data, axis=0)] * 2)


@pytest.mark.parametrize("method", METHODS)
def test_each_methods_default_finds_the_network(method):
    assert go.metrics.edge_scores(go.learn_network(DATA, method=method), TRUTH).f1 > 0.85
    if method != "stepwise":
        assert go.learn_network(DATA, method=method, n_edges=12).n_edges in (11, 12, 13)


@pytest.mark.parametrize("method", ["glasso", "scale_free", "reweighted", "neighborhood"])
@pytest.mark.parametrize("criterion", ["bic", "cv", "stars"])
def test_the_choice_keeps_its_path_and_scores(method, criterion):
    network = go.learn_network(DATA, method=method, alpha=criterion, n_alphas=10, n_subsamples=6)
    _, alphas, scores, chosen, path = network.selection
    assert len(alphas) == len(scores) == len(path)
    assert (alphas[chosen], path[chosen].edges()) == (network.alpha, network.edges())
    assert (
        scores[chosen] <= 0.05 < scores[chosen + 1]
        if criterion == "stars"
        else chosen == scores.argmin()
    )
    assert go.metrics.edge_scores(network, TRUTH).true_positive_rate > 0.9


def test_the_extended_bic_is_that_of_the_refitted_graph():
    network, cov = go.learn_network(DATA, refit=True), np.corrcoef(DATA.T)
    precision, edges = in_standard_units(network, DATA), network.n_edges
    assert glasso_gap(cov, np.where(precision != 0, 0, np.inf), precision) <= 1e-6
    loss = np.vdot(cov, precision) - np.linalg.slogdet(precision)[1]
    assert network.objective == pytest.approx(loss)
    expected = 400 * loss + (edges + 20) * np.log(400) + 2 * edges * np.log(20)
    assert network.selection.scores.min() == pytest.approx(expected, abs=1)


def test_alpha_applies_to_correlations_or_to_covariances():
    assert (
        glasso_gap(
            np.corrcoef(DATA.T), 0.2, in_standard_units(go.learn_network(DATA, alpha=0.2), DATA)
        )
        <= 1e-6
    )
    raw = go.learn_network(DATA, alpha=0.2, standardize=False).precision.toarray()
    assert glasso_gap(np.cov(DATA.T, bias=True), 0.2, raw) <= 1e-6
    assert go.learn_network(DATA, alpha="banerjee").alpha == go.banerjee_alpha(np.eye(20), 400)


@pytest.mark.parametrize("kind", ["pearson", "spearman", "kendall", "nonparanormal"])
@pytest.mark.parametrize("gaps", [False, True])
def test_correlations_match_pandas_with_ties_and_gaps(kind, gaps):
    frame = pd.DataFrame(np.rint(2 * stats.zscore(DATA[:80, :8])))
    frame = frame.mask(gaps & (np.random.default_rng(0).random(frame.shape) < 0.2))
    expected = {
        "pearson": frame.corr(),
        "spearman": 2 * np.sin(np.pi / 6 * frame.rank().corr()),
        "kendall": np.sin(np.pi / 2 * frame.corr("kendall")),
        "nonparanormal": (frame.rank() / (frame.count() + 1)).apply(stats.norm.ppf).corr(),
    }[kind]
    network = go.learn_network(frame, alpha=0.1, correlation=kind, missing="pairwise")
    assert (
        glasso_gap(expected.to_numpy(), 0.1, in_standard_units(network, frame.to_numpy())) <= 1e-6
    )


@pytest.mark.parametrize(
    "options", [{}, {"alpha": "cv"}, {"method": "neighborhood"}, {"n_edges": 30}]
)
def test_an_indefinite_pairwise_matrix_still_gives_a_network(options):
    data = np.where(np.random.default_rng(0).random((40, 20)) < 0.35, np.nan, DATA[:40])
    assert np.linalg.eigvalsh(pd.DataFrame(data).corr())[0] < 0
    assert go.learn_network(data, missing="pairwise", **options).converged


@pytest.mark.parametrize(
    "options",
    [
        {"alpha": 0.4},
        {"alpha": 0.4, "correlation": "spearman", "refit": True},
        {"alpha": 0.5, "standardize": False},
        {"alpha": 0.55, "method": "scale_free"},
        {"alpha": "cv", "alphas": [0.6, 0.5]},
    ],
)
def test_screening_in_tiles_gives_the_answer_of_the_whole_matrix(options, monkeypatch):
    data = go.datasets.sample(go.datasets.block_precision(1100, 3, within=-0.35), 120)
    data = data[:, np.random.default_rng(0).permutation(1100)]
    whole = go.learn_network(data, **options)
    plain = DataOptions._library_options
    monkeypatch.setattr(
        DataOptions, "_library_options", lambda self: assigned(plain(self), {"most_held": 0})
    )
    tiled = go.learn_network(data, **options)
    assert tiled.n_edges > 100
    assert tiled.objective == pytest.approx(whole.objective, abs=1e-3)
    assert abs(tiled.precision - whole.precision).max() < 1e-2


def test_frames_keep_names_and_take_nullable_and_integer_columns():
    columns = {"a": np.rint(100 * DATA[:, 10]).astype(int), "b": DATA[:, 11], "c": DATA[:, 12] > 0}
    expected = go.learn_network(np.transpose(list(columns.values())), alpha=0.1).precision.toarray()
    for frame in (
        pd.DataFrame(columns),
        pd.DataFrame(columns).convert_dtypes(),
        pl.DataFrame(columns),
    ):
        network = go.learn_network(frame, alpha=0.1)
        assert network.names == ("a", "b", "c")
        np.testing.assert_allclose(network.precision.toarray(), expected)


@pytest.mark.parametrize(
    "make", [pl.DataFrame, lambda columns: pd.DataFrame(columns).convert_dtypes()]
)
@pytest.mark.parametrize(
    ("column", "words"),
    [
        ([1, None, 3, 5], 'missing.*missing="pairwise"'),
        ([2, 2, 2, 2], "is constant"),
        (["a", "b", "c", "d"], "not numeric"),
        ([0.5, np.inf, 1.0, 2.0], "infinite"),
    ],
)
def test_a_bad_column_is_named(make, column, words):
    with pytest.raises((ValueError, TypeError), match=f"'bad'.*{words}"):
        go.learn_network(make({"good": [1.0, 4.0, 2.0, 0.0], "bad": column}))


def test_a_column_that_is_constant_in_one_fold_is_no_obstacle():
    data = np.column_stack([DATA, np.arange(400) == 0])
    assert (
        go.metrics.edge_scores(
            go.learn_network(data, alpha="cv").adjacency[:20, :20], TRUTH
        ).true_positive_rate
        == 1
    )


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"data": np.cov(DATA.T)}, "looks like a covariance"),
        ({"method": "isee", "alpha": "stars"}, "ISEE sets its own"),
        ({"method": "isee", "correlation": "kendall"}, "rows of data"),
        ({"method": "neighborhood", "alpha": "banerjee"}, "guarantee about the graphical lasso"),
        ({"alpha": 0.1, "n_edges": 5}, "either alpha or n_edges"),
        ({"correlation": "kendall", "standardize": False}, "standardize"),
        ({"alpha": "aic"}, "'ebic'"),
        ({"rule": "or"}, "no option 'rule'"),
        ({"data": DATA[:5], "alpha": 0.01, "refit": True}, "leave refit off"),
    ],
)
def test_what_makes_no_sense_is_refused(options, words):
    with pytest.raises((ValueError, TypeError), match=words):
        go.learn_network(**{"data": DATA, **options})


@pytest.mark.parametrize("alpha", [0, 0.999])
def test_a_problem_too_large_for_memory_is_refused_at_once(alpha):
    data = np.random.default_rng(0).normal(size=(3, 600_000))
    with pytest.raises(MemoryError, match=r"600000 connected variables.* GB.*raise alpha"):
        go.learn_network(data, alpha=alpha)
