from collections.abc import Callable
from enum import Enum
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

_Floats: TypeAlias = NDArray[np.float64]
_Ints: TypeAlias = NDArray[np.int32]
_Parts: TypeAlias = tuple[_Floats, _Ints, _Ints]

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
    def send_tasks_through(
        self, hook: Callable[[str, Any, list[bytes]], list[bytes]], /
    ) -> None: ...

class RandomBits:
    def __init__(self, capsule: object, /) -> None: ...

def run_task(shared: Any, task: bytes, control: Control, /) -> bytes: ...
def forget_other_threads() -> None: ...
def config() -> dict[str, Any]: ...
def require_memory(bytes: float, purpose: str, way_out: str) -> None: ...
def default_threads() -> int: ...
def available_vector_kernels() -> list[str]: ...
def use_vector_kernels(name: str, /) -> None: ...
def use_lapack(name: str, capsules: dict[str, Any], /) -> None: ...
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

def plain_grid_cut(source: Any, sink: Any, edges: Any, reverse: Any) -> tuple[Any, ...] | None: ...
def plain_dense_flow(matrix: Any, source: Any, sink: Any) -> tuple[Any, ...] | None: ...
def plain_sparse_flow(
    starts: Any, heads: Any, values: Any, source: Any, sink: Any
) -> tuple[Any, ...] | None: ...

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

class EnergyMethod(Enum):
    enumeration = ...
    cut = ...
    layered_cut = ...
    elimination = ...
    roof_duality = ...
    fusion = ...

def minimize_energy(
    unary: _Floats,
    pairs: _Ints,
    tables: _Floats | None,
    weights: _Floats,
    tol: float,
    time_limit: float,
    seed: int,
    control: Control,
    /,
) -> tuple[_Ints, float, float, NDArray[np.uint8], EnergyMethod]: ...

_Parametric = tuple[bool, _Floats, _Floats, _Floats, _Floats]

