// How to learn a network: the method, the criterion that chooses its penalty, and the resampling.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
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
  kLatent,  ///< takes kGiven, kInformation and kBic
};

struct MethodOptions {
  Method name = Method::kGlasso;
  bool refit = false;  ///< returns the unpenalised fit on the chosen edges

  /// Prior knowledge, as the patterns of symmetric matrices; an empty one says nothing. Required
  /// edges have no penalty, and are always allowed.
  SparseMatrix allowed = {};
  SparseMatrix required = {};

  /// A pair's penalty is alpha times both of its weights. If this is empty and alpha is chosen, by
  /// anything but Score::kPenalized, they follow the correlations' standard errors.
  Vector penalty_weights = {};

  // As in GlassoOptions.
  double tol = SolveOptions().tol;
  std::optional<int> max_iter = {};
  std::string solver = GlassoOptions().solver;
  Route route = GlassoOptions().route;
  bool penalize_diagonal = SolveOptions().penalize_diagonal;
  std::vector<std::string> names = {};

  Vector degree_weights = {};                     ///< for kScaleFree; empty means sqrt_weights()
  Reweighting reweighting = {};                   ///< for kReweighted
  EdgeRule rule = EdgeRule::kAnd;                 ///< for kNeighborhood
  std::optional<double> threshold = {};           ///< for kIsee, as in IseeOptions
  int permutations = IseeOptions().permutations;  ///< likewise
  std::optional<double> rank_penalty = {};        ///< for kLatent; unset means that it is chosen
};

enum class Criterion {
  kGiven,
  /// The extended BIC (Foygel and Drton, 2010): n (tr(SP) - logdet P) + edges (log n + 4 gamma log
  /// p).
  kInformation,
  kBic,              ///< the same with a gamma of 0
  kCrossValidation,  ///< the held-out likelihood
  kStability,        ///< StARS (Liu, Roeder and Wasserman, 2010)
  kEdgeCount,
  kBanerjee,  ///< banerjee_alpha()
};

/// The P of a BIC.
enum class Score {
  kRefit,      ///< the unpenalised fit on a graph's edges
  kPenalized,  ///< the penalised fit itself
};

struct CriterionOptions {
  Criterion name = Criterion::kInformation;
  std::optional<double> alpha = {};          ///< for kGiven, and no other
  std::optional<Eigen::Index> n_edges = {};  ///< likewise for kEdgeCount

  /// Exactly these are compared. If empty, a grid of `n_alphas` is extended and refined as needed.
  std::vector<double> alphas = {};
  int n_alphas = AlphaGrid().count;
  /// If set, exactly `n_alphas` are compared: from where edges begin down to this fraction of it.
  std::optional<double> min_ratio = {};

  double gamma = PenaltyChoice().gamma;
  Score score = Score::kRefit;
  /// For kStability: the most that the mean of 2 f (1 - f) over the pairs may be, where f is the
  /// share of subsamples that choose a pair.
  double instability = 0.05;

  bool keeps_path = true;  ///< if not, the search may end as soon as no denser graph could win
};

struct ResamplingOptions {
  int n_folds = 5;
  int n_subsamples = 20;
  std::vector<std::vector<int>> rows = {};  ///< of each fold or subsample; if empty, they are drawn
};

struct LearnOptions {
  MethodOptions method;
  CriterionOptions criterion;
  ResamplingOptions resampling;
  std::uint64_t seed = 0;
  RandomBits random = {};  ///< if set, it stands in for `seed`
  Control control = {};
};

/// Throws InvalidInput for a value that is out of range, or options that do not go together.
void validate(const LearnOptions& options, const Observations& observations);

/// Sentences for a methods section.
std::string describe(const LearnOptions& options);

}  // namespace graphopt
