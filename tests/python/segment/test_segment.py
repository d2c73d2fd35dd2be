import itertools
import pickle

import cvxpy as cp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from skimage import data

import graphopt as go


def overlap(found, truth):
    return np.sum(found & truth) / np.sum(found | truth)


def ball(shape, centre, radius, spacing=None):
    steps = spacing or [1] * len(shape)
    grids = np.ogrid[tuple(map(slice, shape))]
    return sum(((g - c) * s) ** 2 for g, c, s in zip(grids, centre, steps, strict=True)) < radius**2


def noisy(clean, level, seed=0):
    return clean + np.random.default_rng(seed).normal(0, level, clean.shape)


DISC = ball((90, 120), (45, 55), 25)
IMAGE = noisy(np.where(DISC[..., None], [0.7, 0.4, 0.3], [0.4, 0.5, 0.4]), 0.08)
SEEDS = np.zeros(DISC.shape, int)
SEEDS[45, 48:62], SEEDS[6, 10:110], SEEDS[84, 10:110] = 1, 2, 2
BOX = np.s_[15:75, 25:85]
PROMPTS = pytest.mark.parametrize("prompt", [{"seeds": SEEDS}, {"box": BOX}], ids=["seeds", "box"])


def energy_of(result, labels):
    pixels, unary, pairs, weights = result.terms
    return unary[np.arange(len(pixels)), labels].sum() + weights @ np.not_equal(*labels[pairs.T])


def band_labels(result):
    return np.searchsorted(result.classes, result.labels.ravel()[result.terms.pixels])


@PROMPTS
def test_a_disc_is_found_whatever_the_units_and_hot_pixels(prompt):
    plain = go.segment(IMAGE, **prompt).labels
    assert overlap(plain == 1, DISC) > 0.97
    for scale, shift in [(1e-9, 0), (1e9, -1e9), (np.array([1, 50, 1e4]), 7), (1e100, 0)]:
        other = go.segment(IMAGE * scale + shift, spacing=(3e-6, 3e-6), **prompt)
        assert np.array_equal(other.labels, plain)
    hot = IMAGE.copy()
    hot[[10, 40, 70], [30, 50, 100]] = 1e6
    assert overlap(go.segment(hot, **prompt).labels == 1, plain == 1) > 0.98


@PROMPTS
def test_the_last_cut_is_the_minimum_of_the_stated_energy(prompt):
    result = go.segment(IMAGE, **prompt)
    pixels, unary, pairs, weights = result.terms
    x = cp.Variable(len(pixels), bounds=[0, 1])  # the relaxation of a cut is tight
    cost = unary[:, 0] @ (1 - x) + unary[:, 1] @ x
    least = cp.Problem(
        cp.Minimize(cost + weights @ cp.abs(x[pairs[:, 0]] - x[pairs[:, 1]]))
    ).solve()
    assert result.is_minimum and result.energy == pytest.approx(least, rel=1e-4)
    assert energy_of(result, band_labels(result)) == pytest.approx(result.energy)


@given(st.data(), array_shapes(min_dims=1, max_dims=3, max_side=9), st.integers(1, 10))
@pytest.mark.filterwarnings("ignore:seeds holds only")
def test_seeds_and_masks_are_always_obeyed(draw, shape, channels):
    image = draw.draw(arrays(np.int16, (*shape, channels)))
    seeds = draw.draw(arrays(int, shape, elements=st.sampled_from([0, 0, 0, 3, 5, 9, -2])))
    mask = draw.draw(arrays(bool, shape, elements=st.booleans(), fill=st.just(True)))
    seeds.flat[0], mask.flat[0] = 3, True
    result = go.segment(image, seeds, mask=mask, channel_axis=-1)
    obeyed = (seeds < 0) | (mask & (seeds > 0))
    assert np.array_equal(result.labels[obeyed], seeds[obeyed])
    assert not result.labels[~mask & ~obeyed].any()
    assert np.isin(result.labels[mask & ~obeyed], seeds[mask & (seeds > 0)]).all()
    assert not result.uncertainty[obeyed].any()
    assert np.all((result.uncertainty >= 0) & (result.uncertainty <= 1))
    assert energy_of(result, band_labels(result)) == pytest.approx(result.energy)


def test_channels_are_modelled_jointly():
    bits = np.kron(np.random.default_rng(0).random((15, 20)) < 0.5, np.ones((6, 6), bool))
    image = noisy(np.dstack([bits, bits ^ DISC]).astype(float), 0.05)  # each channel alone is blind
    assert overlap(go.segment(image, SEEDS).labels == 1, DISC) > 0.95


def test_three_labels_with_names():
    truth = 1 * ball((80, 140), (40, 40), 22) + 2 * ball((80, 140), (40, 100), 25)
    seeds = np.full(truth.shape, None)
    seeds[4, 5:135], seeds[40, 35:45], seeds[40, 95:105] = "air", "bone", "cell"
    result = go.segment(noisy(np.array([0, 1, -1.0])[truth], 0.4), seeds)
    assert np.mean(result.labels == result.classes[truth]) > 0.99 and not result.is_minimum


@pytest.mark.parametrize("from_box", [False, True])
def test_a_faint_volume_with_thick_slices(from_box):
    truth = ball((20, 80, 80), (10, 40, 40), 24, (4, 1, 1))
    volume = noisy(1000 + 30.0 * truth, 30).astype(np.int16)
    seeds = np.zeros(truth.shape, int)
    seeds[10, 38:42, 30:50], seeds[10, 3:6, 5:75], seeds[10, 74:77, 5:75] = 1, 2, 2
    prompt = {"box": np.s_[3:18, 12:68, 12:68]} if from_box else {"seeds": seeds}
    assert overlap(go.segment(volume, spacing=(2, 0.5, 0.5), **prompt).labels == 1, truth) > 0.85


