"""A valid call of each public function, for tests that abuse them all alike."""

import numpy as np

import graphopt as go


def valid_calls(size=6, side=5):
    rng = np.random.default_rng(0)
    data = rng.normal(size=(2 * size, size)) + rng.normal(size=(2 * size, 1))
    cov, image = np.corrcoef(data.T), rng.random((side, side))
    seeds = np.zeros((side, side), int)
    seeds[0, 0], seeds[-1, -1], seeds[0, -1] = 1, 2, 3
    graph, weights = np.abs(cov), np.linspace(0.3, 0.1, size - 1)
    pairs = np.column_stack([np.arange(size - 1), np.arange(1, size)])
    potts, unary = 1 - np.eye(3), rng.random((side, side, 3))
    seeded = {"image": image, "seeds": seeds}
    return {
        go.graphical_lasso: {"cov": cov, "alpha": 0.1},
        go.graphical_lasso_path: {"cov": cov, "alphas": np.array([0.3, 0.1])},
        go.quadratic_graphical_lasso: {"cov": cov, "alpha": 0.1},
        go.banerjee_alpha: {"cov": cov, "n_samples": 9},
        go.scale_free: {"cov": cov, "alpha": 0.1},
        go.scale_free_path: {"cov": cov, "n_alphas": 3},
        go.reweighted_l1: {"cov": cov, "alpha": 0.1},
        go.degree_weights: {"n_variables": size},
        go.degree_penalty: {"x": cov, "weights": weights},
        go.degree_prox: {"z": cov, "weights": weights},
        go.isee: {"data": data},
        go.neighborhood_selection: {"data": data, "alpha": 0.1},
        go.learn_network: {"data": data, "n_alphas": 4},
        go.joint_graphical_lasso: {"covs": np.array([cov, cov**2]), "alpha": 0.1, "coupling": 0.05},
        go.latent_graphical_lasso: {"cov": cov, "alpha": 0.2, "rank_penalty": 0.5},
        go.learn_networks: {"tables": data, "by": np.arange(2 * size) % 2},
        go.edge_tests: {"data": data},
        go.compare_networks: {"data_a": data, "data_b": data[1:] ** 3},
        go.bootstrap_network: {"data": data, "n_resamples": 2, "alpha": 0.2},
        go.check_network: {"data": data, "n_controls": 1, "n_splits": 1, "alpha": 0.2},
        go.learn_lagged_network: {"data": data},
        go.rank_edges: {"data": data},
        go.select_edges: {
            "scores": cov,
            "threshold": 0.2,
            "coupling": np.array([[0, 1, 1, 2, 1.0]]),
        },
        go.select_edges_path: {"scores": cov, "coupling": np.array([[0, 1, 1, 2, 1.0]])},
        go.parametric_cut: {"source": image, "sink": 0.5, "edges": 0.2, "source_slope": image},
        go.total_variation: {"values": image, "weight": 0.1, "data_weights": 1 - image},
        go.max_flow: {"capacities": graph, "source": 0, "sink": 1},
        go.grid_cut: {"source": image, "sink": 1 - image, "edges": 0.2},
        go.grid_offsets: {"ndim": 2},
        go.minimize_binary: {"unary": data[:size, :2], "pairs": pairs, "pairwise": potts[:2, :2]},
        go.minimize_energy: {"unary": unary, "pairwise": potts},
        go.alpha_expansion: {"unary": unary, "pairwise": potts},
        go.alpha_beta_swap: {"unary": unary[0], "pairs": pairs[: side - 1], "weights": 0.2},
        go.graph_cut: seeded,
        go.segment: seeded,
        go.image_graph: {"image": image},
        go.random_walker: seeded,
        go.random_walker_graph: {"weights": graph, "seeds": np.arange(size) % 3},
        go.propagate_labels: {"graph": graph, "seeds": np.arange(size) % 3},
        go.neighbor_graph: {"features": data},
        go.datasets.scale_free_precision: {"p": size},
        go.datasets.fixed_degree_precision: {"p": size},
        go.datasets.band_precision: {"p": size},
        go.datasets.block_precision: {"p": size},
        go.datasets.sample: {"precision": cov, "n": 3},
        go.metrics.edge_scores: {"found": graph > 0.4, "truth": graph > 0.5},
        go.metrics.roc_curve: {"path": [graph > 0.4], "truth": graph > 0.5},
    }


def numbers_of(result):
    """Every number of an answer that does not depend on the clock."""
    if isinstance(result, go.Network):
        return numbers_of(result._matrix)
    if isinstance(result, go.History) or result is None:
        return np.empty(0)
    if isinstance(result, (go.Cut, go.Labeling, go.CutOut, go.Walk, go.Propagation)):
        fields = ("flow", "source_side", "labels", "energy", "probabilities")
        return numbers_of([getattr(result, field, None) for field in fields])
    if isinstance(result, (go.ParametricCut, go.EdgePath)):
        return numbers_of(result.thresholds)
    if isinstance(result, go.Denoised):
        return numbers_of([result.values, result.objective, result.gap])
    if isinstance(result, go.BoundedLabeling):
        return numbers_of([result.labels, result.energy, result.lower_bound])
    if isinstance(result, (go.EdgeTests, go.Comparison, go.Bootstrap)):
        return numbers_of(list(result._columns.values()))
    if isinstance(result, go.NetworkCheck):
        return numbers_of([result.network, result.null_counts, result.overlaps])
    if isinstance(result, go.JointNetworks):
        return numbers_of(result.networks)
    if isinstance(result, go.LaggedNetwork):
        return numbers_of([result.effects, result.contemporaneous])
    if isinstance(result, go.Ranking):
        return numbers_of(result.scores)
    if isinstance(result, (list, tuple)):
        return np.concatenate([np.empty(0), *map(numbers_of, result)])
    return np.ravel(result.toarray() if hasattr(result, "toarray") else result).astype(float)
