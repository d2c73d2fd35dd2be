"""Small numbers keep their say beside huge ones."""

import numpy as np
import pytest

import graphopt as go


def test_a_huge_pair_cost_does_not_round_away_a_small_one():
    found = go.minimize_binary([[0, 0], [1.0, 0]], [[0, 1]], [[1e20, 1e20 + 1e6], [3, 5]])
    assert (found.labels.tolist(), found.energy) == ([1, 0], 4)


def test_a_table_that_is_submodular_only_to_its_rounding_keeps_its_small_costs():
    found = go.minimize_binary([[0, 0], [1.0, 0]], [[0, 1]], [[1e20, 1e20], [0, 7]])
    assert (found.labels.tolist(), found.energy) == ([1, 0], 1)


def test_a_cost_that_both_labels_pay_decides_nothing():
    found = go.minimize_binary([[1e20, 1e20], [2, 0]], [[0, 1]], [[0, 1], [0, 0.0]])
    assert found.labels.tolist() == [1, 1]


def test_a_light_node_keeps_its_own_threshold():
    found = go.parametric_cut(0, [1e20, 5], 1, source_slope=[1e20, 1])
    assert found.thresholds.tolist() == [1, 4]


def test_a_huge_edge_leaves_no_rounding_in_later_cuts():
    found = go.parametric_cut([1e21, 0, 0], [0, 0, 9], [[1e20, 1]], source_slope=[0, 1, 0])
    assert found.cut(-1e21).source_side.tolist() == [True, False, False]
    assert found.cut(0).flow == 1


@pytest.mark.parametrize("graph", [None, np.eye(4, k=1) + np.eye(4, k=-1)])
def test_light_values_are_fitted_beside_a_heavy_one(graph):
    weights = [1, 1e40, 1, 1]
    fit = go.total_variation([0, 10, 30, 20], 1, graph=graph, data_weights=weights)
    assert fit.values.tolist() == [1, 10, 28, 21]


@pytest.mark.filterwarnings("ignore::graphopt.ConvergenceWarning")
def test_an_image_with_weights_over_forty_decades_has_the_level_sets_of_its_cuts():
    rng = np.random.default_rng(0)
    image, weights = rng.normal(size=(40, 40)), 10 ** rng.uniform(-20, 20, (40, 40))
    fit = go.total_variation(image, 0.3, data_weights=weights)
    assert fit.gap < 1e-3 * fit.objective
    for level in (-1, 0, 0.5):
        pull = weights * (image - level)
        cut = go.grid_cut(pull.clip(0), (-pull).clip(0), 0.3)
        side = fit.values > level
        steps = sum(np.diff(side, axis=axis).sum() for axis in (0, 1))
        paid = abs(pull[side != (pull > 0)]).sum() + 0.3 * steps
        assert paid == pytest.approx(cut.flow, rel=1e-12)
