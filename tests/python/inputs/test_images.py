import numpy as np
import pytest
from skimage import data

import graphopt as go


def scan(dtype, low, high):
    volume = np.full((12, 30, 30), low) + np.random.default_rng(0).integers(5, size=(12, 30, 30))
    volume[3:9, 8:22, 8:22] += high - low
    seeds = np.zeros(volume.shape, int)
    seeds[6, 15, 15], seeds[0, 0] = 1, 2
    return volume.astype(dtype), seeds, volume >= high


@pytest.mark.parametrize(
    "units", [(np.int16, 0, 100), (np.int16, -1000, 400), (np.uint16, 400, 4000)]
)
def test_the_walker_sees_any_units_unless_beta_is_given(units):
    volume, seeds, truth = scan(*units)
    with pytest.warns(UserWarning, match="beta='auto'"):
        go.random_walker(volume, seeds, beta=130)
    for function in (go.random_walker, go.graph_cut):
        assert np.array_equal(function(volume, seeds).labels == 1, truth)


def test_an_image_that_it_can_see_gets_no_warning(recwarn):
    volume, seeds, _ = scan(np.int16, 0, 100)
    go.random_walker(volume, seeds, beta=1e5)
    go.random_walker(volume.astype(np.uint8), seeds, beta=130)
    go.random_walker(0 * volume, seeds)
    assert not recwarn


def test_automatic_weights_are_free_of_units():
    volume, seeds, _ = scan(float, 0, 3)
    plain, scaled = (
        go.random_walker(
            gain * volume - 7 * gain, seeds, beta="auto", spacing=unit * np.r_[3, 1, 1]
        )
        for gain, unit in [(1, 1), (1e-9, 1e4)]
    )
    np.testing.assert_allclose(scaled.probabilities, plain.probabilities, atol=1e-5)


@pytest.mark.parametrize("region_weight", [0, 0.1])
@pytest.mark.parametrize("hot", [np.s_[300, 20], np.s_[0, 0], np.s_[99, 50:52]])
def test_hot_pixels_do_not_change_the_default_weights(hot, region_weight):
    cell = 400 + 2 * data.cell()[::2, ::2].astype(np.uint16)
    seeds = np.zeros(cell.shape, int)
    seeds[183:190, 205:222], seeds[20:25, 20:250] = 1, 2
    clean = go.graph_cut(cell, seeds, region_weight=region_weight)
    cell[hot] = 65535
    spoilt = go.graph_cut(cell, seeds, region_weight=region_weight)
    assert spoilt.beta == pytest.approx(clean.beta, rel=1e-3)
    assert np.sum(spoilt.labels != clean.labels) <= 10


@pytest.mark.parametrize("name", ["cell", "moon", "coins", "hubble_deep_field"])
def test_ordinary_images_have_no_hot_pixels(name):
    image = np.atleast_3d(getattr(data, name)()[:400, :400] / 255)
    squares = np.concatenate([(np.diff(image, axis=k) ** 2).sum(-1) for k in (0, 1)], axis=None)
    seeds = np.zeros(image.shape[:2], int)
    seeds[0, :2] = 1, 2
    assert go.graph_cut(image, seeds, region_weight=0).beta == pytest.approx(
        1 / (2 * squares.mean())
    )


def test_the_other_arguments_tell_colour_from_slices():
    image = np.random.default_rng(0).random((8, 9, 3))
    seeds, mask = (image > 0.9) + 2 * (image < 0.1), image > 0.5
    for flat in ({"neighbors": 8}, {"spacing": (1, 1)}, {"channel_axis": 2}):
        assert go.image_graph(image, **flat).shape == (72, 72)
    for deep in ({"neighbors": 6}, {"spacing": (1, 1, 1)}):
        assert go.image_graph(image, **deep).shape == (216, 216)
    assert go.random_walker(image, seeds).labels.shape == image.shape
    assert go.segment(image, prior=mask).labels.shape == image.shape
    assert go.segment(image, prior=image, spacing=(1, 1, 2)).labels.shape == image.shape
    for prior in (mask[..., 0], image / image.sum(axis=2, keepdims=True)):
        assert go.segment(image, prior=prior).labels.shape == (8, 9)
    for unclear in (
        lambda: go.image_graph(image),
        lambda: go.segment(image, prior=image),
        lambda: go.random_walker(image, np.uint8(255) * mask),
    ):
        with pytest.raises(ValueError, match="channel"):
            unclear()
