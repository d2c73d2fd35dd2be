// Sweeps over the dense completion W, a colour at a time.
//
// They are bound by memory. So a large problem leaves its last colour implicit, and has about a
// third of W to sweep, until it is time for a certificate.
#pragma once

#include "base/sparse_columns.hpp"
#include "precision/solvers/completion/colouring.hpp"
#include "precision/solvers/completion/completion.hpp"
#include "precision/solvers/completion/regressions.hpp"

namespace graphopt::detail {

template <class T>
class Completion {
 public:
  struct Summary {
    double change = 0;  // roughly in the gap's units
    bool borrows = false;
  };

  /// `known` is already in the colouring's order.
  Completion(const SparseMatrix& known, const Colouring& colours, const BlockReader& read,
             Executor& executor)
      : known_(known),
        starts_(colours.starts),
        executor_(executor),
        size_(static_cast<int>(known.cols())),
        stored_(colours.stored),
        w_(size_, size_),
        columns_(size_),
        images_(executor, padded(size_)) {
    constexpr int kPanel = 128;
    const auto begin = colours.order.begin();
    for (int first = 0; first < stored_; first += kPanel) {
      executor.poll();
      const int last = std::min(stored_, first + kPanel);
      const Matrix panel = read({begin + first, begin + stored_}, {begin + first, begin + last});
      executor.for_each(last - first, [&](Index k, int /*thread*/) {
        const auto j = static_cast<int>(first + k);
        std::copy_n(&panel(0, k), stored_ - first, w_.col(j) + first);
        std::fill(w_.col(j) + stored_, w_.col(j) + padded(stored_), T(0));
        std::fill(w_.col(j) + size_, w_.col(j) + w_.stride(), T(0));
        w_(j, j) = static_cast<T>(known.coeff(j, j) + kDiagonalLoan);
      });
      mirror(first, last, last, stored_);
    }
    for (int j = 0; j < stored_ && stored_ < size_; ++j) {
      columns_[j].rows = reduced_neighbours(known, j, [&](int i) { return i >= stored_; });
    }
  }

  Summary sweep(T step) {
    const ReducedRegression<T> reduced(known_, w_, stored_);
    for (Index colour = 0; starts_[colour] < stored_; ++colour) {
      update_colour(starts_[colour], starts_[colour + 1], stored_, step, [&](int j) {
        stored_ < size_ ? reduced(j, columns_[j])
                        : regress_on_neighbours(known_, w_, j, columns_[j]);
      });
    }
    return summary(0, stored_);
  }

  /// Gives the implicit variables their rows and columns. Returns whether W is then definite.
  bool expand() {
    if (stored_ == size_) return true;
    update_colour(stored_, size_, size_, 1, [&](int j) {
      w_.zero_column(j);
      regress_on_neighbours(known_, w_, j, columns_[j]);
    });
    return !summary(stored_, size_).borrows;
  }

  /// Of a pair's two regressions, the later knows more. The diagonal gives W P a unit diagonal.
  SparseMatrix precision() const {
    std::vector<SymmetricEntry> entries;
    std::vector<double> diagonal(size_, 1);
    ColumnRegression plain;
    for (int j = 0; j < size_; ++j) {
      const bool is_reduced = j < stored_ && stored_ < size_;
      if (is_reduced) regress_on_neighbours(known_, w_, j, plain);
      const ColumnRegression& column = is_reduced ? std::as_const(plain) : columns_[j];
      for (Index k = 0; k < length(column.rows) && column.rows[k] < j; ++k) {
        const int i = column.rows[k];
        entries.push_back({i, j, -column.beta[k] / column.schur});
        for (const int end : {i, j}) diagonal[end] -= entries.back().value * w_(i, j);
      }
    }
    for (int j = 0; j < size_; ++j) entries.push_back({j, j, diagonal[j] / w_(j, j)});
    return symmetric_from_entries(size_, entries);
  }

  double gap_of(const SparseMatrix& precision, double tol) const {
    DualSet<T> completions;
    completions.snap = [&](int i, int j, double /*precision*/, double /*w*/) {
      return known_.coeff(i, j);
    };
    completions.near_walls = [](int, const T*, T, int*) { return 0; };
    return certify_by_residual(completions, precision, w_, tol, executor_).bound;
  }

