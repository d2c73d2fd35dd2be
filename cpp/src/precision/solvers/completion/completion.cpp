#include "precision/solvers/completion/completion.hpp"

#include "base/sparse_columns.hpp"
#include "precision/solvers/completion/by_factors.hpp"
#include "precision/solvers/completion/colour_sweeps.hpp"
#include "precision/solvers/shared/pacing.hpp"

namespace graphopt::detail {
namespace {

/// Entry (i, j) moves to (place[i], place[j]).
SparseMatrix renumbered(const SparseMatrix& matrix, const std::vector<int>& place) {
  std::vector<SymmetricEntry> entries;
  for (int j = 0; j < matrix.cols(); ++j) {
    for (SparseMatrix::InnerIterator entry(matrix, j); entry && entry.row() <= j; ++entry) {
      entries.push_back({place[entry.row()], place[j], entry.value()});
    }
  }
  return symmetric_from_entries(static_cast<int>(matrix.cols()), entries);
}

template <class T>
std::optional<PrecisionResult> complete_in(const SparseMatrix& known, int most_implicit_degree,
                                           const BlockReader& read, double tol,
                                           Executor& executor) {
  constexpr int kMostSweepsToComplete = 400;
  constexpr int kMostSweepsOnLoan = 30;
  const auto size = static_cast<double>(known.cols());
  require_memory(sizeof(T) * size * size, message("fitting ", known.cols(), " connected variables"),
                 "use fewer variables, or a method that chooses fewer edges");
  const Colouring colours(known, most_implicit_degree);
  std::vector<int> place(colours.order.size());
  for (int k = 0; k < length(place); ++k) place[colours.order[k]] = k;
  const SparseMatrix ordered = renumbered(known, place);
  Completion<T> completion(ordered, colours, read, executor);
  Schedule schedule(tol, 1, kMostSweepsToComplete);
  Stall stall(25);
  Overshoot overshoot({0.85, 0.06});
  bool on_loan = true;
  PrecisionResult result;
  for (result.n_iter = 1; result.n_iter <= kMostSweepsToComplete; ++result.n_iter) {
    const auto summary = completion.sweep(static_cast<T>(on_loan ? 1 : 1 + overshoot.value()));
    on_loan = summary.borrows;
    overshoot.observe(summary.change);
    executor.report({"sweeps", result.n_iter, 0, summary.change});
    if (!std::isfinite(summary.change) || (summary.borrows && result.n_iter > kMostSweepsOnLoan))
      break;
    const bool stuck = stall.after(summary.change);
    if (!summary.borrows && (stuck || schedule.is_due(summary.change)) && completion.expand()) {
      result.precision = completion.precision();
      result.gap = completion.gap_of(result.precision, tol);
      if (result.gap <= tol) {
        result.precision = renumbered(result.precision, colours.order);
        return result;
      }
      schedule.missed(summary.change, result.gap);
    }
    if (stuck) break;
  }
  return {};
}

}  // namespace

std::optional<PrecisionResult> complete(const SparseMatrix& known, const BlockReader& read,
                                        double tol, Executor& executor) {
  constexpr Index kLeastForFloats = 300, kMostInCache = 1500;
  const bool is_large = known.cols() > kMostInCache,
             suits_floats = known.cols() > kLeastForFloats && tol > 1e-8;
  std::optional<PrecisionResult> result;
  if (is_large) result = complete_by_factors(known, tol, executor);
  if (!result && is_large && suits_floats)
    result =
        complete_in<float>(known, ReducedRegression<float>::kMostNeighbours, read, tol, executor);
  if (!result && suits_floats) result = complete_in<float>(known, 0, read, tol, executor);
  if (!result) result = complete_in<double>(known, 0, read, tol, executor);
  return result;
}

}  // namespace graphopt::detail
