import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage, sparse
from scipy.sparse.linalg import spsolve
from skimage import data, segmentation

import graphopt as go
import hard_cases
import workloads
from covariances import seeds as random_seeds

solvers = pytest.mark.parametrize("solver", ["direct", "multigrid"])


def scatter(shape, labels, count, rng):
    seeds = np.zeros(shape, int)
    seeds.flat[rng.choice(seeds.size, count, replace=False)] = np.resize(labels, count)
    return seeds


def assert_is_distribution(walk):
    assert walk.converged
    assert 0 <= walk.probabilities.min() <= walk.probabilities.max() <= 1
    np.testing.assert_allclose(walk.probabilities.sum(axis=0), 1, atol=1e-12)
    likeliest = walk.classes[walk.probabilities.argmax(axis=0)]
    assert np.array_equal(walk.labels, likeliest) != walk.centered


def by_scipy(weights, seeds):
    laplacian, free = sparse.csgraph.laplacian(weights).tocsr(), seeds == 0
    marks = (seeds[:, None] == np.unique(seeds[~free])).astype(float)
    marks[free] = spsolve(laplacian[free][:, free], -(laplacian @ marks)[free])
    return marks.T


@solvers
@pytest.mark.parametrize("shape", [(30, 41), (9, 10, 11)])
@pytest.mark.parametrize("dtype", [np.float64, np.uint8, np.int16, bool])
@pytest.mark.parametrize("channels", [(), (3,)])
def test_matches_scikit_image(solver, shape, dtype, channels):
    rng = np.random.default_rng(0)
    image = ndimage.gaussian_filter(rng.normal(0.5, 1, shape + channels), 2)
    image = (
        image > 0.5
        if dtype is bool
        else (image * (1 if dtype == np.float64 else 150)).astype(dtype)
    )
    seeds = scatter(shape, [1, 2, 3], 9, rng)
    seeds[..., 4:6, 2:8] = -1
    options = {
        "beta": 20,
        "spacing": [1, 2, 0.7][: len(shape)],
        "channel_axis": -1 if channels else None,
    }
    expected = segmentation.random_walker(image, seeds, mode="bf", return_full_prob=True, **options)
    walk = go.random_walker(image, seeds, solver=solver, **options)
    np.testing.assert_allclose(walk.probabilities, expected, atol=1e-5)
    assert np.all(walk.labels[seeds < 0] == -1)


@pytest.mark.parametrize(
    "make",
    [
        hard_cases.WALKS["high contrast"],
        lambda: workloads.scattered_seeds(np.random.default_rng(0).random((150, 160)), 2, 6, 0),
        lambda: workloads.scattered_seeds(data.coins()[::2, ::2] / 255, 6, 20, 1),
        lambda: workloads.scattered_seeds(workloads.blobs(26, 0), 3, 9, 0),
    ],
)
@pytest.mark.parametrize("beta", [130, 5000, 1e5])
def test_the_error_is_small_and_bounded_at_any_contrast(make, beta):
    case = make()
    exact = go.random_walker(case.image, case.seeds, beta=beta, solver="direct").probabilities
    walk = go.random_walker(case.image, case.seeds, beta=beta)
    assert 0 < walk.n_iter < 45
    assert_is_distribution(walk)
    assert np.abs(walk.probabilities - exact).max() <= 1e-5
    proven = go.random_walker(case.image, case.seeds, beta=beta, tol=1e-3)
    assert np.abs(proven.probabilities - exact).max() <= proven.error_bound <= 1e-3


def test_the_bound_holds_for_a_poor_answer():
    case = workloads.scattered_seeds(data.coins() / 255, 2, 6, 0)
    exact = go.random_walker(case.image, case.seeds, solver="direct").probabilities
    with pytest.warns(go.ConvergenceWarning):
        walk = go.random_walker(case.image, case.seeds, max_iter=1)
    assert not walk.converged
    assert np.abs(walk.probabilities - exact).max() <= walk.error_bound
    np.testing.assert_allclose(walk.probabilities.sum(axis=0), 1)


@given(
    st.integers(3, 300), st.integers(2, 7), st.sampled_from(["direct", "multigrid"]), random_seeds
)
def test_random_graphs_match_scipy(size, labels, solver, seed):
    rng = np.random.default_rng(seed)
    tails = np.r_[1:size, rng.integers(size, size=size)]
    heads = np.r_[rng.integers(np.arange(1, size)), rng.integers(size, size=size)]
    weights = sparse.csr_array((10 ** rng.uniform(-5, 0, len(tails)), (tails, heads)), (size, size))
    weights += weights.T
    seeds = scatter(size, np.arange(labels) * 3 + 2, min(labels + 2, size - 1), rng)
    walk = go.random_walker_graph(weights, seeds, solver=solver)
    assert_is_distribution(walk)
    assert np.abs(walk.probabilities - by_scipy(weights, seeds)).max() <= walk.error_bound + 1e-9
    assert walk.error_bound <= 1e-6