@pytest.mark.parametrize("radius", [9, 300])
def test_a_large_image_is_outlined_at_full_resolution(radius):
    truth = ball((901, 1103), (450, 500), radius)
    seeds = np.zeros(truth.shape, np.uint8)
    seeds[450, 497:503], seeds[20, 20:1000], seeds[880, 20:1000] = 1, 2, 2
    assert overlap(go.segment(noisy(1.0 * truth, 0.15), seeds).labels == 1, truth) > 0.98


def test_one_coin_from_a_box():
    found = go.segment(data.coins(), box=np.s_[10:80, 298:372]).labels == 1
    assert overlap(found, ball(found.shape, (43.5, 334.5), 29)) > 0.88


def test_a_cell_is_cut_from_its_dark_halo():
    seeds = np.zeros(data.cell().shape, int)
    seeds[370:376, 410:450], seeds[100:104, 100:400] = 1, 2
    assert overlap(go.segment(data.cell(), seeds).labels == 1, data.cell() > 122) > 0.8


def test_a_long_clear_object_is_followed_past_a_background_stroke():
    y, x = np.indices((120, 300))
    truth = (abs(y - 60 - 35 * np.sin(x / 30)) < 9) & (abs(x - 150) < 135)
    seeds = 1 * (truth & (x == 25)) + 2 * ((y == 8) & (x > 200))
    assert overlap(go.segment(noisy(1.0 * truth, 0.1), seeds).labels == 1, truth) > 0.95


def test_masked_values_are_not_read():
    mask = np.ones(DISC.shape, bool)
    mask[:, 100:] = False
    result = go.segment(np.where(mask[..., None], IMAGE, np.nan), SEEDS, mask=mask)
    assert overlap(result.labels == 1, DISC) > 0.97 and not result.labels[~mask].any()


@PROMPTS
def test_updates_follow_strokes_and_undo(prompt):
    image, seeds = IMAGE.copy(), prompt.get("seeds", 0 * SEEDS)
    lobe = ball(DISC.shape, (62, 72), 10)
    image[lobe] = noisy(np.full((lobe.sum(), 3), [0.9, 0.2, 0.8]), 0.08)
    tool = go.Segmenter(image, box=prompt.get("box"))
    first = tool.update(seeds)
    assert np.array_equal(first.labels, go.segment(image, **prompt).labels)
    for label in (1, 2):
        corrected = seeds.copy()
        corrected[62, 67:78] = label
        labels = tool.update(corrected).labels
        assert np.mean(labels[lobe] == label) > 0.9 and np.mean(labels[DISC & ~lobe] == 1) > 0.95
        assert np.array_equal(tool.update(seeds).labels, first.labels)


@pytest.mark.parametrize("radius", [0.1, 0.3])
def test_an_update_without_new_strokes_changes_nothing(radius):
    rng = np.random.default_rng(0)
    distance = np.hypot(*(np.indices((300, 300)) / 300 - 0.5))
    seeds = (distance < 0.02) + 2 * (distance > 0.68)
    tool = go.Segmenter(rng.normal(distance < radius, 0.5))
    np.testing.assert_array_equal(tool.update(seeds).labels, tool.update(seeds).labels)


def test_forty_labels():
    rng = np.random.default_rng(0)
    truth = np.kron(1 + np.arange(40).reshape(5, 8), np.ones((30, 30), int))
    image = rng.normal(rng.random((41, 3))[truth], 0.03)
    seeds = np.zeros_like(truth)
    seeds[15::30, 15::30] = truth[15::30, 15::30]
    assert np.mean(go.segment(image, seeds).labels == truth) > 0.98


def test_a_segmenter_says_what_to_store_instead():
    with pytest.raises(TypeError, match="keep the image and the seeds"):
        pickle.dumps(go.Segmenter(np.eye(4)))


def test_an_interrupted_update_loses_nothing():
    calls = itertools.count()

    def stop_once(step):
        if next(calls) == 0:
            raise KeyboardInterrupt

    tool = go.Segmenter(IMAGE, progress=stop_once)
    with pytest.raises(KeyboardInterrupt):
        tool.update(SEEDS)
    assert np.array_equal(tool.update(SEEDS).labels, go.segment(IMAGE, SEEDS, n_threads=1).labels)


def test_uncertainty_is_where_the_evidence_is_not():
    ramp = np.tile(np.clip(np.linspace(-1, 2, 120), 0, 1), (60, 1))
    seeds = np.zeros(ramp.shape, int)
    seeds[10:50, 5], seeds[10:50, 115] = 1, 2
    result = pickle.loads(pickle.dumps(go.segment(noisy(ramp, 0.02), seeds)))
    assert 45 < result.uncertainty.mean(axis=0).argmax() < 75
    assert result.uncertainty[:, :20].mean() < 0.1 < result.uncertainty[:, 50:70].mean()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "give seeds, a box"),
        ({"seeds": 0 * SEEDS}, "marks no pixel"),
        ({"seeds": SEEDS[1:]}, "shape|axes"),
        ({"box": (1, 2, 30, 40)}, "slices"),
        ({"box": np.s_[200:300, :]}, r"box\[0\]"),
        ({"box": np.s_[:, 1.5:9]}, "whole numbers"),
        ({"box": BOX, "seeds": 3 * SEEDS}, "only 1"),
        ({"box": BOX, "mask": SEEDS == 2}, "no pixel in the box"),
        ({"seeds": SEEDS, "mask": DISC[1:]}, "mask must have shape"),
        ({"seeds": SEEDS, "spacing": (1, 0)}, "spacing"),
    ],
)
@pytest.mark.filterwarnings("ignore:image has shape")
def test_bad_input_is_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        go.segment(IMAGE, **arguments)
