#include "graphopt/statistics/check_network.hpp"

#include "base/memory.hpp"
#include "data/negative_controls.hpp"
#include "statistics/inference/refits.hpp"
#include "statistics/learn/learn.hpp"

namespace graphopt {
namespace detail {
namespace {

SparseMatrix ones_on_edges(SparseMatrix weights) {
  weights.makeCompressed();
  weights.coeffs().setOnes();
  return weights;
}

void compare_halves(const SparseMatrix& one, const SparseMatrix& other, NetworkCheck& result) {
  const SparseMatrix votes = ones_on_edges(one) + ones_on_edges(other);
  const Index either = votes.nonZeros(), both = one.nonZeros() + other.nonZeros() - either;
  const double norms = one.norm() * other.norm();
  result.overlaps.push_back(static_cast<double>(both) / std::max<Index>(either, 1));
  result.similarities.push_back(norms > 0 ? one.cwiseProduct(other).sum() / norms : 0);
  result.frequency += votes;
}

}  // namespace
}  // namespace detail

NetworkCheck check_network(const Observations& observations, const LearnOptions& learning,
                           const CheckOptions& options) {
  using namespace detail;
  require(observations.has_rows(), "the checks rearrange rows, so they need data, and not cov");
  check_count("n_controls", options.n_controls);
  check_count("n_splits", options.n_splits);
  require_memory((200 + 20.0 * observations.size()) * (options.n_controls + 2.0 * options.n_splits),
                 "keeping every check's network", "lower n_controls and n_splits");
  Executor executor(learning.control);
  Random random(learning.seed, learning.random);
  LearnOptions own = learning;
  own.control = executor.nested();
  NetworkCheck result;
  result.whole = learn(observations, own, random);

  RefitJob job(observations, own);
  job.negative_control = result.negative_control =
      options.negative_control == NegativeControl::kAuto ? suitable_control(observations)
                                                         : options.negative_control;
  std::vector<Draw> draws;
  plan_draws(Draw::Kind::kControl, options.n_controls, random, draws);
  plan_draws(Draw::Kind::kHalves, options.n_splits, random, draws);
  const std::vector<Refit> refits = refit_all(job, draws, executor);
  const Failures controls = count_failures(refits.data(), options.n_controls, "negative controls"),
                 halves = count_failures(&refits[options.n_controls], options.n_splits, "splits");
  result.n_failed = controls.count + halves.count;
  result.failure = controls.count > halves.count ? controls.commonest : halves.commonest;

  result.frequency.resize(observations.size(), observations.size());
  for (const Refit& refit : refits) {
    if (refit.weights.size() == 1)
      result.null_counts.push_back(static_cast<int>(refit.weights[0].nonZeros()));
    if (refit.weights.size() == 2) compare_halves(refit.weights[0], refit.weights[1], result);
  }
  result.frequency /= 2.0 * length(result.overlaps);
  return result;
}

}  // namespace graphopt
