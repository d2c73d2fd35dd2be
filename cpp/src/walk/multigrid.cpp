#include "walk/multigrid.hpp"

namespace graphopt::detail {

Multigrid::Multigrid(const Laplacian& finest, Executor& executor)
    : finest_(finest), doubles_{false} {
  constexpr double kLoosest = 1e12;  // any node can then join its heaviest neighbour
  double budget = finest.work();     // the work that all visits to the next level may add up to
  while (true) {
    const Laplacian& last = graph(levels() - 1);
    if (last.size <= 1500 && levels() > 1) {
      // Its solve must cost no more than the cycles that it replaces.
      const double most_entries = last.size <= 100 ? kInfinity : 4 * last.work();
      if (std::optional<Cholesky> factor =
              Cholesky::within(last, kInfinity, most_entries, executor)) {
        coarsest_ = std::move(*factor);
        return;
      }
    }
    Aggregates& groups = aggregates_.emplace_back();
    Laplacian next = coarsen(last, looseness_, groups, executor);
    // A level must shrink, even if that takes looser groups.
    while (next.size > 0.9 * last.size && groups.ejections > 0 && looseness_ < kLoosest) {
      looseness_ *= 4;
      next = coarsen(last, looseness_, groups, executor);
    }
    budget *= 0.8;
    doubles_.push_back(2 * next.work() <= budget);
    if (doubles_.back()) budget /= 2;
    coarse_.push_back(std::move(next));
  }
}

}  // namespace graphopt::detail
