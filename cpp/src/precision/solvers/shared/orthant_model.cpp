#include "precision/solvers/shared/orthant_model.hpp"

#include "precision/solvers/shared/sandwich.hpp"

namespace graphopt::detail {

void OrthantModel::move_to(Values x, Values gradient) {
  const Index count = length(entries_), known = x_.size();
  x.conservativeResizeLike(Values::Zero(count));
  if (known > 0) {
    memory_.emplace_front(x, gradient.head(known) - gradient_).first.head(known) -= x_;
    if (memory_.size() > depth_) memory_.pop_back();
  }
  for (auto& [step, change] : memory_) {
    step.conservativeResizeLike(Values::Zero(count));
    change.conservativeResizeLike(Values::Zero(count));
  }
  x_ = std::move(x);
  gradient_ = std::move(gradient);
  copies_ = Values::NullaryExpr(
      count, [&](Index k) { return entries_[k].row == entries_[k].col ? 1.0 : 2.0; });
  penalties_ = Values::NullaryExpr(count, [&](Index k) { return entries_[k].value; });
  slope_ = (x_ != 0).select(gradient_ + penalties_ * x_.sign(),
                            gradient_ - gradient_.min(penalties_).max(-penalties_));
  std::vector<double> steepest(size_);
  for (Index k = 0; k < count; ++k) {
    for (const int end : {entries_[k].row, entries_[k].col})
      steepest[end] = std::max(steepest[end], std::abs(slope_[k]));
  }
  is_free_ = Values::NullaryExpr(count, [&](Index k) {
    const double bar = reluctance_ * std::max(steepest[entries_[k].row], steepest[entries_[k].col]);
    return x_[k] != 0 || std::abs(slope_[k]) > bar ? 1.0 : 0.0;
  });
}

SparseMatrix OrthantModel::matrix_of(const Values& x) const {
  std::vector<SymmetricEntry> kept;
  for (Index k = 0; k < x.size(); ++k)
    if (x[k] != 0) kept.push_back({entries_[k].row, entries_[k].col, x[k]});
  return symmetric_from_entries(size_, kept);
}

OrthantModel::Values OrthantModel::scaled(const Values& values, const SparseMatrix& precision,
                                          Executor& executor) const {
  std::vector<SymmetricEntry> free;
  for (Index k = 0; k < values.size(); ++k)
    if (is_free_[k] != 0) free.push_back({entries_[k].row, entries_[k].col, values[k]});
  const Vector image = sandwich_on_pattern(precision, free, executor);
  Values result = Values::Zero(values.size());
  for (Index k = 0, next = 0; k < values.size(); ++k)
    if (is_free_[k] != 0) result[k] = image[next++];
  return result;
}

OrthantModel::Values OrthantModel::direction(const SparseMatrix& precision, bool is_careful,
                                             Executor& executor) const {
  if (is_careful)
    return scaled(-slope_, SparseMatrix(Vector(precision.diagonal()).asDiagonal()), executor);
  Values result = -slope_ * is_free_;
  std::vector<double> curvatures, shares(memory_.size());
  for (const auto& [step, change] : memory_) curvatures.push_back(dot(step * is_free_, change));
  for (std::size_t k = 0; k < shares.size(); ++k) {
    if (!(curvatures[k] > 0)) continue;
    shares[k] = dot(memory_[k].first, result) / curvatures[k];
    result -= shares[k] * memory_[k].second * is_free_;
  }
  result = scaled(result, precision, executor);
  if (!memory_.empty() && curvatures[0] > 0)
    result *=
        curvatures[0] / dot(memory_[0].second, scaled(memory_[0].second, precision, executor));
  for (Index k = length(shares) - 1; k >= 0; --k) {
    if (curvatures[k] > 0)
      result += (shares[k] - dot(memory_[k].second, result) / curvatures[k]) * memory_[k].first *
                is_free_;
  }
  return result;
}

OrthantModel::Values OrthantModel::stepped(const Values& step) const {
  const Values next = x_ + step;
  return (next * (x_ != 0).select(x_, -slope_) * penalties_.sign() < 0).select(0, next);
}

}  // namespace graphopt::detail
