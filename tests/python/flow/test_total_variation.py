import cvxpy as cp
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from skimage import data
from test_grid_cut import grid_edges

import graphopt as go


def objective(x, values, counts, tails, heads, weights):
    error = counts * np.nan_to_num(x - values) ** 2
    return error.sum() / 2 + weights @ abs(x[tails] - x[heads])


def draw(seed):
    """The call, and the same problem as flat arrays."""
    rng = np.random.default_rng(seed)
    shape = [(30,), (1, 20), (6, 7), (3, 20), (3, 4, 3), (25,)][seed % 6]
    values = rng.normal(size=shape) + 3 * (np.indices(shape)[-1] > 2)
    values = np.rint(values) if rng.random() < 0.4 else values
    counts = rng.choice([0.01, 1, 7], shape) if rng.random() < 0.4 else np.ones(shape)
    if rng.random() < 0.4:
        values[rng.random(shape) < rng.choice([0.2, 0.7])] = np.nan
        values.flat[0] = 1
    scale = rng.choice([0.05, 0.5, 4])
    if seed % 6 == 5:
        tails, heads = (
            np.r_[np.arange(24), rng.integers(12, size=20)],
            np.r_[np.arange(1, 25), rng.integers(12, 25, 20)],
        )
        weights = rng.random(len(tails))
        graph = sparse.csr_array((weights, (tails, heads)), shape=(25, 25))
        call, weights = {"weight": scale, "graph": graph + graph.T}, scale * weights
    else:
        offsets = go.grid_offsets(len(shape), 3 ** len(shape) - 1 if rng.random() < 0.3 else None)
        ends = [grid_edges(shape, offset) for offset in offsets]
        is_even = rng.random() < 0.5
        families = [scale * (rng.random(end.shape) * (not is_even) + 0.25) for end, _ in ends]
        tails, heads = (np.concatenate([pair[k] for pair in ends], axis=None) for k in (0, 1))
        call, weights = {"weight": families}, np.concatenate(families, axis=None)
    flat = values.ravel(), (counts * ~np.isnan(values)).ravel(), tails, heads, weights
    return {"values": values, "data_weights": None if np.all(counts == 1) else counts, **call}, flat


def test_the_fit_matches_cvxpy():
    for seed in range(240):
        call, (values, counts, tails, heads, weights) = draw(seed)
        x = cp.Variable(len(values))
        error = counts @ cp.square(x - np.nan_to_num(values)) / 2
        cp.Problem(cp.Minimize(error + weights @ cp.abs(x[tails] - x[heads]))).solve(cp.CLARABEL)
        found = go.total_variation(**call)
        ours, theirs = (
            objective(v, values, counts, tails, heads, weights)
            for v in (found.values.ravel(), x.value)
        )
        assert found.objective == pytest.approx(ours, rel=1e-12), seed
        assert ours <= theirs + 1e-11 and 0 <= found.gap < 1e-10, seed
        assert counts @ (found.values.ravel() - x.value) ** 2 < 1e-4, seed


@pytest.mark.parametrize("shape", [(300, 257), (40, 41, 43), (5000, 3), (20_000,)])
def test_each_level_set_is_a_minimum_cut(shape, each_vector_kernel):
    rng = np.random.default_rng(0)
    values = np.resize(data.camera()[:, : shape[-1]] / 255, shape) + rng.normal(0, 0.1, shape)
    found = go.total_variation(values, 0.15)
    assert found.gap < 1e-12 * found.objective
    for level in (0.2, 0.6, 0.8):
        cut = go.grid_cut((values - level).clip(0), (level - values).clip(0), 0.15)
        assert np.array_equal(cut.source_side, found.values > level)
    assert np.array_equal(go.total_variation(values, 0.15, n_threads=1).values, found.values)


def test_a_photograph_is_denoised_and_its_missing_pixels_are_filled():
    rng, clean = np.random.default_rng(0), data.camera()[60:260, 150:350] / 255
    noisy = clean + rng.normal(0, 0.1, clean.shape)
    assert np.std(go.total_variation(noisy, 0.07).values - clean) < 0.055
    lost = rng.random(clean.shape) < 0.5
    filled = go.total_variation(np.ma.array(noisy, mask=lost), 0.04)
    assert np.std((filled.values - clean)[lost]) < 0.09 and filled.gap < 1e-9
    by_weights = go.total_variation(np.where(lost, 1e9, noisy), 0.04, data_weights=~lost)
    assert np.array_equal(by_weights.values, filled.values)


