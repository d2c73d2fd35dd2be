#include "inference/bootstrap_job.hpp"

#include "data/resamples.hpp"
#include "learn/learn.hpp"

namespace graphopt::detail {

SparseMatrix edge_weights(const NetworkFit& fit) {
  if (fit.precision.size() == 0) return fit.graph.triangularView<Eigen::StrictlyLower>();
  SparseMatrix weights = fit.precision.triangularView<Eigen::StrictlyLower>();
  const Vector roots = fit.precision.diagonal().cwiseSqrt();
  for (Index j = 0; j < weights.cols(); ++j) {
    for (SparseMatrix::InnerIterator entry(weights, j); entry; ++entry)
      entry.valueRef() /= -roots[entry.row()] * roots[j];
  }
  return weights;
}

LearnedNetwork BootstrapJob::fit(const BootstrapDraw& draw, Executor& executor) const {
  const Observations whole = observations.open();
  Random random(draw.seed);
  const RowSet rows = draw.dropped_share == 0 ? draw_bootstrap_sample(whole, random)
                                              : draw_subset(whole, 1 - draw.dropped_share, random);
  LearnOptions own = options;
  own.control = executor.nested();
  const Observations drawn = whole.on_rows(rows);
  ObservationOptions model = drawn.options();
  model.is_resample = draw.dropped_share == 0;
  return learn(Observations::borrowing(drawn.rows(), model), own, random);
}

BootstrapJob::Result BootstrapJob::run(const Task& draws, Executor& executor) const {
  Result outcomes(draws.size());
  for (Index k = 0; k < length(draws); ++k) {
    try {
      const LearnedNetwork learnt = fit(draws[k], executor);
      outcomes[k].weights = edge_weights(learnt.network);
      outcomes[k].is_doubtful = !learnt.network.converged || learnt.thin_pairs > 0 ||
                                learnt.ridge > 0 || learnt.at_end != 0 || learnt.misses_edge_count;
    } catch (const InvalidInput& error) {
      outcomes[k].failure = error.what();
    }
  }
  return outcomes;
}

}  // namespace graphopt::detail
