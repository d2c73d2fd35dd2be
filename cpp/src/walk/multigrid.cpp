#include "walk/multigrid.hpp"

namespace graphopt::detail {

Multigrid::Multigrid(const Laplacian& finest, Executor& executor)
    : finest_(finest), doubles_{false} {
  double budget = finest.work();  // the work that all visits to the next level may add up to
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
    Laplacian next = coarsen(last, aggregates_.emplace_back(), executor);
    budget *= 0.8;
    doubles_.push_back(2 * next.work() <= budget);
    if (doubles_.back()) budget /= 2;
    coarse_.push_back(std::move(next));
  }
}

}  // namespace graphopt::detail
