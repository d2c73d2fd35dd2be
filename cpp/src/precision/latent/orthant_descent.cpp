#include "precision/latent/orthant_descent.hpp"

#include "precision/solvers/shared/sandwich.hpp"

namespace graphopt::detail {

OrthantDescent::OrthantDescent(LatentProblem& problem, LatentPoint start, Executor& executor)
    : problem_(problem), executor_(executor) {
  is_listed_.setConstant(start.precision.rows(), start.precision.cols(), false);
  move_to(std::move(start));
}

/// Of the factors.
double OrthantDescent::accuracy() const { return 0.02 * std::min(residual(), 1.0); }

void OrthantDescent::move_to(LatentPoint point) {
  point_ = std::move(point);
  for (auto& [i, j, value] : entries_) value = point_.precision.coeff(i, j);
  for (int j = 0; j < point_.precision.cols(); ++j) {
    for (SparseMatrix::InnerIterator entry(point_.precision, j); entry; ++entry) {
      if (entry.index() >= j && !std::exchange(is_listed_(entry.index(), j), true))
        entries_.push_back({entry.index(), j, entry.value()});
    }
  }
  const Values last_x = x_, last_gradient = gradient_;
  read_gradient();
  if (last_x.size() == 0) return;
  constexpr std::size_t kRemembered = 20;
  auto& [step, change] = memory_.emplace_front(x_, Values::Zero(x_.size()));
  step.head(last_x.size()) -= last_x;
  change.head(last_x.size()) = gradient_.head(last_x.size()) - last_gradient;
  if (memory_.size() > kRemembered) memory_.pop_back();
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

/// Also lists the entries that have begun to pull away from zero.
void OrthantDescent::read_gradient() {
  const Component& component = problem_.component();
  const Matrix& excess = problem_.excess();
  for (int j = 0; j < component.size(); ++j) {
    for (int i = j + 1; i < component.size(); ++i) {
      if (std::abs(excess(i, j)) > component.penalty(i, j) &&
          !std::exchange(is_listed_(i, j), true))
        entries_.push_back({i, j, 0});
    }
  }
  const Index count = length(entries_);
  for (Values* values : {&x_, &copies_, &penalties_, &gradient_}) values->resize(count);
  for (Index k = 0; k < count; ++k) {
    const auto [i, j, value] = entries_[k];
    x_[k] = value;
    copies_[k] = i == j ? 1 : 2;
    penalties_[k] = std::min(component.penalty(i, j), 1e100);
    gradient_[k] = -excess(i, j);
  }
  slope_ = (x_ != 0).select(gradient_ + penalties_ * x_.sign(),
                            gradient_ - gradient_.min(penalties_).max(-penalties_));
  is_free_ = (x_ != 0 || slope_ != 0).cast<double>();
  for (auto& [step, change] : memory_) {
    step.conservativeResizeLike(Values::Zero(count));
    change.conservativeResizeLike(Values::Zero(count));
  }
}

/// A careful scaling is diagonal, so that leaving an orthant cannot undo the descent.
OrthantDescent::Values OrthantDescent::scaled(const Values& values, bool is_careful) const {
  std::vector<SymmetricEntry> free;
  for (Index k = 0; k < values.size(); ++k)
    if (is_free_[k] != 0) free.push_back({entries_[k].row, entries_[k].col, values[k]});
  const SparseMatrix diagonal(Vector(point_.precision.diagonal()).asDiagonal());
  const Vector image =
      sandwich_on_pattern(is_careful ? diagonal : point_.precision, free, executor_);
  Values result = Values::Zero(values.size());
  for (Index k = 0, next = 0; k < values.size(); ++k)
    if (is_free_[k] != 0) result[k] = image[next++];
  return result;
}

OrthantDescent::Values OrthantDescent::direction(bool is_careful) const {
  std::vector<std::pair<Values, Values>> pairs;  // newest first
  for (const auto& [step, change] : memory_) {
    if (!is_careful && dot(step * is_free_, change) > 0)
      pairs.emplace_back(step * is_free_, change * is_free_);
  }
  Values result = -slope_;
  std::vector<double> shares;
  for (const auto& [step, change] : pairs)
    result -= shares.emplace_back(dot(step, result) / dot(step, change)) * change;
  result = scaled(result, is_careful);
  if (!pairs.empty())
    result *=
        dot(pairs[0].first, pairs[0].second) / dot(pairs[0].second, scaled(pairs[0].second, false));
  for (Index k = length(pairs) - 1; k >= 0; --k) {
    const auto& [step, change] = pairs[k];
    result += (shares[k] - dot(change, result) / dot(step, change)) * step;
  }
  return result;
}

bool OrthantDescent::search_along(const Values& direction) {
  const Values orthant = (x_ != 0).select(x_, -slope_) * penalties_.sign();
  for (int halvings = 0; halvings < 40; ++halvings) {
    Values next = x_ + std::ldexp(1.0, -halvings) * direction;
    next = (next * orthant < 0).select(0, next);
    const double promise = dot(slope_, next - x_);
    if (!(promise < 0)) continue;
    std::vector<SymmetricEntry> kept;
    for (Index k = 0; k < next.size(); ++k)
      if (next[k] != 0) kept.push_back({entries_[k].row, entries_[k].col, next[k]});
    executor_.poll();
    LatentPoint trial =
        problem_.evaluate(symmetric_from_entries(problem_.component().size(), kept), accuracy());
    // The gap is first order in the residual, so steps go on when the objective cannot show them.
    if (!(trial.objective <= point_.objective + 1e-4 * promise + 4 * point_.noise)) continue;
    move_to(std::move(trial));
    if (halvings > 6) memory_.clear();
    return true;
  }
  return false;
}

bool OrthantDescent::step() {
  if (search_along(direction(false))) return true;
  memory_.clear();
  return search_along(direction(true));
}

}  // namespace graphopt::detail
