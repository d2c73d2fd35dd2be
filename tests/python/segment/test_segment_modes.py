import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage
from skimage import data

import graphopt as go
import label_cases as cases
from label_cases import dice, object_overlap


def square(side=120):
    truth, seeds = np.zeros((side, side), bool), np.zeros((side, side), int)
    truth[40:80, 40:80], seeds[58:62, 50:70], seeds[105, 10:110] = True, 1, 2
    return 100 + 20 * truth + np.random.default_rng(0).normal(size=truth.shape), seeds, truth


def energy_of(result, sides):
    terms = result.terms
    own = sides.ravel()[terms.pixels]
    differ = own[terms.pairs[:, 0]] != own[terms.pairs[:, 1]]
    return terms.unary[np.arange(len(own)), own].sum() + terms.weights[differ].sum()


class TestObjects:
    @pytest.mark.parametrize("mode", ["objects", "tissue", "instances"])
    @pytest.mark.parametrize(("value", "side"), [(65535, 3), (-9999, 25), (-3e38, 3)])
    def test_a_saturated_or_no_data_spot_changes_nothing_else(self, mode, value, side):
        image, seeds, truth = square()
        image[5 : 5 + side, 5 : 5 + side] = value
        wrong = (go.segment(image, seeds, mode=mode).labels == 1) != truth
        assert wrong[35:].mean() < 0.01

    def test_a_brown_gland_is_not_white_lumen(self):
        seeds = np.zeros((512, 512), int)
        seeds[100:104, 30:180] = seeds[120:250, 410:414] = 1
        seeds[330:450, 200:204] = seeds[100:280, 480:484] = 2
        seeds[330:400, 10:14] = seeds[150:170, 352:356] = 3
        labels = go.segment(data.immunohistochemistry(), seeds).labels
        assert np.mean(labels[330:480, 70:135] == 1) > 0.9

    def test_a_rectangle_is_clipped_and_a_slice_that_wraps_is_named(self):
        disc = np.hypot(*(np.indices((120, 160)).T - [60, 80]).T) < 50
        image = 100 * disc + 8 * cases.smooth_noise(disc.shape, 0, 0)
        clipped = go.segment(image, rect=(25.5, -6, 109, 132)).labels
        assert np.array_equal(clipped, go.segment(image, box=np.s_[:, 25:135]).labels)
        assert np.mean((clipped == 1) != disc) < 0.01
        with pytest.warns(UserWarning, match="rect="):
            go.segment(image, box=np.s_[-6:126, 25:100])
        with pytest.raises(ValueError, match="rect="):
            go.segment(image, box=np.s_[-6:90, 25:100])
        with pytest.raises(ValueError, match="holds no pixel"):
            go.segment(image, rect=(170, 0, 10, 10))

    @pytest.mark.parametrize("axis", [0, 2])
    def test_thick_slices_follow_their_own_strokes(self, axis):
        z, y, x = np.indices((6, 90, 90))
        radius = np.hypot(y - 45, x - 45 + 7 * (z % 2))
        truth = 1 + (radius > 14) + (radius > 19)
        image = np.choose(truth - 1, [1, 0.3, 0.45]) + 0.05 * cases.smooth_noise(z.shape, 0, 0)
        seeds = truth * np.isin(radius.round(), (8, 16, 26))
        image, seeds, truth = (np.moveaxis(a, 0, axis) for a in (image, seeds, truth))
        result = go.segment(image, seeds, spacing=np.roll([7, 1, 1], axis))
        assert dice(result.labels, truth, (1, 2)) > 0.95
        assert energy_of(result, result.labels - 1) == pytest.approx(result.energy)

    def test_objects_drawn_in_different_slices_stay_in_all(self):
        truth = np.full((8, 60, 90), 3)
        truth[:, 15:45, 10:35], truth[:, 15:45, 55:80] = 1, 2
        seeds = np.zeros_like(truth)
        seeds[1, 30, 15:30], seeds[6, 30, 60:75], seeds[(1, 6), 5] = 1, 2, 3
        image = truth % 3 + 0.1 * cases.smooth_noise(truth.shape, 0, 0)
        assert dice(go.segment(image, seeds, spacing=(5, 1, 1)).labels, truth, (1, 2)) > 0.95


class TestTissue:
    @pytest.mark.parametrize(
        ("shape", "noise", "drift"),
        [((200, 200), 0.1, 0), ((200, 200), 0.2, 0.3), ((48,) * 3, 0.4, 0.2)],
    )
    def test_classes_drawn_in_a_corner_are_found_everywhere(self, shape, noise, drift):
        image, seeds, truth = cases.folds(shape, noise, drift, 7)
        medians = [np.median(image[seeds == k]) for k in (1, 2, 3)]
        nearest = 1 + np.abs(image[..., None] - medians).argmin(axis=-1)
        result = go.segment(image, seeds, mode="tissue")
        assert dice(result.labels, truth, (1, 2, 3)) > max(
            0.93, dice(nearest, truth, (1, 2, 3)) - 0.005
        )
        assert energy_of(result, result.labels - 1) == pytest.approx(result.energy)
        is_wrong = result.labels != truth
        assert result.uncertainty[is_wrong].mean() > 2 * result.uncertainty[~is_wrong].mean()

    def test_texture_parts_classes_of_one_brightness(self):
        truth = 1 + (cases.smooth_noise((200, 200), 25, 0) > 0)
        stripes = [cases.smooth_noise(truth.shape, sigma, 1) for sigma in ((0, 2), (2, 0))]
        seeds = cases.lines_on(truth, np.indices(truth.shape)[1] % 60 == 30, 4)
        found = go.segment(np.choose(truth - 1, stripes), seeds, mode="tissue").labels
        assert np.mean(found == truth) > 0.95


