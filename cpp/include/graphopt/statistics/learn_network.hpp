// From data to a network, with the penalty chosen from the data.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "graphopt/base/random.hpp"
#include "graphopt/data/observations.hpp"
#include "graphopt/precision/graphical_lasso.hpp"
#include "graphopt/precision/scale_free.hpp"
#include "graphopt/regression/isee.hpp"
#include "graphopt/statistics/two_penalties.hpp"

namespace graphopt {

enum class Method {
  kGlasso,
  kScaleFree,
  kReweighted,
  kNeighborhood,
  /// Adds and drops single edges, and fits them by maximum likelihood. It has no alpha.
  kStepwise,
  kIsee,    ///< sets its own alpha, and takes kEdgeCount
  kLatent,  ///< takes kGiven and kInformation
};

/// Of GlassoOptions, `init`, `history` and `groups` are not used.
struct MethodOptions : GlassoOptions {
  Method method = Method::kGlasso;
  Vector degree_weights;  ///< for kScaleFree; empty means sqrt_weights()
  Reweighting reweighting;
  EdgeRule rule = EdgeRule::kAnd;

  /// Prior knowledge, as the patterns of symmetric matrices; an empty one says nothing. Required
  /// edges have no penalty, and are always allowed. kScaleFree takes neither.
  SparseMatrix allowed;
  SparseMatrix required;

  /// If set, it does the pass over all pairs of a wide table, and may do it elsewhere.
  PairScreen screen;

  /// The tolerance in folds and subsamples. Unset means `tol`, or a looser one if that is the
  /// default.
  std::optional<double> resample_tol = {};

  /// A pair's penalty is alpha times both of its weights. If this is empty and alpha is chosen, by
  /// anything but `score_penalized`, they follow the correlations' standard errors.
  Vector penalty_weights = {};
};

enum class Criterion {
  kGiven,            ///< the one value in `alphas`
  kInformation,      ///< the extended BIC (Foygel and Drton, 2010)
  kCrossValidation,  ///< the held-out likelihood
  kStability,        ///< StARS (Liu, Roeder and Wasserman, 2010)
  kEdgeCount,
  kBanerjee,  ///< banerjee_alpha()
};

/// A path to be fitted on some of the rows.
struct Resample {
  std::vector<int> rows;
  std::vector<double> alphas;
  bool held_out = false;  ///< fits on the other rows, and scores on these
};

/// One loss or one graph for each alpha, until the fits stop existing.
struct ResampleResult {
  std::vector<double> losses;
  std::vector<SparseMatrix> graphs;
};

struct LearnOptions : MethodOptions {
  Criterion criterion = Criterion::kInformation;
  /// Exactly these are compared. If empty, a grid of `n_alphas` is extended and refined as needed.
  std::vector<double> alphas;
  int n_alphas = 20;
  double gamma = 0.5;            ///< 0 gives the plain BIC
  bool score_penalized = false;  ///< scores the penalised fit itself, rather than its graph's refit
  double instability = 0.05;     ///< the most that kStability allows
  Eigen::Index n_edges = 0;      ///< for kEdgeCount
  bool refit = false;            ///< returns the unpenalised fit on the chosen edges

  /// The rows of each fold or subsample. If empty, they are drawn from `seed`, as NumPy would.
  std::vector<std::vector<int>> resamples;
  std::uint64_t seed = 0;
  /// If set, it stands in for solve_resample() on each, and may do them elsewhere.
  std::function<std::vector<ResampleResult>(const std::vector<Resample>&)> solve_resamples;

  /// If set, and `alphas` is empty, exactly `n_alphas` are compared: from where edges begin down to
  /// this fraction of it.
  std::optional<double> min_ratio;

  int n_folds = 5;
  int n_subsamples = 20;
  RandomBits random = {};  ///< if set, it stands in for `seed`

  std::optional<double> isee_threshold = {};  ///< as in IseeOptions
  int isee_permutations = 5;
  std::optional<double> rank_penalty = {};  ///< for kLatent; unset means that it is chosen

  /// If not, the path may end as soon as no denser graph could win.
  bool wants_path = true;
};

/// Neighbourhood selection has no precision matrix, unless it is refitted.
struct NetworkFit : PrecisionResult {
  SparseMatrix graph;         ///< the edges; for kNeighborhood, with their mean coefficients
  SparseMatrix coefficients;  ///< for kNeighborhood, a column for each target
  Eigen::Index edges() const { return graph.nonZeros() / 2; }
};

struct LearnedNetwork {
  NetworkFit network;
  std::vector<NetworkFit> path;  ///< all that were compared, largest alpha first
  std::vector<double> scores;    ///< lower is better
  int chosen = -1;
  /// -1 or 1 if a better choice may lie below, or above, all the alphas that could be tried.
  int at_end = 0;
  SparseMatrix frequency;  ///< for kStability: the share of subsamples that chose each edge
  /// For kStepwise: what had to be added to each variance, because some columns are collinear.
  double ridge = 0;
  Eigen::Index thin_pairs = 0;     ///< as in Correlations
  bool misses_edge_count = false;  ///< for kEdgeCount: no alpha came near

  Vector penalty_weights = {};  ///< those that were used, if any
  DataSummary summary = {};

  /// What these two methods find beside the network.
  std::optional<IseeResult> isee = {};
  std::optional<Chosen<LatentResult>> latent = {};
};

/// Precision matrices are those of the correlations times their scales. Cross-validation and
/// stability need the rows, which Correlations lack.
LearnedNetwork learn_network(const Observations& observations, const LearnOptions& options = {});
LearnedNetwork learn_network(const Correlations& correlations, const LearnOptions& options = {});
LearnedNetwork learn_network(const MatrixView& data, const LearnOptions& options = {},
                             const CorrelationOptions& correlation = {});

ResampleResult solve_resample(const MatrixView& data, const Resample& resample,
                              const MethodOptions& options, const CorrelationOptions& correlation);

/// The maximum-likelihood precision matrix whose only edges are the pattern of `graph`, with
/// `ridge` added to each variance of 1. Throws Unbounded if there is none.
PrecisionResult fit_on_graph(const Correlations& correlations, const SparseMatrix& graph,
                             double ridge = 0, const SolveOptions& options = {});

}  // namespace graphopt
