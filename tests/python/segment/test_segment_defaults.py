"""The plain call: it chooses its mode and its contrast, and does a good prior no harm."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage, spatial
from skimage import data

import graphopt as go
import label_cases as cases
from label_cases import dice, object_overlap


def noise(shape, scale):
    return np.random.default_rng(0).normal(0, scale, shape)


def abdomen():
    """Two organs in Hounsfield units, parted by a plane of fat, with air and bone in view."""
    z, y, x = np.indices((24, 70, 90))
    organ = np.sqrt((1.5 * (z - 12)) ** 2 + (y - 32) ** 2 + (x - 32) ** 2) < 14
    scan = np.where(ndimage.binary_dilation(organ, iterations=2) & ~organ, -90.0, 40.0)
    scan[np.hypot((y - 35) / 32, (x - 45) / 43) > 1] = -1000
    scan[np.hypot(y - 52, x - 62) < 7] = 900
    seeds, radius = np.zeros(scan.shape, int), np.hypot(y - 32, x - 32)[0]
    seeds[12, 32, 26:39] = seeds[12, 26:39, 32] = 1
    seeds[12][np.rint(radius) == 20] = seeds[[0, -1], 20:45, 32] = 2
    return (ndimage.gaussian_filter(scan, 0.6) + noise(scan.shape, 12)).astype("i2"), seeds, organ


def vessels():
    y, x = np.indices((240, 240))
    truth = abs((y + 9 * np.sin(x / 21)) % 30 - 15) < 1.5
    shade = 25 * ndimage.gaussian_filter(noise(y.shape, 1), 8) * 28
    image = 100 + shade - 25 * ndimage.gaussian_filter(1.0 * truth, 0.8) + noise(y.shape, 3)
    far, strokes = ~ndimage.binary_dilation(truth, iterations=3), (x // 20 + y // 30) % 4 == 0
    return image, strokes * (truth + 2 * (far & (y % 10 == 0))), truth


def sheet():
    """Cells of very unequal sizes, with dark membranes and no background."""
    rng = np.random.default_rng(0)
    centres = np.r_[rng.uniform(0, 200, (6, 2)), rng.uniform(0, 90, (24, 2))]
    distances, cells = spatial.cKDTree(centres).query(np.indices((200, 200)).T, 2)
    depth, cells = distances[..., 1] - distances[..., 0], 1 + cells[..., 0]
    dots = np.zeros_like(cells)
    for label in np.unique(cells[depth > 5]):
        dots.flat[np.argmax(depth * (cells == label))] = label
    image = ndimage.gaussian_filter(170 - 120.0 * (depth < 3), 1) + noise(cells.shape, 10)
    return image, dots, cells * (depth >= 3) * np.isin(cells, dots)


@pytest.mark.parametrize("function", [go.segment, go.random_walker, go.graph_cut])
def test_air_and_bone_do_not_set_the_contrast(function):
    scan, seeds, organ = abdomen()
    labels = function(scan, seeds).labels
    assert dice(labels, organ, (1,)) > 0.8
    assert np.mean(function(scan / 4000 + 3, seeds).labels == labels) > 0.999


def test_the_mode_is_chosen_and_told():
    for mode, (image, seeds, _) in {
        "objects": abdomen(),
        "tissue": cases.folds((300, 300), 0.1, 0, 0),
        "instances": cases.cells((150, 150), 30, "nuclei", 0.05, 0),
    }.items():
        result = go.segment(image, seeds)
        assert result.mode == mode and repr(mode) in repr(result)
        assert np.array_equal(result.labels, go.segment(image, seeds, mode=mode).labels)


def test_thin_lines_under_shade_are_found_by_their_ridges():
    image, seeds, truth = vessels()
    result = go.segment(image, seeds)
    assert (result.mode, result.features) == ("tissue", "ridges")
    assert dice(result.labels, truth, (1,)) > 0.7


def test_one_stroke_along_a_crack_does_not_become_a_blob():
    y, x = np.indices((160, 240))
    crack = abs(y - 80 - 25 * np.sin(x / 30)) < 1.5
    seeds = crack * (abs(x - 100) < 40) + 2 * ((y == 10) & (x > 40))
    assert dice(go.segment(noise(y.shape, 8) - 40 * crack, seeds).labels, crack, (1,)) > 0.8


def test_the_cut_does_not_depend_on_the_units_of_spacing():
    scan, seeds, _ = abdomen()
    near, far = (
        go.graph_cut(scan, seeds, spacing=unit * np.r_[2, 1, 1]) for unit in (2**-10, 2**10)
    )
    assert np.array_equal(near.labels, far.labels)


def test_rejecting_a_false_blob_spares_the_thinner_object_that_it_touches():
    z, y, x = np.indices((30, 50, 70))
    bone = (np.hypot(z - 15, y - 15) < 4) & (abs(x - 35) < 30)
    blob = (np.sqrt((z - 15) ** 2 + (y - 25) ** 2 + (x - 20) ** 2) < 10) & ~bone
    scan = ndimage.gaussian_filter(900.0 * bone, 1) + noise(z.shape, 15)
    labels = go.segment(scan, 2 * (blob & (z == 15)), prior=bone | blob).labels
    assert np.mean(labels[bone] == 1) > 0.8 and np.mean(labels[blob] == 2) > 0.7


def test_a_background_that_nobody_marked_gets_the_next_label():
    image, seeds, truth = cases.cells((200, 200), 15, "nuclei", 0.1, 3)
    background = seeds.max()
    dots = np.where(seeds == background, 0, seeds)
    result = go.segment(image, dots)
    assert result.background == result.classes[-1] == background
    assert object_overlap(result.labels, truth) > 0.85
    small = go.segment(image, np.where(dots > 0, dots + 256 - background, 0).astype("u1"))
    assert small.background == 256 and np.array_equal(small.labels == 256, result.labels == 16)
    named = go.segment(image, np.where(dots > 0, dots.astype(str), ""))
    assert named.background == "background"


def test_touching_rods_part_along_their_walls():
    y, x = np.indices((120, 160))
    truth = np.where((abs(y - 59.5) < 48) & (abs(x - 80) < 45), (y - 12) // 8 + 1, 13)
    image = np.where(truth == 13, 100.0, 20 + 30 * ((y - 12) % 8 == 0))
    seeds = 13 * ((y == 3) & (x > 5))
    seeds[16 + 8 * np.arange(12), [60, 75, 90, 75] * 3] = np.arange(1, 13)
    labels = go.segment(ndimage.gaussian_filter(image, 0.7) + noise(y.shape, 1), seeds).labels
    assert dice(labels, truth, range(1, 13)) > 0.85


def test_a_plain_organ_is_found_from_far_strokes():
    scan, _, organ = abdomen()
    scan, organ = (ndimage.zoom(1.0 * a[12], 3, order=1) for a in (scan, organ))
    seeds = np.zeros(scan.shape, int)
    seeds[96, 85:108] = 1
    seeds[[18, -18], 90:180] = seeds[70:140, -20] = 2
    assert dice(go.segment(scan, seeds).labels, organ > 0.5, (1,)) > 0.85


def test_what_is_drawn_round_an_object_holds_the_rest_of_the_volume():
    z, y, x = np.indices((60, 60, 60)) - 30
    radius = np.hypot(y, x)
    # The background's strokes happen to lie on a small dark ring, and the rest is like the object.
    scan = np.where((abs(radius - 8) < 1.5) & (abs(z) < 2), 0.0, 50) + noise(z.shape, 3)
    seeds = (z == 0) * (1 * (radius < 4) + 2 * (np.rint(radius) == 8))
    found = go.segment(scan, seeds).labels == 1
    assert found[30, 30, 35] and found.mean() < 0.2


def test_a_lesion_does_not_escape_between_arcs_into_tissue_like_it():
    y, x = np.indices((300, 400)) - np.array([150, 110])[:, None, None]
    radius, speckle = np.hypot(y, x), ndimage.gaussian_filter(noise(y.shape, 90), 1.5)
    image = np.where((abs(radius - 58) < 22) & (abs(y - x) > 25), 150, 50) + speckle
    seeds = 2 * ((abs(radius - 60) < 1) & (np.minimum(abs(y), abs(x)) < 15))
    seeds[150, 90:130] = 1
    found = go.segment(image, seeds, mode="objects").labels == 1
    assert found[radius < 30].all() and not found[x > 120].any()


def test_a_background_is_found_out_or_given():
    image, dots, truth = sheet()
    result = go.segment(image, dots)
    assert result.background is None and object_overlap(result.labels * (truth > 0), truth) > 0.9
    assert go.segment(image, 10 * dots, background=30).background == 30
    image, seeds, _ = cases.cells((150, 150), 30, "nuclei", 0.05, 0)
    assert go.segment(image, seeds).background == np.bincount(seeds.ravel())[1:].argmax() + 1
    assert go.segment(image, seeds, background=False).background is None


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"background": 99}, "no seed has that label"),
        ({"background": 1, "mode": "tissue"}, "only with mode='instances'"),
        ({"prior_weight": 1}, "needs prior"),
        ({"prior": np.eye(4), "prior_weight": -1}, "negative"),
        ({"prior": 6 * np.eye(4) - 2.5}, "logits"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        go.segment(np.eye(4), np.diag([1, 0, 0, 2]), **options)


@pytest.mark.parametrize("case", [abdomen, vessels])
def test_a_good_prior_is_kept(case):
    image, _, truth = case()
    for prior in (truth, np.where(truth, 0.99, 0.01)):
        assert dice(go.segment(image, prior=prior).labels, truth, (1,)) > 0.98


def test_a_rough_prior_moves_as_far_as_its_weight_allows():
    radius = np.hypot(*(np.indices((120, 120)) - 60))
    image, rough = (radius < 35) + noise(radius.shape, 0.1), np.roll(radius < 35, 7, axis=0)
    result = go.segment(image, prior=rough)
    assert dice(result.labels, radius < 35, (1,)) > 0.98 and 0 < result.prior_weight < 2
    assert np.array_equal(go.segment(image, prior=rough, prior_weight=np.inf).labels == 1, rough)


def test_a_stroke_on_one_slice_corrects_its_neighbours():
    scan, _, organ = abdomen()
    prior, seeds = organ.copy(), np.zeros(organ.shape, int)
    prior[..., 36:], seeds[12, 26:39, 40] = False, 1
    missed = organ & ~prior
    assert np.mean(go.segment(scan, seeds, prior=prior).labels[missed] == 1) > 0.8


@pytest.mark.parametrize("dtype", [np.uint8, np.int64, float])
def test_many_labels_keep_their_numbers(dtype):
    labels = np.kron(5 * np.arange(1, 49).reshape(6, 8), np.ones((12, 12), int))
    image = np.random.default_rng(0).permutation(241)[labels]
    assert np.array_equal(go.segment(image, prior=labels.astype(dtype)).labels, labels)
    assert np.array_equal(
        go.segment(image, prior=labels * (labels == 10)).labels == 10, labels == 10
    )


def test_a_map_may_be_saved_in_bytes_or_resized_by_splines():
    coins = data.coins()
    mask = ndimage.gaussian_filter(coins, 2) > 125
    soft = ndimage.gaussian_filter(1.0 * mask, 3)
    spline = ndimage.shift(1.0 * mask, 0.4, mode="nearest")
    assert spline.max() > 1.1
    for prior in (np.uint8(255 * soft), spline):
        assert dice(go.segment(coins, prior=prior).labels, mask, (1,)) > 0.9


@given(st.lists(st.integers(1, 9), min_size=1, max_size=3), st.integers(0, 999))
def test_any_prior_obeys_seeds_and_gives_only_known_labels(shape, seed):
    rng = np.random.default_rng(seed)
    prior = rng.integers(1, 5, shape) + 1
    seeds = rng.integers(2, 7, shape) * (rng.random(shape) < 0.1)
    result = go.segment(
        rng.random(shape), seeds, prior=prior, spacing=rng.uniform(1, 4, len(shape))
    )
    assert np.array_equal(result.labels[seeds > 0], seeds[seeds > 0])
    assert np.isin(result.labels, np.union1d(prior, seeds[seeds > 0])).all()
    assert np.all((result.uncertainty >= 0) & (result.uncertainty <= 1))
