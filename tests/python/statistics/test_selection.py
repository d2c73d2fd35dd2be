"""How learn_network chooses, and what it may be told."""

import itertools

import numpy as np
import pandas as pd
import pytest
from sklearn.covariance import graphical_lasso
from sklearn.datasets import load_iris

import graphopt as go
from referee import glasso_gap, logdet

TRUTH = go.datasets.band_precision(12)
DATA = go.datasets.sample(TRUTH, 400)
CHAIN = {(k, k + 1) for k in range(11)}
CHOICES = [{"alpha": a} for a in ("ebic", "bic", "cv", "stars", 0.2)] + [{"n_edges": 10}]
KNOWING = [{"method": "stepwise"}] + [
    {"method": method, **choice}
    for method in ("glasso", "reweighted", "neighborhood")
    for choice in CHOICES
]


def pairs_of(network):
    return set(map(tuple, np.argwhere(np.triu(network.adjacency.toarray(), 1)).tolist()))


def test_weights_approach_the_truth_as_rows_grow():
    rows = go.datasets.sample(go.datasets.band_precision(13), 50_000)
    assert 0.33 < go.learn_network(rows).partial_correlation[5, 6] < 0.41


def test_the_search_goes_past_the_end_of_its_grid():
    assert go.learn_network(load_iris().data).n_edges == 6


@pytest.mark.filterwarnings("ignore:the chosen alpha")
@pytest.mark.parametrize("seed", range(6))
def test_no_single_alpha_beats_the_search(seed):
    rng = np.random.default_rng(seed)
    items = np.digitize(0.7 * rng.normal(size=(300, 1)) + rng.normal(size=(300, 8)), [-0.5, 0.4])
    table = np.c_[items, items.sum(axis=1) + rng.normal(0, 0.3, 300)]
    alphas = np.geomspace(0.8, 0.005, 40)
    least = min(go.learn_network(table, alphas=[a]).selection.scores[0] for a in alphas)
    assert go.learn_network(table, alphas=alphas).selection.scores.min() == pytest.approx(least)
    assert go.learn_network(table).selection.scores.min() <= least + 0.1


def test_of_alphas_with_the_same_edges_the_least_is_kept():
    network = go.learn_network(DATA)
    same = [step.alpha for step in network.selection.path if pairs_of(step) == pairs_of(network)]
    assert len(same) > 1 and network.alpha == min(same)


@pytest.mark.parametrize("criterion", ["ebic", "cv", "stars"])
def test_a_choice_at_the_end_of_the_alphas_warns(criterion):
    with pytest.warns(UserWarning, match="add smaller values to alphas"):
        go.learn_network(DATA, alpha=criterion, alphas=[0.9, 0.8, 0.45], instability=0.5)


def test_the_penalised_score_is_that_of_the_fit_itself():
    network = go.learn_network(DATA, score="penalized")
    precision = network.precision.toarray() * np.outer(*[DATA.std(axis=0)] * 2)
    loss = np.vdot(np.corrcoef(DATA.T), precision) - np.linalg.slogdet(precision)[1]
    expected = 400 * loss + (network.n_edges + 12) * np.log(400) + 2 * network.n_edges * np.log(12)
    assert network.selection.scores.min() == pytest.approx(expected)


@pytest.mark.filterwarnings("ignore:the chosen alpha")
@pytest.mark.parametrize("unit", [1, 1e-100, 1e100])
@pytest.mark.parametrize("folds", [2, 5, 20])
def test_cross_validation_scores_rows_as_each_fit_would_meet_them(folds, unit):
    rows, losses = DATA[:60] * np.arange(1, 13) + 50, []
    for fold in np.array_split(np.random.default_rng(3).permutation(60), folds):
        fitted = np.delete(rows, fold, axis=0)
        precision = graphical_lasso(np.corrcoef(fitted.T), 0.2, enet_tol=1e-9)[1]
        held = (rows[fold] - fitted.mean(axis=0)) / fitted.std(axis=0)
        losses.append(np.vdot(held, held @ precision) / len(fold) - logdet(precision))
    network = go.learn_network(
        rows * unit, alpha="cv", cv=folds, alphas=[0.2], random_state=3, tol=1e-9
    )
    assert network.selection.scores[0] == pytest.approx(np.mean(losses), rel=1e-3)


def test_cross_validation_guards_against_jumps_in_single_columns():
    rng = np.random.default_rng(0)
    rows = rng.normal(size=(20_500, 1)) + rng.normal(size=(20_500, 40))
    rows += (rng.random(rows.shape) < 0.002) * rng.normal(0, 40, rows.shape)
    fitted, unseen = rows[:500], np.cov(rows[500:].T)

    def loss(alpha):
        precision = go.learn_network(fitted, alpha=alpha).precision.toarray()
        return (np.vdot(unseen, precision) - logdet(precision)) / 40

    assert loss("cv") < min(map(loss, np.geomspace(0.5, 0.02, 12))) + 0.05


