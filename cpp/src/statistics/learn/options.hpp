// The one list of LearnOptions' fields. Tasks' bytes and Python's keywords are both made from it.
#pragma once

#include "graphopt/statistics/learn_options.hpp"

namespace graphopt::detail {

/// What the method and the criterion make use of.
struct OptionUses {
  OptionUses(const MethodOptions& method, const CriterionOptions& criterion);

  bool alpha;  ///< the method has one
  bool bic;    ///< a BIC chooses it
  bool grid;   ///< many are compared, along one path
  bool gamma;
};

/// Calls visit(keyword, field, is_used). A field that is not used changes no result.
template <class Visit>
void for_each_option(MethodOptions& x, const Visit& visit) {
  const auto is = [&x](auto... methods) { return ((x.name == methods) || ...); };
  visit("method", x.name, true);
  visit("refit", x.refit, !is(Method::kStepwise));
  visit("allowed", x.allowed, true);
  visit("required", x.required, true);
  visit("penalty_weights", x.penalty_weights, true);
  visit("names", x.names, true);
  visit("tol", x.tol, !is(Method::kIsee, Method::kNeighborhood));
  visit("max_iter", x.max_iter, !is(Method::kIsee, Method::kStepwise));
  visit("solver", x.solver, is(Method::kGlasso, Method::kScaleFree));
  visit("route", x.route, is(Method::kGlasso));
  visit("penalize_diagonal", x.penalize_diagonal, is(Method::kGlasso));
  visit("degree_weights", x.degree_weights, is(Method::kScaleFree));
  visit("epsilon", x.reweighting.epsilon, is(Method::kReweighted));
  visit("beta", x.reweighting.beta, is(Method::kReweighted));
  visit("rule", x.rule, is(Method::kNeighborhood));
  visit("threshold", x.threshold, is(Method::kIsee));
  visit("n_permutations", x.permutations, is(Method::kIsee));
  visit("rank_penalty", x.rank_penalty, is(Method::kLatent));
}

template <class Visit>
void for_each_option(LearnOptions& options, const Visit& visit) {
  for_each_option(options.method, visit);
  CriterionOptions& x = options.criterion;
  const OptionUses uses(options.method, x);
  const bool is_stars = x.name == Criterion::kStability;
  visit("criterion", x.name, true);
  visit("alpha", x.alpha, uses.alpha);
  visit("n_edges", x.n_edges, true);
  visit("alphas", x.alphas, uses.grid);
  visit("n_alphas", x.n_alphas, uses.grid && x.alphas.empty());
  visit("min_ratio", x.min_ratio, true);
  visit("gamma", x.gamma, uses.gamma);
  visit("score", x.score, uses.bic && options.method.name != Method::kNeighborhood);
  visit("instability", x.instability, is_stars);
  visit("keeps_path", x.keeps_path, true);
  visit("cv", options.resampling.n_folds, uses.grid && x.name == Criterion::kCrossValidation);
  visit("n_subsamples", options.resampling.n_subsamples, is_stars);
}

/// Those that a solver takes.
GlassoOptions solver_options(const MethodOptions& method, const Control& control);

}  // namespace graphopt::detail
