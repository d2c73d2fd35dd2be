#include "precision/solvers/glasso/sweeper.hpp"

#include <cstdint>
#include <numeric>
#include <utility>

#include "base/sparse_columns.hpp"

namespace graphopt::detail {

template <class T>
Sweeper<T>::Sweeper(const Box<T>& box, Executor& executor)
    : box_(box),
      executor_(executor),
      size_(box.size()),
      w_(size_, size_),
      columns_(size_),
      spaces_(executor, size_),
      levels_(kBlock) {}

template <class T>
void Sweeper<T>::start_from(const Matrix& w) {
  for (int j = 0; j < size_; ++j) w_.zero_column(j);
  w_view() = w.cast<T>();
}

template <class T>
void Sweeper<T>::guess_coefficients(const SparseMatrix& precision) {
  for (int j = 0; j < size_; ++j) {
    Column& column = columns_[j];
    column.rows.clear();
    column.beta.clear();
    const double diagonal = precision.coeff(j, j);
    for (SparseMatrix::InnerIterator entry(precision, j); entry; ++entry) {
      const double beta = -entry.value() / diagonal;
      // The guess may come from another problem, where this entry was not forced to zero.
      if (entry.index() == j || !(std::abs(beta) < 1e3) || box_.width(entry.index(), j) > 1e3)
        continue;
      column.rows.push_back(entry.index());
      column.beta.push_back(static_cast<T>(beta));
    }
  }
}

template <class T>
SweepSummary Sweeper<T>::sweep(Pace pace, double overshoot) {
  pace_ = pace;
  overshoot_ = overshoot;
  list_users();
  for (int first = 0; first < size_; first += kBlock) {
    open_block(first);
    colour_block();
    for (level_ = 0; level_ < kBlock && !levels_[level_].empty(); ++level_) {
      executor_.poll();
      update_level(levels_[level_]);
    }
    close_block();
  }
  SweepSummary summary;
  for (const Column& column : columns_) {
    summary.change += column.change / (column.schur * size_);
    summary.least_schur = std::min(summary.least_schur, column.schur);
    summary.troubled_columns += column.troubled;
  }
  calm_ = pace == Pace::kQuick && summary.troubled_columns == 0 &&
          summary.change < 0.3 * summary.least_schur;
  settled_ = pace == Pace::kExact && !strict_ && summary.troubled_columns == 0 &&
             summary.change < 0.01 * summary.least_schur;
  return summary;
}

template <class T>
void Sweeper<T>::list_users() {
  user_starts_.assign(size_ + 2, 0);
  for (const Column& column : columns_) {
    for (const int row : column.rows) ++user_starts_[row + 2];
  }
  std::partial_sum(user_starts_.begin(), user_starts_.end(), user_starts_.begin());
  users_.resize(user_starts_.back());
  for (int j = 0; j < size_; ++j) {
    const Column& column = columns_[j];
    for (Index k = 0; k < length(column.rows); ++k)
      users_[user_starts_[column.rows[k] + 1]++] = {1 + std::abs(column.beta[k]), j};
  }
}

/// Chooses the working sets: each column's support and users, and the entries of W outside the box.
template <class T>
void Sweeper<T>::open_block(int first) {
  first_ = first;
  last_ = std::min(size_, first + kBlock);
  rows_ = pace_ == Pace::kGrow ? last_ : size_;
  done_.clear();
  executor_.for_ranges(last_ - first_, 4, [this](Index begin, Index end, int thread) {
    for (int j = first_ + static_cast<int>(begin); j < first_ + end; ++j) {
      if (pace_ == Pace::kGrow) {
        std::fill_n(w_.col(j), padded(rows_), T(0));
        std::fill(w_.col(j) + size_, w_.col(j) + padded(size_), T(0));
        w_(j, j) = 1;
        columns_[j].rows.reserve(kUsualWorkingSet);
        columns_[j].beta.reserve(kUsualWorkingSet);
      }
      admit(j, w_.col(j), -1, true, spaces_[thread]);
    }
  });
}

template <class T>
void Sweeper<T>::colour_block() {
  const int count = last_ - first_;
  std::uint32_t neighbours[kBlock] = {};
  for (int k = 0; k < count; ++k) {
    if (pace_ == Pace::kExact && !settled_) neighbours[k] = ~0U;
    for (const int row : columns_[first_ + k].rows) {
      if (!in_block(row)) continue;
      neighbours[k] |= 1U << (row - first_);
      neighbours[row - first_] |= 1U << k;
    }
  }
  for (std::vector<int>& level : levels_) level.clear();
  for (int k = 0; k < count; ++k) {
    std::uint32_t taken = 0;
    for (int earlier = 0; earlier < k; ++earlier) {
      if ((neighbours[k] >> earlier & 1U) == 0) continue;
      const std::uint32_t level = 1U << level_of_[earlier];
      taken |= pace_ == Pace::kGrow ? level | (level - 1) : level;  // growth keeps the order
    }
    level_of_[k] = __builtin_ctz(~taken);
    levels_[level_of_[k]].push_back(first_ + k);
  }
  // The longest jobs go first, so that the threads finish together.
  for (std::vector<int>& level : levels_) {
    std::sort(level.begin(), level.end(), [this](int a, int b) {
      return std::pair(columns_[b].rows.size(), a) < std::pair(columns_[a].rows.size(), b);
    });
  }
}

template <class T>
void Sweeper<T>::update_level(const std::vector<int>& level) {
  executor_.for_each(length(level),
                     [&](Index k, int thread) { update_column(level[k], spaces_[thread]); });
  // Entries between two columns of this level are what the later one would have made them.
  const Index earlier_levels = length(done_);
  for (const int j : level) {
    Column& column = columns_[j];
    column.turn = ++turn_;
    for (Index k = 0; k < length(done_); ++k) {
      const int i = done_[k];
      if (k >= earlier_levels) {
        w_(i, j) = w_(j, i) + column.step * (sparse_dot(column, w_.col(i)) - w_(j, i));
      }
      w_(j, i) = w_(i, j);
    }
    done_.push_back(j);
  }
  for (int waiting = first_; waiting < last_; ++waiting) {
    if (level_of_[waiting - first_] <= level_) continue;
    for (const int j : level) w_(j, waiting) = w_(waiting, j);
  }
}

template <class T>
void Sweeper<T>::close_block() {
  executor_.for_ranges(rows_, 8 * kBlock, [this](Index begin, Index end, int /*thread*/) {
    const auto mirror = [this](Index from, Index to) {
      if (from >= to) return;
      kernels_.transpose(static_cast<int>(to - from), last_ - first_, w_.col(first_) + from,
                         w_.stride(), w_.col(from) + first_, w_.stride());
    };
    mirror(begin, std::min<Index>(end, first_));
    mirror(std::max<Index>(begin, last_), end);
  });
}

template <class T>
void Sweeper<T>::update_column(int j, Workspace& space) {
  const int rounds = pace_ == Pace::kQuick ? (calm_ ? 1 : 3) : size_;
  double accuracy = 0;
  for (int round = 1;; ++round) {
    accuracy = solve_lasso(j, accuracy, space);
    compute_image(j, space);
    if (round >= rounds || !admit(j, space.image.data(), 2 * accuracy, false, space)) break;
  }
  accept(j, space);
}

/// Solves on the working set and keeps the non-zeros. Returns the residual that it aimed for.
template <class T>
double Sweeper<T>::solve_lasso(int j, double floor, Workspace& space) {
  Column& column = columns_[j];
  GramLasso<T>& lasso = space.lasso;
  const int count = static_cast<int>(column.rows.size());
  lasso.resize(count);
  for (const int row : column.rows) __builtin_prefetch(box_.centre_column(j) + row);
  lasso.gather(w_.col(0), w_.stride(), column.rows.data());
  double weight = 1;
  for (int k = 0; k < count; ++k) {
    const int row = column.rows[k];
    lasso.target()[k] = box_.centre(row, j);
    lasso.penalty()[k] = box_.width(row, j);
    lasso.coefficients()[k] = column.beta[k];
    weight += column.beta[k] * column.beta[k];
    if (!is_done(row)) continue;
    // That row of W is not written yet, but its column is.
    for (int other = 0; other < count; ++other) {
      lasso.gram_column(other)[k] = lasso.gram_column(k)[other];
    }
  }
  const double noise = std::numeric_limits<T>::epsilon() * std::sqrt(weight * count);
  LassoTolerance tolerance{0.05, std::max(floor, noise), 0.3 * column.schur};
  if (pace_ == Pace::kGrow) tolerance.ceiling = 0.1 * box_.typical_width();
  if (pace_ == Pace::kExact) {
    tolerance.reduction = 1e-3;
    tolerance.ceiling = 1e-3 * std::min(column.schur, box_.typical_width()) / std::sqrt(weight);
    if (strict_) tolerance.ceiling *= 1e-4;
  }
  const double accuracy = lasso.solve(tolerance, column.stubborn, executor_);
  lasso.keep_non_zeros(column.rows, column.beta);
  return accuracy;
}

template <class T>
void Sweeper<T>::compute_image(int j, Workspace& space) {
  const Column& column = columns_[j];
  const int written = pace_ == Pace::kGrow ? first_ : padded(rows_);
  std::fill(space.image.data() + written, space.image.data() + padded(rows_), T(0));
  kernels_.combine(written, w_.col(0), w_.stride(), static_cast<int>(column.rows.size()),
                   column.rows.data(), column.beta.data(), space.image.data());
  for (const int i : done_) space.image[i] = sparse_dot(column, w_.col(i));
}

/// Adds to the working set the rows at which w is furthest outside the box, unless all of them
/// together are less than `worthwhile` outside. Returns whether it added any.
template <class T>
bool Sweeper<T>::admit(int j, const T* w, double worthwhile, bool planning, Workspace& space) {
  Column& column = columns_[j];
  const int hits =
      box_.near_walls(j, pace_ == Pace::kGrow && planning ? j : rows_, w, 0, space.found.data());
  const auto is_off_limits = [&](int i) {
    if (planning || !in_block(i)) return i == j;
    return pace_ == Pace::kGrow ? !is_done(i) : level_of_[i - first_] == level_;
  };
  for (const int row : column.rows) space.listed[row] = 1;
  space.candidates.clear();
  if (planning) {
    for (Index k = user_starts_[j]; k < user_starts_[j + 1]; ++k) {
      const auto& [urgency, user] = users_[k];
      if (!std::exchange(space.listed[user], 1)) space.candidates.add(user, urgency);
    }
  }
  double total = 0;
  for (int hit = 0; hit < hits; ++hit) {
    const int i = space.found[hit];
    if (space.listed[i] || is_off_limits(i)) continue;
    const T excess = std::abs(w[i] - box_.centre(i, j)) - box_.width(i, j);
    space.candidates.add(i, excess);
    total += excess * excess;
  }
  for (const int row : column.rows) space.listed[row] = 0;
  for (const auto& candidate : space.candidates.entries()) space.listed[candidate.index] = 0;
  return std::sqrt(total) > worthwhile && space.candidates.admit(12, column.rows, column.beta);
}

/// Moves column j of W to W beta, in a way that keeps W positive definite.
template <class T>
void Sweeper<T>::accept(int j, Workspace& space) {
  Column& column = columns_[j];
  T* image = space.image.data();
  double explained = 0;  // beta'W beta
  double drift = 0;      // beta . (new column - old column)
  for (Index k = 0; k < length(column.rows); ++k) {
    const int row = column.rows[k];
    explained += double{column.beta[k]} * image[row];
    drift += double{column.beta[k]} * (image[row] - w_(row, j));
  }
  const double schur = diagonal_ - explained;
  const double least = pace_ == Pace::kExact ? 1e-15 : 0.02 * box_.typical_width();
  const bool was_inflated = w_(j, j) > static_cast<T>(diagonal_);
  column.troubled = !(schur > least);
  column.step = 1;
  if (column.troubled && (pace_ == Pace::kExact || !std::isfinite(schur))) {
    column.rows.clear();
    column.beta.clear();
    column.change = column.step = 0;
    return;
  }
  // A column in trouble borrows from its diagonal, and gives that back in a later sweep.
  column.schur = column.troubled ? box_.typical_width() : schur;
  image[j] = w_(j, j) = static_cast<T>(column.troubled ? explained + column.schur : diagonal_);

  // The old column was positive definite too, which bounds what overshooting can cost.
  const double loss = overshoot_ * (overshoot_ * schur + 2 * (1 + overshoot_) * drift);
  if (!column.troubled && !was_inflated && loss < 0.8 * schur &&
      (pace_ != Pace::kExact || overshoot_stays_in_box(j, space))) {
    column.step += static_cast<T>(overshoot_);
  }
  column.change = kernels_.move_toward(padded(rows_), image, column.step, w_.col(j));
}

template <class T>
bool Sweeper<T>::overshoot_stays_in_box(int j, Workspace& space) const {
  T* trial = space.trial.data();
  std::copy_n(w_.col(j), padded(size_), trial);
  kernels_.move_toward(padded(size_), space.image.data(), static_cast<T>(1 + overshoot_), trial);
  trial[j] = 1;
  const auto slack = static_cast<T>(1e-3 * std::min(columns_[j].schur, box_.typical_width()));
  return box_.near_walls(j, size_, trial, -slack, space.found.data()) == 0;
}

template <class T>
T Sweeper<T>::sparse_dot(const Column& column, const T* dense) const {
  const Index count = length(column.rows);
  T sums[4] = {};
  Index k = 0;
  for (; k + 4 <= count; k += 4) {
    for (int lane = 0; lane < 4; ++lane)
      sums[lane] += column.beta[k + lane] * dense[column.rows[k + lane]];
  }
  for (; k < count; ++k) sums[0] += column.beta[k] * dense[column.rows[k]];
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

template <class T>
SparseMatrix Sweeper<T>::precision() const {
  // Both columns of a pair estimate their entry; the later one knows more.
  std::vector<SymmetricEntry> entries;
  entries.reserve(users_.size() + size_);
  std::vector<double> diagonal(size_, 1);
  for (int j = 0; j < size_; ++j) {
    const Column& column = columns_[j];
    for (Index k = 0; k < length(column.rows); ++k) {
      const int i = column.rows[k];
      if (columns_[i].turn > column.turn) continue;
      const double value = -column.beta[k] / column.schur;
      entries.push_back({i, j, value});
      diagonal[i] -= value * w_(i, j);
      diagonal[j] -= value * w_(i, j);
    }
  }
  // This diagonal gives WP a unit diagonal, which cancels most of the error along shared factors.
  for (int j = 0; j < size_; ++j) entries.push_back({j, j, diagonal[j] / w_(j, j)});
  return symmetric_from_entries(size_, entries);
}

template class Sweeper<float>;
template class Sweeper<double>;

}  // namespace graphopt::detail
