#include "precision/joint/joint_sweeper.hpp"

#include <map>

namespace graphopt::detail {

JointSweeper::JointSweeper(const Conditions& problem, const std::vector<MatrixView>& duals,
                           const std::vector<SparseMatrix>& start, double looseness,
                           Executor& executor)
    : problem_(problem),
      executor_(executor),
      penalty_(problem.penalty),
      size_(problem.size()),
      count_(problem.count()),
      columns_(size_),
      inner_(problem, looseness),
      images_(size_, count_),
      pull_(count_),
      stiffness_(count_),
      next_(count_),

      found_(size_),
      listed_(size_) {
  for (int k = 0; k < count_; ++k) {
    PaddedMatrix<double>& w = w_.emplace_back(size_, size_);
    for (int j = 0; j < size_; ++j) {
      w.zero_column(j);
      columns_[j].diagonal.resize(count_);
      std::copy_n(duals[k].col(j).data(), size_, w.col(j));
      columns_[j].diagonal[k] = start.empty() ? 1 / w(j, j) : start[k].coeff(j, j);
    }
  }
  for (int j = 0; j < size_ && !start.empty(); ++j) {
    JointColumn& column = columns_[j];
    std::map<int, Index> places;
    for (int k = 0; k < count_; ++k) {
      for (SparseMatrix::InnerIterator entry(start[k], j); entry; ++entry) {
        if (entry.index() == j) continue;
        const auto [place, is_new] = places.try_emplace(entry.index(), length(column.rows));
        if (is_new) column.rows.push_back(entry.index());
        column.entries.resize(column.rows.size() * count_);
        column.entries[place->second * count_ + k] = entry.value();
      }
    }
  }
}

JointSweeper::Summary JointSweeper::sweep(double overshoot) {
  Summary summary;
  for (int j = 0; j < size_; ++j) {
    executor_.poll();
    admit(j, false, -1);
    double accuracy = 0;
    bool is_settled = true;
    for (int round = 0; round == 0 || (round < 20 && admit(j, true, 4 * accuracy)); ++round) {
      is_settled = inner_.solve(w_, j, columns_[j], accuracy);
      compute_images(j);
    }
    summary.unsettled += !is_settled;
    summary.change += accept(j, overshoot) / size_;
  }
  return summary;
}

/// Adds the rows at which W's column, or its image, is furthest outside the dual ball, unless
/// together they promise less than `worthwhile`.
bool JointSweeper::admit(int j, bool by_image, double worthwhile) {
  JointColumn& column = columns_[j];
  const auto dual = [&](int k) { return by_image ? images_.col(k) : w_[k].col(j); };
  const double reach = penalty_.alpha(problem_.scale[j]);
  order_ = column.rows;
  order_.push_back(j);
  for (const int i : order_) listed_[i] = 1;
  violators_.clear();
  double promise = 0;
  for (int k = 0; k < count_; ++k) {
    // Only a row outside some condition's box can be outside the ball.
    const int hits =
        kernels_.outside_box(size_, dual(k), problem_.covs[k].col(j).data(), problem_.scale.data(),
                             reach / problem_.weights[k], 0, found_.data());
    for (int hit = 0; hit < hits; ++hit) {
      const int i = found_[hit];
      if (std::exchange(listed_[i], 1) != 0) continue;
      order_.push_back(i);
      for (int l = 0; l < count_; ++l)
        pull_[l] = problem_.weights[l] * (dual(l)[i] - problem_.covs[l](i, j));
      if (penalty_.holds(pull_.data(), problem_.unit(i, j))) continue;
      for (int l = 0; l < count_; ++l)
        stiffness_[l] = problem_.weights[l] * w_[l](i, i) / columns_[j].diagonal[l];
      penalty_.prox(pull_.data(), stiffness_.data(), problem_.unit(i, j), next_.data());
      const double gain = next_.cwiseAbs2().dot(stiffness_);
      violators_.add(i, gain);
      promise += gain;
    }
  }
  for (const int i : order_) listed_[i] = 0;
  const bool grows = promise > worthwhile && violators_.admit(12, column.rows, beta_);
  column.entries.resize(column.rows.size() * count_);
  return grows;
}

void JointSweeper::compute_images(int j) {
  const JointColumn& column = columns_[j];
  for (int k = 0; k < count_; ++k) {
    order_.clear();
    beta_.clear();
    for (Index a = 0; a < length(column.rows); ++a) {
      if (column.entries[a * count_ + k] == 0) continue;
      order_.push_back(column.rows[a]);
      beta_.push_back(-column.entries[a * count_ + k] / columns_[j].diagonal[k]);
    }
    kernels_.combine(padded(size_), w_[k].col(0), w_[k].stride(), static_cast<int>(order_.size()),
                     order_.data(), beta_.data(), images_.col(k));
    images_(j, k) = w_[k](j, j);
  }
}

double JointSweeper::accept(int j, double overshoot) {
  const JointColumn& column = columns_[j];
  constexpr double kLeastSafeInflation = 200;
  // The old column was positive definite too, which bounds what overshooting can cost.
  for (int k = 0; k < count_; ++k) {
    double drift = 0;
    for (Index a = 0; a < length(column.rows); ++a)
      drift -=
          column.entries[a * count_ + k] * (images_(column.rows[a], k) - w_[k](column.rows[a], j));
    // Where W is nearly singular, leaving the ball could deny a later column any feasible value.
    if (column.diagonal[k] * w_[k](j, j) > kLeastSafeInflation) overshoot = 0;
    if (!(overshoot * (overshoot + 2 * (1 + overshoot) * drift) < 0.8)) overshoot = 0;
  }
  double change = 0;
  for (int k = 0; k < count_; ++k) {
    PaddedMatrix<double>& w = w_[k];
    change += problem_.weights[k] * columns_[j].diagonal[k] / w(j, j) *
              kernels_.move_toward(padded(size_), images_.col(k), 1 + overshoot, w.col(j));
    for (int i = 0; i < size_; ++i) w(j, i) = w(i, j);
  }
  return change;
}

std::vector<MatrixView> JointSweeper::duals() const {
  std::vector<MatrixView> views;
  views.reserve(count_);
  for (const PaddedMatrix<double>& w : w_)
    views.emplace_back(Eigen::Map<const Matrix, 0, Eigen::OuterStride<>>(
        w.col(0), size_, size_, Eigen::OuterStride<>(w.stride())));
  return views;
}

JointPrecision JointSweeper::precision() const {
  // Both columns of a pair estimate its entries; the later one knows more.
  JointPrecision result{{}, {}, Matrix::Ones(count_, size_)};
  for (int j = 0; j < size_; ++j) {
    const JointColumn& column = columns_[j];
    for (Index a = 0; a < length(column.rows); ++a) {
      const int i = column.rows[a];
      if (i > j) continue;
      result.pairs.emplace_back(i, j);
      for (int k = 0; k < count_; ++k) {
        const double x = result.entries.emplace_back(column.entries[a * count_ + k]);
        result.diagonals(k, i) -= x * w_[k](i, j);
        result.diagonals(k, j) -= x * w_[k](i, j);
      }
    }
  }
  // This diagonal gives WP a unit one, which cancels most of the error along shared factors.
  for (int k = 0; k < count_; ++k)
    result.diagonals.row(k).array() /= problem_.covs[k].diagonal().transpose().array();
  return result;
}

}  // namespace graphopt::detail