@pytest.mark.parametrize("shape", [(500,), (20, 25)])
def test_units_offsets_and_extreme_weights(shape):
    values = np.random.default_rng(0).normal(size=shape)
    plain = go.total_variation(values, 0.4).values
    for scale in (1e-40, 1e40):
        np.testing.assert_allclose(
            go.total_variation(scale * values, scale * 0.4).values / scale, plain, atol=1e-12
        )
    np.testing.assert_allclose(go.total_variation(values + 1e8, 0.4).values - 1e8, plain, atol=1e-6)
    np.testing.assert_allclose(go.total_variation(values, 0).values, values, atol=1e-15)
    np.testing.assert_allclose(go.total_variation(values, np.inf).values, values.mean(), atol=1e-12)
    fits = []
    for outlier in (1e3, 1e18):
        values.flat[77] = outlier
        fits.append(np.delete(go.total_variation(values, 0.4).values, 77))
    np.testing.assert_allclose(*fits, atol=1e-9)


def test_a_gap_in_a_signal_steps_in_the_middle():
    found = go.total_variation([0, None, None, None, None, 10], 1)
    assert found.values.tolist() == [1, 1, 1, 9, 9, 9]
    assert go.total_variation([0, np.nan, np.nan, 10], np.array([1, 2, 3])).values.tolist() == [
        1,
        9,
        9,
        9,
    ]


def test_channels_are_fitted_apart():
    image = data.astronaut()[:40, :30]
    found = go.total_variation(image, 9, channel_axis=-1)
    apart = [go.total_variation(image[..., k], 9) for k in range(3)]
    assert np.array_equal(found.values, np.stack([one.values for one in apart], -1))
    assert found.objective == sum(one.objective for one in apart)
    with pytest.raises(ValueError, match="channel_axis"):
        go.total_variation(image, 9)
    for colour in (go.total_variation(image, 9, neighbors=4), go.total_variation(image, [9, 9])):
        assert np.array_equal(colour.values, found.values)
    volume = go.total_variation(np.moveaxis(image, 2, 0), 9)
    assert go.total_variation(image, 9, neighbors=6).objective == pytest.approx(volume.objective)


def test_values_are_matched_to_nodes_by_name():
    graph = nx.Graph([("a", "b", {"trust": 2}), ("b", "c", {"trust": 0})])
    values = pd.Series({"c": 5, "alone": 7, "b": 10, "a": 0})
    found = go.total_variation(values, 0.5, graph=graph, edge_weight="trust")
    assert found.to_frame().value.to_dict() == {"c": 5, "alone": 7, "b": 9, "a": 1}
    by_position = go.total_variation([0, 5, 10, 7], 1, graph=[(0, 2)])
    assert by_position.values.tolist() == [1, 5, 9, 7]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"values": [np.nan] * 3}, "every value is missing"),
        ({"values": [1, np.inf, 2]}, "values is inf at 1"),
        ({"values": [1, np.nan, 2], "weight": 0}, "value at 1 is missing"),
        ({"values": [[1, np.nan], [2, 3]], "weight": 0}, "value at 1 is missing"),
        ({"weight": -1}, "negative"),
        ({"data_weights": [1, -1, 1]}, "data_weights is -1 at 1"),
        ({"data_weights": [1, 1]}, r"shape \(3,\)"),
        ({"graph": np.triu(np.ones((3, 3)))}, "not symmetric"),
        ({"graph": np.ones((4, 4))}, "3 entries, but the graph has 4"),
        ({"values": {"a": 1}, "graph": [("a", "b")]}, "lacks 'b'"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        go.total_variation(**{"values": [1, 2, 4], "weight": 1, **arguments})


def test_a_black_region_beside_a_white_one_is_right_in_its_own_scale():
    image = 255.0 * data.horse()[::2, ::2]
    weights = [np.exp(-(np.diff(image, axis=axis) ** 2) / 200) for axis in (0, 1)]
    fit = go.total_variation(image, weights, offsets=[[1, 0], [0, 1]]).values
    inflow = sum(one[one < 1].sum() for one in weights)
    assert fit[image == 0].sum() == pytest.approx(inflow, rel=1e-9, abs=0)
    np.testing.assert_allclose(fit[image > 0], 255, rtol=1e-12)