@pytest.mark.parametrize(
    "make",
    [
        lambda: nx.barabasi_albert_graph(6000, 2, seed=0),
        lambda: nx.wheel_graph(8000),
        lambda: nx.path_graph(20_000),
        lambda: nx.ring_of_cliques(120, 50),
    ],
)
def test_graphs_with_hubs_chains_and_cliques_need_few_iterations(make):
    rng = np.random.default_rng(0)
    weights = sparse.triu(nx.to_scipy_sparse_array(make(), dtype=float), format="csr")
    weights.data = 10 ** rng.uniform(-10, 0, weights.nnz)
    seeds = scatter(weights.shape[0], [1, 2, 3], 7, rng)
    exact = go.random_walker_graph(weights + weights.T, seeds, solver="direct")
    walk = go.random_walker_graph(weights + weights.T, seeds, solver="multigrid")
    assert walk.n_iter < 60
    np.testing.assert_allclose(walk.probabilities, exact.probabilities, atol=1e-5)


@pytest.mark.parametrize("weak", [1e-12, 1e-30, 1e-250])
def test_a_cluster_on_a_thread_is_exact(weak):
    """A long, strong chain hangs between two seeds by weights of 1 to 3."""
    links = np.r_[weak, np.ones(7000), 3 * weak]
    seeds = np.r_[1, np.zeros(7001), 2]
    walk = go.random_walker_graph(sparse.diags_array([links, links], offsets=[1, -1]), seeds)
    np.testing.assert_allclose(walk.probabilities[0, 1:-1], 0.25, atol=1e-6)


def test_networkx_with_seeds_by_name():
    graph = nx.Graph([("a", "b", {"weight": 3}), ("b", "c")])
    walk = go.random_walker_graph(graph, {"a": 7, "c": 200})
    assert (walk.nodes, walk.labels.tolist()) == (("a", "b", "c"), [7, 7, 200])
    assert walk.probabilities[:, 1].tolist() == [0.75, 0.25]


@solvers
def test_many_labels_without_probabilities(solver):
    rng = np.random.default_rng(0)
    image, seeds = rng.random((60, 60)), scatter((60, 60), np.arange(1, 102), 101, rng)
    full = go.random_walker(image, seeds, beta=5, solver=solver)
    brief = go.random_walker(image, seeds, beta=5, solver=solver, return_probabilities=False)
    assert_is_distribution(full)
    assert brief.probabilities is None
    assert np.array_equal(brief.labels, full.labels)


def test_ordinary_edge_cases():
    constant = go.random_walker(np.ones((1, 5)), [[3.0, 0, 0, 0, 200.0]])
    np.testing.assert_allclose(constant.probabilities[0, 0], [1, 0.75, 0.5, 0.25, 0])
    assert constant.classes.tolist() == [3, 200]
    one_label = go.random_walker(np.eye(2), [[0, 4], [0, 0]])
    assert (one_label.labels.tolist(), one_label.error_bound) == ([[4, 4], [4, 4]], 0)
    assert_is_distribution(one_label)
    assert_is_distribution(go.random_walker(np.eye(2), [[1, 2], [2, 5]]))


def test_an_unreached_region_gets_zeros_and_one_warning():
    with pytest.warns(UserWarning, match="no seed can reach 2") as caught:
        walk = go.random_walker([[0, 0, 1, np.nan, 0, 1]], [[1, 0, 2, -1, 0, 0]])
    assert len(caught) == 1
    assert walk.labels.tolist() == [[1, 1, 2, -1, 0, 0]]
    assert not walk.probabilities[..., 3:].any()
    with pytest.warns(UserWarning, match="no seed can reach 1"):
        assert go.random_walker_graph(np.eye(3)[::-1], [1, 0, 0]).labels.tolist() == [1, 0, 1]


@pytest.mark.parametrize(
    ("function", "arguments", "words"),
    [
        (go.random_walker, (np.eye(2), np.zeros((2, 2))), "no seeds"),
        (go.random_walker, (np.eye(2), np.ones((3, 2))), r"shape \(2, 2\)"),
        (go.random_walker, ([[0, np.nan]], [[1, 0]]), r"image\[0, 1\] is NaN"),
        (go.random_walker, ([[0, 1]], [[1, 0.5]]), r"seeds\[0, 1\] is 0.5"),
        (go.random_walker_graph, (np.eye(2) - 1, [1, 0]), "negative"),
        (go.random_walker_graph, (np.full((2, 2), np.nan), [1, 0]), "NaN"),
        (go.random_walker_graph, ([[0, 1], [0, 0]], [1, 0]), "not symmetric"),
        (go.random_walker_graph, (np.ones((2, 2)), [1, 0, 0]), r"shape \(2,\)"),
        (go.random_walker_graph, (nx.path_graph(2), {5: 1}), "not a node"),
    ],
)
def test_bad_input_is_named(function, arguments, words):
    with pytest.raises(ValueError, match=words):
        function(*arguments)