 private:
  struct Column : ColumnRegression {
    std::vector<T> weights;  // beta, as the kernels take it
    double change = 0;
  };

  /// A colour's update is the congruence T W T', with T = (1 - step) I + step B on its rows, and a
  /// new diagonal. For any step below 2, that only adds to a diagonal that is not on loan.
  template <class Regress>
  void update_colour(int first, int last, int rows, T step, const Regress& regress) {
    for_columns(first, last, [&](int j, T* image) {
      regress(j);
      Column& column = columns_[j];
      column.weights.assign(column.beta.begin(), column.beta.end());
      column.change = update_rows(j, 0, first, step, image) +
                      update_rows(j, j + 1, first < stored_ ? rows : 0, step, image);
      w_(j, j) = static_cast<T>(column.diagonal);
    });
    mirror(first, last, 0, first);
    mirror(first, last, last, rows);
    // The colour's own block has had T from one side, and now gets it from the other.
    if (first < stored_) mirror_within(first, last, true);
    for_columns(first, last, [&](int j, T* image) { update_rows(j, first, j, step, image); });
    mirror_within(first, last, false);
  }

  Summary summary(int first, int last) const {
    Summary summary;
    for (int j = first; j < last; ++j) {
      summary.change += columns_[j].change / (columns_[j].schur * size_);
      summary.borrows |= columns_[j].diagonal > known_.coeff(j, j);
    }
    return summary;
  }

  template <class Update>
  void for_columns(int first, int last, const Update& update) {
    executor_.for_ranges(last - first, 1 + 20000 / size_, [&](Index begin, Index end, int thread) {
      executor_.poll();
      for (Index k = begin; k < end; ++k)
        update(static_cast<int>(first + k), images_[thread].data());
    });
  }

  /// Moves rows [begin, end) of column j toward W beta, and returns their squared distance from it.
  double update_rows(int j, int begin, int end, T step, T* image) {
    if (begin >= end) return 0;
    const Column& column = columns_[j];
    const int top = begin / kPad * kPad;
    const int count = padded(end) - top;
    T* own = w_.col(j) + top;
    kernels_.combine(count, w_.col(0) + top, w_.stride(), static_cast<int>(column.rows.size()),
                     column.rows.data(), column.weights.data(), image);
    std::copy(own, own + (begin - top), image);
    std::copy(own + (end - top), own + count, image + (end - top));
    return kernels_.move_toward(count, image, step, own);
  }

  /// Copies rows [begin, end) of columns [first, last) to their mirror images.
  void mirror(int first, int last, int begin, int end) {
    executor_.for_ranges(end - begin, 128, [&](Index from, Index to, int /*thread*/) {
      mirror_strip(first, last, begin + from, begin + to);
    });
  }

  void mirror_strip(Index first, Index last, Index from, Index to) {
    constexpr Index kTile = 64;
    for (Index j = first; j < last; j += kTile) {
      kernels_.transpose(static_cast<int>(to - from), static_cast<int>(std::min(kTile, last - j)),
                         w_.col(j) + from, w_.stride(), w_.col(from) + j, w_.stride());
    }
  }

  /// Copies one triangle of a diagonal block over the other.
  void mirror_within(int first, int last, bool upward) {
    executor_.for_ranges(last - first, 64, [&](Index from, Index to, int /*thread*/) {
      for (Index j = first + from; j < first + to; ++j) {
        for (Index i = first + from; i < j; ++i)
          (upward ? w_(i, j) : w_(j, i)) = upward ? w_(j, i) : w_(i, j);
      }
      mirror_strip(upward ? first : first + to, upward ? first + from : last, first + from,
                   first + to);
    });
  }

  const VectorKernels<T>& kernels_ = vector_kernels<T>();
  const SparseMatrix& known_;
  const std::vector<int>& starts_;
  Executor& executor_;
  int size_, stored_;
  PaddedMatrix<T> w_;
  std::vector<Column> columns_;
  PerThread<Buffer<T>> images_;
};

}  // namespace graphopt::detail
