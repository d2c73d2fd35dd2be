#include "precision/latent/orthant_descent.hpp"

namespace graphopt::detail {

OrthantDescent::OrthantDescent(LatentProblem& problem, LatentPoint start, Executor& executor)
    : problem_(problem), executor_(executor), model_(problem.component().size(), 20) {
  is_listed_.setConstant(start.precision.rows(), start.precision.cols(), false);
  move_to(std::move(start));
}

/// Also lists the entries that have begun to pull away from zero.
void OrthantDescent::move_to(LatentPoint point) {
  point_ = std::move(point);
  const Component& component = problem_.component();
  const Matrix& excess = problem_.excess();
  const auto list = [&](int i, int j) {
    if (i >= j && !std::exchange(is_listed_(i, j), true)) model_.add(i, j, component.penalty(i, j));
  };
  for (int j = 0; j < component.size(); ++j) {
    for (SparseMatrix::InnerIterator entry(point_.precision, j); entry; ++entry)
      list(entry.index(), j);
    for (int i = j + 1; i < component.size(); ++i)
      if (std::abs(excess(i, j)) > component.penalty(i, j)) list(i, j);
  }
  const std::vector<SymmetricEntry>& entries = model_.entries();
  using Values = OrthantModel::Values;
  model_.move_to(
      Values::NullaryExpr(
          length(entries),
          [&](Index k) { return point_.precision.coeff(entries[k].row, entries[k].col); }),
      Values::NullaryExpr(length(entries),
                          [&](Index k) { return -excess(entries[k].row, entries[k].col); }));
}

bool OrthantDescent::jump(const SparseMatrix& precision) {
  LatentPoint trial = problem_.evaluate(precision, 0.1 * accuracy());
  const bool is_better = trial.objective <= point_.objective + 4 * point_.noise;
  if (is_better) {
    move_to(std::move(trial));
  } else {
    point_ = problem_.evaluate(point_.precision, accuracy());
  }
  return is_better;
}

bool OrthantDescent::search(bool is_careful) {
  const OrthantModel::Values direction = model_.direction(point_.precision, is_careful, executor_);
  for (int halvings = 0; halvings < 40; ++halvings) {
    const OrthantModel::Values next = model_.stepped(std::ldexp(1.0, -halvings) * direction);
    const double promise = model_.promise(next);
    if (!(promise < 0)) continue;
    executor_.poll();
    LatentPoint trial = problem_.evaluate(model_.matrix_of(next), accuracy());
    // The gap is first order in the residual, so steps go on when the objective cannot show them.
    if (!(trial.objective <= point_.objective + 1e-4 * promise + 4 * point_.noise)) continue;
    move_to(std::move(trial));
    if (halvings > 6) model_.forget();
    return true;
  }
  return false;
}

bool OrthantDescent::step() {
  if (search(false)) return true;
  model_.forget();
  return search(true);
}

}  // namespace graphopt::detail