@pytest.mark.parametrize("value", [999, -1e12])
def test_one_mistyped_value_does_not_empty_a_cross_validated_network(value):
    rows = DATA.copy()
    rows[7, 0] = value
    assert pairs_of(go.learn_network(rows, alpha="cv")) >= CHAIN - {(0, 1)}


def test_cross_validation_bears_columns_that_a_fold_lacks():
    rows = np.c_[DATA, np.arange(400) == 5, np.random.default_rng(1).normal(size=400)]
    rows[np.random.default_rng(0).permutation(400)[:80], -1] = np.nan  # all of the first fold
    network = go.learn_network(rows, alpha="cv", missing="pairwise")
    assert np.isfinite(network.selection.scores).all() and pairs_of(network) >= CHAIN


@pytest.mark.parametrize("seed", range(4))
def test_stars_finds_a_short_chain(seed):
    rows = go.datasets.sample(go.datasets.band_precision(8), 500, random_state=seed)
    assert pairs_of(go.learn_network(rows, alpha="stars")) >= {(k, k + 1) for k in range(7)}


def test_stars_keeps_the_frequencies_behind_its_instability():
    strict, loose = (go.learn_network(DATA, alpha="stars", instability=x) for x in (0.02, 0.15))
    assert strict.n_edges < loose.n_edges
    shares = loose.frequency.toarray()[np.triu_indices(12, 1)]
    instability = np.mean(2 * shares * (1 - shares))
    assert loose.selection.scores[loose.selection.chosen] == pytest.approx(instability)
    assert 0.02 < instability <= 0.15


@pytest.mark.filterwarnings("ignore:some joined variables are collinear")
@pytest.mark.parametrize("method", ["glasso", "stepwise", "reweighted", "isee", "neighborhood"])
def test_a_repeated_column_spares_the_rest(method):
    rows = go.datasets.sample(go.datasets.scale_free_precision(30), 200)
    clean, repeated = (go.learn_network(t, method=method) for t in (rows, np.c_[rows, rows[:, 3]]))
    assert len(pairs_of(repeated) & pairs_of(clean)) >= 0.7 * clean.n_edges


@pytest.mark.parametrize(
    "method", ["glasso", "stepwise", "scale_free", "reweighted", "neighborhood"]
)
def test_a_covariance_stands_for_its_rows(method):
    frame = pd.DataFrame(DATA * np.arange(1, 13), columns=list("abcdefghijkl"))
    ours = go.learn_network(cov=frame.cov(ddof=0), n_samples=400, method=method, refit=True)
    theirs = go.learn_network(frame, method=method, refit=True)
    assert (ours.names, pairs_of(ours)) == (theirs.names, pairs_of(theirs))
    assert ours.precision.toarray() == pytest.approx(theirs.precision.toarray(), abs=1e-2)


@pytest.mark.parametrize("choice", [{"alpha": "cv"}, {"alpha": "stars"}, {"method": "isee"}])
def test_what_needs_rows_refuses_a_covariance(choice):
    with pytest.raises(ValueError, match="rows"):
        go.learn_network(cov=np.cov(DATA.T), n_samples=400, **choice)


@pytest.mark.parametrize("choice", KNOWING, ids=str)
def test_prior_knowledge_is_obeyed(choice):
    allowed = set(itertools.combinations(range(12), 2)) - {(3, 4)}
    found = pairs_of(go.learn_network(DATA, allowed=sorted(allowed), required=[(0, 9)], **choice))
    assert (0, 9) in found and (3, 4) not in found
    assert len(found & CHAIN) >= 8


def test_prior_knowledge_is_a_penalty_of_zero_or_infinity():
    frame, allowed = pd.DataFrame(DATA, columns=list("abcdefghijkl")), np.ones((12, 12), bool)
    allowed[3, 4] = allowed[4, 3] = False
    network = go.learn_network(frame, alpha=0.1, allowed=allowed, required=[("j", "a")])
    penalty = np.where(allowed, 0.1, np.inf) * (1 - np.eye(12))
    penalty[0, 9] = penalty[9, 0] = 0
    precision = network.precision.toarray() * np.outer(*[DATA.std(axis=0)] * 2)
    assert glasso_gap(np.corrcoef(DATA.T), penalty, precision) <= 1e-6


@pytest.mark.filterwarnings("ignore:the chosen alpha")
def test_the_folds_follow_tol_whether_or_not_it_is_the_default():
    rows = go.datasets.sample(go.datasets.scale_free_precision(100), 60)

    def loss(**tol):
        return go.learn_network(rows, alpha="cv", alphas=[0.1], **tol).selection.scores[0]

    assert loss() == loss(tol=1e-6) == pytest.approx(loss(tol=1.0001e-6), abs=1e-9)
    assert abs(loss(tol=1e-8) - loss(tol=1e-11)) < abs(loss() - loss(tol=1e-11))


@pytest.mark.parametrize("seed", range(20))
def test_a_path_in_any_units_begins_without_edges(seed):
    rows = DATA * np.random.default_rng(seed).lognormal(0, 0.1, 12)
    assert go.learn_network(rows, standardize=False).selection.path[0].n_edges == 0