def parametric_grid_cut(
    terminals: list[_Floats],
    edges: list[_Floats],
    reverse: list[_Floats],
    offsets: list[tuple[int, ...]],
    bounds: tuple[float, float],
    control: Control,
    /,
) -> _Parametric: ...
def parametric_graph_cut(
    terminals: list[_Floats],
    tails: _Ints | None,
    starts: _Ints | None,
    heads: _Ints,
    capacities: _Floats,
    bounds: tuple[float, float],
    control: Control,
    /,
) -> _Parametric: ...
def total_variation(
    values: _Floats,
    data_weights: _Floats | None,
    pairs: _Ints | None,
    weights: list[_Floats],
    offsets: list[tuple[int, ...]],
    control: Control,
    /,
) -> tuple[_Floats, float, float]: ...
def move_any_field(
    unary: _Floats,
    pairs: _Ints,
    tables: _Floats | None,
    weights: _Floats,
    swap: bool,
    init: _Ints | None,
    max_iter: int,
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
def edge_thresholds(
    scores: _Floats, absolute: bool, ends: _Ints, prices: _Floats, control: Control, /
) -> _Floats: ...
def select_best_edges(scores: _Floats, count: int, absolute: bool, /) -> _Ints: ...

# walk
class WalkSolver(Enum):
    auto = ...
    direct = ...
    multigrid = ...
    diagonal = ...

class WalkOptions:
    tol: float
    max_iter: int
    certify: bool
    probabilities: bool
    solver: WalkSolver
    allow_centering: bool
    control: Control

class Walk:
    labels: _Ints
    probabilities: _Floats
    unreached: int
    converged: bool
    n_iter: int
    error_bound: float
    stop_reason: str
    solver: WalkSolver
    centered: bool

def random_walker(
    image: _Floats, seeds: _Ints, spacing: list[float], beta: float, options: WalkOptions, /
) -> Walk: ...

class SizeSource(Enum):
    none = ...
    seeds = ...
    graph = ...

class Propagation:
    labels: _Ints
    scores: _Floats
    unreached: int
    converged: bool
    sizes_from: SizeSource
    class_shares: list[float]
    self_training: float | None
    held_out: int

def propagate_labels(
    weights: Any, seeds: _Ints, rounds: int | None, control: Control, /
) -> Propagation: ...
def random_walker_graph(weights: _Parts, seeds: _Ints, options: WalkOptions, /) -> Walk: ...

# segment
ANY_OBJECT: int

MANY_OBJECTS: int

class SegmentMode(Enum):
    auto = ...
    objects = ...
    tissue = ...
    instances = ...

class Segmenter:
    def __init__(
        self,
        values: Any,
        spacing: list[float],
        box: Any,
        mask: Any,
        confidence: Any,
        prior_weight: float,
        mode: SegmentMode,
        prior: Any,
        background: int | None,
        control: Any,
    ) -> None: ...
    def update(self, seeds: Any, control: Any) -> tuple[Any, ...]: ...

# precision
class Route(Enum):
    auto = ...
    dense = ...
    sparse = ...

class SolveOptions:
    penalize_diagonal: bool
    tol: float
    max_iter: int | None
    history: bool
    names: list[str]
    control: Control

class GlassoOptions(SolveOptions):
    solver: str
    groups: list[int]
    route: Route

class PrecisionResult:
    precision: _Parts | None
    alpha: float
    gap: float
    trace_and_penalty: float
    n_iter: int
    stop_reason: str
    history: list[tuple[float, float, float]]

class QuadraticResult:
    precision: _Parts
    objective: float
    gap: float
    n_iter: int
    stop_reason: str

def glasso_solvers() -> list[str]: ...
def graphical_lasso(
    cov: _Floats, alpha: float, options: GlassoOptions, init: _Parts | None, /
) -> PrecisionResult: ...
def weighted_graphical_lasso(
    cov: _Floats, alpha: _Floats, options: GlassoOptions, init: _Parts | None, /
) -> PrecisionResult: ...
def graphical_lasso_path(
    cov: _Floats, alphas: list[float], options: GlassoOptions, init: _Parts | None, /
) -> list[PrecisionResult]: ...
def graphical_lasso_with_budget(
    cov: _Floats, budget: float, options: GlassoOptions, init: _Parts | None, /
) -> PrecisionResult: ...
def quadratic_graphical_lasso(
    cov: _Floats, alpha: float, options: SolveOptions, /
) -> QuadraticResult: ...
def default_alphas(
    cov: _Floats, count: int, min_ratio: float, options: GlassoOptions, /
) -> list[float]: ...
def banerjee_alpha(variances: _Floats, n_samples: float, level: float, /) -> float: ...
def sparse_log_determinant(matrix: _Parts, control: Control, /) -> float: ...
def sparse_inverse(matrix: _Parts, control: Control, /) -> _Floats: ...

# prior
class ProxMethod(Enum):
    dual = ...
    mnp = ...
    subgradient = ...

def degree_weights(h: _Floats, /) -> _Floats: ...
def sqrt_weights(count: int, beta: float, /) -> _Floats: ...
def log_weights(count: int, beta: float, epsilon: float, /) -> _Floats: ...
def geometric_weights(count: int, decay: float, /) -> _Floats: ...
def degree_penalty(x: _Floats, weights: _Floats, /) -> float: ...
def degree_prox(
    z: _Floats,
    weights: _Floats,
    method: ProxMethod,
    tol: float | None,
    max_iter: int | None,
    history: bool,
    control: Control,
    /,
) -> tuple[_Floats, str, float, list[tuple[float, float, float]]]: ...
def scale_free_path(
    cov: _Floats,
    alphas: list[float],
    weights: _Floats,
    options: GlassoOptions,
    init: _Parts | None,
    /,
) -> list[PrecisionResult]: ...
def scale_free_alphas(
    cov: _Floats, weights: _Floats, count: int, min_ratio: float, options: SolveOptions, /
) -> list[float]: ...
def reweighted_l1(
    cov: _Floats,
    alpha: float,
    epsilon: float,
    beta: float | None,
    options: SolveOptions,
    init: _Parts | None,
    /,
) -> PrecisionResult: ...

# two penalties
class Tie(Enum):
    group = ...
    fused = ...
    fused_all = ...

class JointOptions(SolveOptions):
    tie: Tie
    weights: _Floats
    starts: list[_Parts]
    conditions: list[str]

class JointResult:
    precisions: list[_Parts]
    objective: float
    gap: float
    n_iter: int
    stop_reason: str

class LatentResult:
    precision: _Parts
    loadings: _Floats
    factor_covariances: _Floats
    objective: float
    gap: float
    n_iter: int
    stop_reason: str

def joint_graphical_lasso(
    covs: list[_Floats], alpha: float, coupling: float, options: JointOptions, /
) -> JointResult: ...
def latent_graphical_lasso(
    cov: _Floats, alpha: float, rank_penalty: float, options: SolveOptions, init: _Parts | None, /
) -> LatentResult: ...

# data
class CorrelationKind(Enum):
    pearson = ...
    spearman = ...
    kendall = ...
    nonparanormal = ...
    polychoric = ...
    auto = ...
    counts = ...
    compositional = ...

class ColumnKind(Enum):
    unknown = ...
    continuous = ...
    ordinal = ...
    zero_inflated = ...
    count = ...

class MissingValues(Enum):
    pairwise = ...
    em = ...

class DataSummary:
    retained: _Floats
    effective_rows: float
    tail_freedom: float
    differenced: list[int]
    prewhitened: bool

class Diagnosis:
    autocorrelation: float
    heavy_tails: bool
    sparse: bool
    counts: bool
    constant_sum: bool

class ObservationOptions:
    kind: CorrelationKind
    standardize: bool
    most_held: int
    kinds: list[ColumnKind]
    missing: MissingValues
    covariates: _Floats
    subjects: list[int]
    time_series: bool
    times: list[int]

class Observations:
    def __init__(self, rows: _Floats, options: ObservationOptions) -> None: ...
    @staticmethod
    def of_covariance(
        cov: _Floats, n_samples: float, standardize: bool, names: list[str], /
    ) -> Observations: ...
    def deviations(self) -> _Floats: ...
    def kinds(self) -> list[ColumnKind]: ...
    def in_units(self, units: _Floats, /) -> Observations: ...

def with_shared_kinds(tables: list[Observations], /) -> list[Observations]: ...
def diagnose(observations: Observations, /) -> Diagnosis: ...

# learn
class Method(Enum):
    glasso = ...
    stepwise = ...
    scale_free = ...
    reweighted = ...
    isee = ...
    latent = ...
    neighborhood = ...

class Criterion(Enum):
    given = ...
    information = ...
    cross_validation = ...
    stability = ...
    edge_count = ...
    banerjee = ...

class EdgeRule(Enum):
    _and_or = ...  # its members are Python's keywords "and" and "or"

class Reweighting:
    epsilon: float
    beta: float | None

class LearnOptions(GlassoOptions):
    method: Method
    degree_weights: _Floats
    reweighting: Reweighting
    rule: EdgeRule
    allowed: _Parts | None
    required: _Parts | None
    resample_tol: float | None
    criterion: Criterion
    alphas: list[float]
    n_alphas: int
    gamma: float
    score_penalized: bool
    instability: float
    n_edges: int
    refit: bool
    min_ratio: float | None
    n_folds: int
    n_subsamples: int
    random: RandomBits
    isee_threshold: float | None
    isee_permutations: int
    rank_penalty: float | None

class PenaltyChoice:
    alpha: float | None
    second: float | None
    gamma: float

class PenaltyTrial:
    alpha: float
    second: float
    score: float

class ChosenJoint:
    fit: JointResult
    penalty_weights: _Floats
    summaries: list[DataSummary]
    choice: PenaltyTrial
    trials: list[PenaltyTrial]

class ChosenLatent:
    fit: LatentResult
    choice: PenaltyTrial
    trials: list[PenaltyTrial]

class IseeResult:
    innovated: _Floats
    threshold: float
    thresholds: list[float]
    risks: list[float]

class NetworkFit(PrecisionResult):
    graph: _Parts
    coefficients: _Parts | None

class LearnedNetwork:
    network: NetworkFit
    path: list[NetworkFit]
    scores: list[float]
    chosen: int
    at_end: int
    frequency: _Parts | None
    ridge: float
    thin_pairs: int
    misses_edge_count: bool
    isee: IseeResult | None
    latent: ChosenLatent | None
    penalty_weights: _Floats
    summary: DataSummary

def learn_network(observations: Observations, options: LearnOptions, /) -> LearnedNetwork: ...
def learn_networks(
    conditions: list[Observations], choice: PenaltyChoice, options: JointOptions, /
) -> ChosenJoint: ...

# inference
class Conditioning(Enum):
    auto = ...
    all = ...
    neighbors = ...

class EdgeTestOptions:
    level: float
    conditioning: Conditioning
    most_complete: int
    paired: bool
    names: list[str]
    control: Control

class PairTests:
    first: _Ints
    second: _Ints
    estimate: _Floats
    lower: _Floats
    upper: _Floats
    p_value: _Floats
    q_value: _Floats
    conditioning: Conditioning
    kept_below: float
    summaries: list[DataSummary]

class EdgeTests(PairTests):
    unexplained: _Floats

class NetworkComparison(PairTests):
    estimates: _Floats

class BootstrapOptions:
    n_resamples: int
    n_subsets: int | None
    level: float

class RangeTests:
    estimates: _Floats
    p_value: _Floats
    q_value: _Floats

class PermutationTest:
    networks: list[LearnedNetwork]
    structure_p_value: float
    strengths: list[float]
    strength_p_value: float
    first: _Ints
    second: _Ints
    edges: RangeTests
    weights: list[list[_Parts]]
    n_failed: int
    failure: str

class NegativeControl(Enum):
    auto = ...
    shuffled = ...
    dephased = ...
    depth_matched = ...

class NetworkCheck:
    whole: LearnedNetwork
    negative_control: NegativeControl
    null_counts: list[int]
    overlaps: list[float]
    similarities: list[float]
    frequency: _Parts
    n_failed: int
    failure: str

class NodeMeasure(Enum):
    degree = ...
    strength = ...
    expected_influence = ...
    closeness = ...
    betweenness = ...
    bridge_strength = ...
    bridge_expected_influence = ...

def permutation_test(
    groups: list[Observations], learning: LearnOptions, n_permutations: int, paired: bool, /
) -> PermutationTest: ...
def test_nodes(
    weights: list[list[_Parts]], measure: NodeMeasure, groups: list[int], control: Control, /
) -> RangeTests: ...
def check_network(
    observations: Observations,
    learning: LearnOptions,
    n_controls: int,
    n_splits: int,
    kind: NegativeControl,
    /,
) -> NetworkCheck: ...
def node_measure(
    weights: _Parts, measure: NodeMeasure, groups: list[int], control: Control, /
) -> _Floats: ...
def find_communities(weights: _Parts, control: Control, /) -> list[int]: ...

class Bootstrap:
    whole: LearnedNetwork
    resample_weights: list[_Parts]
    subset_weights: list[_Parts | None]
    first: _Ints
    second: _Ints
    estimate: _Floats
    frequency: _Floats
    lower: _Floats
    upper: _Floats
    strengths: _Floats
    dropped_shares: _Floats
    strength_correlations: _Floats
    n_failed: int
    failure: str
    n_doubtful: int
    doubtful: LearnedNetwork | None

def edge_tests(observations: Observations, options: EdgeTestOptions, /) -> EdgeTests: ...
def compare_groups(
    groups: list[Observations], options: EdgeTestOptions, /
) -> NetworkComparison: ...
def bootstrap_network(
    observations: Observations, learning: LearnOptions, options: BootstrapOptions, /
) -> Bootstrap: ...
def rank_edges(
    observations: Observations, regulators: tuple[int, ...] | None, seed: int, control: Control, /
) -> tuple[_Floats, NDArray[np.int8], float]: ...

class Autoregression:
    effects: _Floats  # a row for each: lag, source, target, estimate, lower, upper and p-value
    rows: list[int]
    deviations: _Floats
    explained: _Floats
    trending: list[int]
    wandering: list[int]

def fit_autoregression(
    observations: Observations, lags: int, gamma: float, level: float, control: Control, /
) -> Autoregression: ...
def residuals_of(observations: Observations, fit: Autoregression, /) -> Observations: ...
def parse_dimacs(
    text: bytes, control: Control, /
) -> tuple[int, _Ints, _Ints, NDArray[Any], list[int], list[int]]: ...
def format_dimacs(
    nodes: int,
    tails: _Ints,
    heads: _Ints,
    capacity: NDArray[Any],
    sources: list[int],
    sinks: list[int],
    control: Control,
    /,
) -> bytes: ...
def parse_uai(text: bytes, control: Control, /) -> tuple[int, _Floats, _Ints, _Floats]: ...
