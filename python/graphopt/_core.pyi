from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

_Floats: TypeAlias = NDArray[np.float64]
_Ints: TypeAlias = NDArray[np.int32]
_Parts: TypeAlias = tuple[_Floats, _Ints, _Ints]
_Fields: TypeAlias = dict[str, Any]

# base
version: str

class UnboundedError(ValueError): ...

class Control:
    def __init__(
        self,
        n_threads: int,
        progress: Callable[[str, int, int, float], None] | None,
        main_thread: bool,
        /,
    ) -> None: ...

def forget_other_threads() -> None: ...
def config() -> _Fields: ...
def require_memory(bytes: float, purpose: str, way_out: str) -> None: ...
def default_threads() -> int: ...
def available_vector_kernels() -> list[str]: ...
def use_vector_kernels(name: str, /) -> None: ...
def use_lapack(name: str, capsules: _Fields, /) -> None: ...
def use_eigen() -> None: ...
def grid_offsets(axes: int, neighbors: int, /) -> list[list[int]]: ...
def image_weights(
    image: _Floats, spacing: list[float], neighbors: int, beta: float, control: Control, /
) -> list[_Floats]: ...

# flow: each submodule has FlowNetwork, grid_cut and max_flow for one type of capacity, and the
# 64-bit ones have minimize_binary
int32: Any
int64: Any
float32: Any
float64: Any
FlowSolver: Any

_Labeling: TypeAlias = tuple[_Ints, float, int, bool]

def minimize_by_moves(
    unary: _Floats,
    pairwise: _Floats | None,
    pairs: _Ints | None,
    weights: list[_Floats],
    offsets: list[tuple[int, ...]],
    label_costs: list[tuple[list[int], float]],
    swap: bool,
    init: _Ints | None,
    max_iter: int,
    solver: Any,
    control: Control,
    /,
) -> _Labeling: ...
def graph_cut(
    image: _Floats,
    seeds: _Ints,
    spacing: list[float],
    neighbors: int,
    beta: float,
    region_weight: float,
    max_iter: int,
    solver: Any,
    control: Control,
    /,
) -> tuple[_Labeling, float, int]: ...
def select_edges(
    scores: _Floats,
    threshold: _Floats,
    absolute: bool,
    ends: _Ints,
    prices: _Floats,
    solver: Any,
    control: Control,
    /,
) -> _Ints: ...
def select_best_edges(scores: _Floats, count: int, absolute: bool, /) -> _Ints: ...

# walk
def random_walker(
    image: _Floats, seeds: _Ints, spacing: list[float], beta: float, settings: _Fields, /
) -> _Fields: ...
def random_walker_graph(weights: _Parts, seeds: _Ints, settings: _Fields, /) -> _Fields: ...

# precision
def glasso_solvers() -> list[str]: ...
def graphical_lasso(cov: _Floats, alpha: float, settings: _Fields, /) -> _Fields: ...
def weighted_graphical_lasso(cov: _Floats, alpha: _Floats, settings: _Fields, /) -> _Fields: ...
def graphical_lasso_path(
    cov: _Floats, alphas: list[float], settings: _Fields, /
) -> list[_Fields]: ...
def graphical_lasso_with_budget(cov: _Floats, budget: float, settings: _Fields, /) -> _Fields: ...
def quadratic_graphical_lasso(
    cov: _Floats, alpha: float, settings: _Fields, /
) -> tuple[_Parts, float, float, int, str]: ...
def banerjee_alpha(variances: _Floats, n_samples: float, level: float, /) -> float: ...
def default_alphas(
    cov: _Floats, count: int, min_ratio: float, settings: _Fields, /
) -> list[float]: ...
def sparse_log_determinant(matrix: _Parts, control: Control, /) -> float: ...
def sparse_inverse(matrix: _Parts, control: Control, /) -> _Floats: ...

# prior
def degree_weights(h: _Floats, /) -> _Floats: ...
def sqrt_weights(count: int, beta: float, /) -> _Floats: ...
def log_weights(count: int, beta: float, epsilon: float, /) -> _Floats: ...
def geometric_weights(count: int, decay: float, /) -> _Floats: ...
def degree_penalty(x: _Floats, weights: _Floats, /) -> float: ...
def degree_prox(
    z: _Floats,
    weights: _Floats,
    method: int,
    tol: float | None,
    max_iter: int | None,
    history: bool,
    control: Control,
    /,
) -> tuple[_Floats, str, float, list[tuple[float, float, float]]]: ...
def scale_free_path(
    cov: _Floats, alphas: list[float], weights: _Floats, settings: _Fields, /
) -> list[_Fields]: ...
def scale_free_alphas(
    cov: _Floats, weights: _Floats, count: int, min_ratio: float, settings: _Fields, /
) -> list[float]: ...
def reweighted_l1(
    cov: _Floats, alpha: float, epsilon: float, beta: float | None, settings: _Fields, /
) -> _Fields: ...

# regression
def standardize(data: _Floats, /) -> tuple[_Floats, _Floats]: ...
def regress_columns(
    columns: _Floats,
    alpha: float,
    first: int,
    count: int,
    scaled: bool,
    max_iter: int,
    control: Control,
    /,
) -> tuple[_Parts, int, bool]: ...
def neighborhood_graph(coefficients: _Parts, both: bool, /) -> _Parts: ...
def isee_alpha(rows: int, cols: int, /) -> float: ...
def isee(
    columns: _Floats,
    coefficients: _Parts,
    threshold: float | None,
    permutations: int,
    seed: int,
    control: Control,
    /,
) -> _Fields: ...

# statistics
def learn_from_data(data: _Floats, settings: _Fields, /) -> _Fields: ...
def learn_from_covariance(
    cov: _Floats, n_samples: float, standardize: bool, settings: _Fields, /
) -> _Fields: ...
def solve_resample(
    data: _Floats, rows: list[int], alphas: list[float], held_out: bool, settings: _Fields, /
) -> tuple[list[float], list[_Parts]]: ...
def correlation_factor(data: _Floats, settings: _Fields, /) -> _Floats: ...

screened_share: float
largest_always_dense: int

def large_pairs(
    data: _Floats, threshold: float, split: int, settings: _Fields, /
) -> tuple[_Ints, _Ints, _Floats, bool]: ...
def rank_edges(
    data: _Floats, regulators: tuple[int, ...] | None, seed: int, control: Control, /
) -> _Floats: ...
def edge_tests(values: _Floats, n_samples: float | None, settings: _Fields, /) -> _Fields: ...
def compare_networks(a: _Floats, b: _Floats, settings: _Fields, /) -> _Fields: ...
def joint_graphical_lasso(
    covs: list[_Floats], alpha: float, coupling: float, settings: _Fields, /
) -> _Fields: ...
def latent_graphical_lasso(
    cov: _Floats, alpha: float, rank_penalty: float, settings: _Fields, /
) -> _Fields: ...
def learn_networks(
    tables: list[_Floats], scales: list[_Floats], settings: _Fields, /
) -> _Fields: ...
def learn_latent_network(
    values: _Floats, n_samples: float | None, settings: _Fields, /
) -> _Fields: ...
def fit_on_graph(data: _Floats, graph: _Parts, settings: _Fields, /) -> _Fields: ...

class Segmenter:
    def __init__(
        self, values: Any, spacing: list[float], box: Any, mask: Any, control: Any
    ) -> None: ...
    def update(self, seeds: Any, control: Any) -> tuple[Any, ...]: ...
