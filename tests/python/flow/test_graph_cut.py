import numpy as np
import pytest
from scipy import sparse

import graphopt as go


def stripes(shape, values=(0.2, 0.8), noise=0.03):
    """Bands along the last axis, each with a line of seeds down its middle."""
    band = np.arange(shape[-1]) * len(values) // shape[-1]
    truth = np.broadcast_to(np.array([3, 7, 200])[band], shape)
    image = np.array(values)[band] + np.random.default_rng(0).normal(0, noise, shape)
    middle = ((np.arange(len(values)) + 0.5) * shape[-1] / len(values)).astype(int)
    seeds = np.zeros(shape, np.uint8)
    seeds[..., middle] = truth[..., middle]
    return image, seeds, truth


@pytest.mark.parametrize("shape", [(20, 30), (6, 7, 30)])
@pytest.mark.parametrize("values", [(0.2, 0.8), (0.1, 0.5, 0.9)])
@pytest.mark.parametrize("colour", [False, True])
def test_bands_are_found_and_labels_kept(shape, values, colour):
    image, seeds, truth = stripes(shape, values)
    if colour:
        image = np.stack([image, 1 - image, 0 * image], axis=-1)
    labels = go.graph_cut(image, seeds).labels
    assert labels.dtype == seeds.dtype
    assert np.array_equal(labels, truth)


def test_the_graph_has_the_plain_weights():
    image = np.random.default_rng(0).random((3, 4))
    graph = go.image_graph(image, beta=2, spacing=(3, 4), neighbors=8).toarray()
    assert graph[1, 5] == pytest.approx(np.exp(-2 * (image[0, 1] - image[1, 1]) ** 2) / 3)
    assert graph[1, 4] == pytest.approx(np.exp(-2 * (image[0, 1] - image[1, 0]) ** 2) / 5)
    assert np.count_nonzero(graph) == 2 * (8 + 9 + 6 + 6)


def test_two_labels_give_the_minimum_cut_of_the_images_graph():
    image, seeds, _ = stripes((12, 16), noise=0.4)
    result = go.graph_cut(image, seeds, spacing=(1, 2), neighbors=8, region_weight=0)
    graph = sparse.block_diag(
        [go.image_graph(image, spacing=(1, 2), neighbors=8), np.zeros((2, 2))]
    ).tolil()
    graph[image.size, np.flatnonzero(seeds == 7)] = graph[np.flatnonzero(seeds == 3), -1] = np.inf
    cut = go.max_flow(graph, image.size, image.size + 1)
    assert result.energy == pytest.approx(cut.flow)
    assert np.array_equal(result.labels.ravel() == 7, cut.source_side[:-2])


def test_beta_is_estimated_so_that_units_do_not_matter():
    image, seeds, _ = stripes((12, 16), noise=0.3)
    steps = np.concatenate([np.diff(image, axis=axis) for axis in (0, 1)], axis=None)
    plain = go.graph_cut(image, seeds, region_weight=0)
    assert plain.beta == pytest.approx(1 / (2 * np.mean(steps**2)))
    assert np.array_equal(
        go.graph_cut(1e6 * image, seeds).labels, go.graph_cut(image, seeds).labels
    )


def test_the_region_term_finds_an_object_that_has_no_seed():
    image = np.random.default_rng(0).normal(0, 0.05, (30, 30))
    image[3:10, 3:10] += 1
    image[18:25, 18:25] += 1
    seeds = np.zeros((30, 30), int)
    seeds[5:8, 5], seeds[14] = 2, 1
    assert go.graph_cut(image, seeds, region_weight=0).labels[20, 20] == 1
    assert np.array_equal(go.graph_cut(image, seeds, region_weight=0.2).labels == 2, image > 0.5)


def test_left_out_and_unreached_pixels():
    with pytest.warns(UserWarning, match="no seed can reach 1"):
        result = go.graph_cut([[0, 0, 1, 1, np.nan, 0]], [[1.0, 0, 0, 2, -4, 0]])
    assert result.labels.tolist() == [[1, 1, 2, 2, -4, 0]]
    assert go.graph_cut(np.ones((2, 2)), [[5, 0], [0, 0]]).labels.tolist() == [[5, 5], [5, 5]]
