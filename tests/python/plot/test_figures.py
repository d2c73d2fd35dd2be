import itertools

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text
from scipy.spatial.distance import pdist, squareform

import graphopt as go
from workloads import band_precision, questionnaire_precision, sample

SCALES = {scale: [f"{scale}{k}" for k in range(5)] for scale in "ACENO"}
ANSWERS = pd.DataFrame(
    sample(questionnaire_precision(0), 2000, 0), columns=[*itertools.chain(*SCALES.values())]
)
NETWORK = go.learn_network(ANSWERS, method="stepwise")


def drawn(draw, *arguments, inches=(8, 7), **options):
    ax = draw(*arguments, ax=Figure(inches, layout="constrained").subplots(), **options)
    ax.figure.draw_without_rendering()
    return ax


@pytest.mark.parametrize(
    ("size", "name"), [(13, "a rather long name {}"), (25, "item_{}_reversed"), (60, "G{}")]
)
def test_every_node_is_named_and_no_names_overlap(size, name):
    data = sample(go.datasets.scale_free_precision(size), 400, 0)
    ax = drawn(
        go.plot.network, go.learn_network(data, names=map(name.format, range(size)), n_edges=size)
    )
    boxes = [Text.get_window_extent(text) for text in ax.texts]
    assert len(boxes) == size
    assert not any(a.padded(-1).overlaps(b.padded(-1)) for a, b in itertools.combinations(boxes, 2))
    assert all(ax.bbox.contains(*corner) for box in boxes for corner in box.corners())
    assert all(text.arrow_patch is None and text.get_fontsize() >= 6 for text in ax.texts)


def test_the_layout_gathers_each_scale_and_keeps_nodes_apart():
    apart = squareform(pdist(list(go.plot.layout(NETWORK).values()))) + np.diag(np.full(25, np.inf))
    assert np.mean(apart.argmin(axis=1) // 5 == np.arange(25) // 5) > 0.85
    assert apart.min() > 0.9


def test_groups_come_in_any_form_and_get_a_legend():
    by_node = {name: scale for scale, names in SCALES.items() for name in names}
    for groups in (SCALES, by_node, pd.Series(by_node), list(by_node.values())):
        ax = drawn(go.plot.network, NETWORK, groups=groups, positions=ANSWERS[:2].T)
        colours = ax.collections[1].get_facecolors().reshape(5, 5, 4)
        assert np.all(colours == colours[:, :1])
        assert len(np.unique(colours[:, 0], axis=0)) == 5
        assert [text.get_text() for text in ax.get_legend().texts] == list(SCALES)
    with pytest.raises(ValueError, match="'A9'"):
        go.plot.network(NETWORK, groups={"A": ["A0", "A9"]})


def test_a_shared_layout_holds_in_any_order_and_a_cutoff_hides_edges():
    other = go.learn_network(ANSWERS.iloc[:500, ::-1])
    places = go.plot.layout(NETWORK, other)
    ax = drawn(go.plot.network, other, positions=places, cutoff=0.1)
    assert np.array_equal(ax.collections[1].get_offsets(), [places[name] for name in other.names])
    assert len(ax.collections[0].get_segments()) == sum(abs(e.weight) >= 0.1 for e in other.edges())


def test_a_large_network_names_hubs_and_its_matrix_shows_every_entry_in_order():
    order = np.random.default_rng(0).permutation(450)
    network = go.graphical_lasso(np.linalg.inv(band_precision(450))[np.ix_(order, order)], 0.4)
    assert len(drawn(go.plot.network, network).texts) == 16
    rows, columns = drawn(go.plot.precision, network).collections[0].get_offsets().T
    assert len(rows) == 2 * network.n_edges
    assert np.abs(rows - columns).mean() < 2


def test_intervals_are_those_of_the_surest_pairs():
    tests = go.edge_tests(ANSWERS)
    wanted = tests.to_frame()[:10].sort_values("estimate")
    ax = drawn(go.plot.intervals, tests, n_pairs=10)
    assert np.array_equal(
        np.array(ax.collections[0].get_segments())[..., 0], wanted[["lower", "upper"]]
    )
    assert ax.get_yticklabels()[0].get_text() == " \N{EN DASH} ".join(wanted.iloc[0, :2])
    drawn_again = go.bootstrap_network(ANSWERS, n_resamples=3, alpha=0.1)
    assert (
        len(drawn(go.plot.intervals, drawn_again, n_pairs=70).collections[0].get_segments()) == 70
    )


def test_a_difference_shows_the_pair_that_changed():
    a = sample(band_precision(6), 3000, 0)
    b, places = a * [-1, 1, 1, 1, 1, 1], np.c_[np.arange(6), np.arange(6) % 2]
    for given in ([go.compare_networks(a, b)], [go.learn_network(x, alpha=0.1) for x in (a, b)]):
        ax = drawn(go.plot.difference, *given, positions=places, cutoff=0.3)
        assert np.array_equal(ax.collections[0].get_segments(), [places[:2]])
        assert len(ax.collections[-1].get_segments()) >= 4


def test_conditions_share_one_layout_and_scale():
    found = go.learn_networks(
        {"few": ANSWERS[:300], "many": ANSWERS[300:]}, alpha=0.1, coupling=0.02
    )
    axes = go.plot.conditions(found, axes=Figure((12, 6)).subplots(1, 2), groups=SCALES)
    assert [ax.get_title() for ax in axes] == ["few", "many"]
    assert np.array_equal(*(ax.collections[1].get_offsets() for ax in axes))
    assert [len(ax.collections[0].get_segments()) for ax in axes] == [n.n_edges for n in found]
    faded = go.plot.conditions(found, axes=Figure((12, 6)).subplots(1, 2), fade_shared=True)
    assert sum(len(ax.collections[0].get_segments()) for ax in faded) == len(
        found.differing_edges()
    )