class TestInstances:
    @pytest.mark.parametrize(
        ("shape", "kind", "least"),
        [
            ((200, 200), "nuclei", 0.8),
            ((200, 200), "walled", 0.88),
            ((200, 200), "sheet", 0.92),
            ((48,) * 3, "nuclei", 0.75),
        ],
    )
    def test_touching_objects_are_parted(self, shape, kind, least):
        image, seeds, truth = cases.cells(shape, 50 if len(shape) == 2 else 20, kind, 0.1, 5)
        result = go.segment(image, seeds, mode="instances")
        assert object_overlap(result.labels, truth) > least
        assert energy_of(result, 1 * (result.labels == seeds.max())) >= result.energy - 1e-6

    def test_thousands_of_labels_need_no_table_of_pixels_by_labels(self):
        truth = np.arange(1, 6401).reshape(80, 80).repeat(6, 0).repeat(6, 1)
        seeds = truth * (np.indices(truth.shape) % 6 == 3).all(axis=0)
        tracemalloc.start()
        labels = go.segment(truth % 7 + truth // 80 % 2 / 2, seeds, mode="instances").labels
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert np.mean(labels == truth) > 0.8
        assert peak < 200 * truth.size


class TestPrior:
    IMAGE, _, TRUTH = square()
    ROUGH = np.roll(cases.roughened(TRUTH, 0.1, 0), 3, axis=0)
    SOFT = ndimage.gaussian_filter(1.0 * ROUGH, 3)

    @pytest.mark.parametrize("mode", ["objects", "tissue"])
    @pytest.mark.parametrize(
        "prior",
        [
            ROUGH,
            ROUGH * np.uint8(255),
            SOFT,
            (255 * SOFT).astype(np.uint8),
            2 - ROUGH,
            np.array([SOFT, 1 - SOFT]),
            np.dstack([SOFT, 1 - SOFT]),
        ],
    )
    def test_each_form_snaps_to_the_image(self, prior, mode):
        assert dice(self.ROUGH, self.TRUTH, (1,)) < 0.93
        labels = go.segment(self.IMAGE, prior=prior, mode=mode).labels
        assert dice(labels, 2 - self.TRUTH, (1, 2)) > 0.99

    def test_it_keeps_one_of_two_like_objects_and_a_stroke_adds_the_other(self):
        image, prior = np.hstack([self.IMAGE] * 2), np.hstack([self.ROUGH, 0 * self.ROUGH])
        tool, seeds = go.Segmenter(image, prior=prior), np.zeros(image.shape, int)
        assert not np.any(tool.update().labels[:, 120:] == 1)
        for label in (1, 7):
            seeds[60, 170:190] = label
            assert dice(tool.update(seeds).labels[:, 120:] == label, self.TRUTH, (1,)) > 0.95

    def test_instances_from_rough_labels_or_from_dots_and_a_foreground(self):
        image, seeds, truth = cases.cells((200, 200), 30, "nuclei", 0.1, 5)
        rough = ndimage.shift(truth, (2, -2), order=0, mode="nearest")
        found = go.segment(image, prior=rough, mode="instances").labels
        assert object_overlap(found, truth) > object_overlap(rough, truth) + 0.1
        for dots in (seeds, seeds * (truth > 0)):
            found = go.segment(image, dots, prior=rough > 0, mode="instances").labels
            assert object_overlap(found, truth) > 0.8
            assert found.max() == truth.max() + 1

    def test_mistakes_are_named(self):
        for prior, words in (
            (8 * self.SOFT - 4, "sigmoid"),
            (self.SOFT[1:], "shape"),
            (np.nan * self.SOFT, "NaN"),
        ):
            with pytest.raises(ValueError, match=words):
                go.segment(self.IMAGE, prior=prior)
        with pytest.raises(ValueError, match="a dot for each"):
            go.segment(self.IMAGE, prior=self.ROUGH, mode="instances")
        with pytest.raises(ValueError, match="only with mode 'objects'"):
            go.segment(self.IMAGE, rect=(1, 1, 9, 9), mode="tissue")


@pytest.mark.filterwarnings("ignore::UserWarning")
@given(
    st.lists(st.integers(1, 9), min_size=1, max_size=3),
    st.sampled_from(["objects", "tissue", "instances"]),
    st.sampled_from([0, 1, 1e-200, 1e100]),
    st.booleans(),
    st.integers(0, 2**32 - 1),
)
def test_any_small_image_obeys_its_seeds_and_its_mask_on_any_threads(
    shape, mode, scale, has_prior, seed
):
    rng = np.random.default_rng(seed)
    mask, seeds = (
        rng.random(shape) < rng.choice([0.6, 2]),
        rng.integers(1, 5, shape) * (rng.random(shape) < 0.2),
    )
    mask.flat[0], seeds.flat[0] = True, 1
    image = np.where(mask[..., None], scale * rng.normal(size=(*shape, rng.integers(1, 4))), np.nan)
    options = {
        "mode": mode,
        "mask": mask,
        "channel_axis": -1,
        "spacing": rng.choice([1, 4], len(shape)),
    }
    options["prior"] = rng.random(shape) if has_prior else None
    result, again = (go.segment(image, seeds, n_threads=n, **options) for n in (1, 2))
    assert np.array_equal(result.labels, again.labels)
    assert np.array_equal(result.labels[mask & (seeds > 0)], seeds[mask & (seeds > 0)])
    assert not result.labels[~mask].any()
    assert np.isin(result.labels[mask], [*result.classes, *[0] * (mode == "instances")]).all()
    assert np.all((result.uncertainty >= 0) & (result.uncertainty <= 1))
    assert np.isfinite(result.energy)
