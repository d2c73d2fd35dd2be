#include "precision/solvers/completion.hpp"

#include <numeric>

#include "base/growing_factor.hpp"
#include "base/sparse_columns.hpp"
#include "precision/solvers/shared/pacing.hpp"

namespace graphopt::detail {
namespace {

/// The variables in an order in which each colour is a range without an edge inside it.
struct Colouring {
  explicit Colouring(const SparseMatrix& graph) : order(graph.cols()) {
    std::iota(order.begin(), order.end(), 0);
    const auto degree = [&](int j) { return graph.col(j).nonZeros(); };
    std::stable_sort(order.begin(), order.end(),
                     [&](int a, int b) { return degree(a) > degree(b); });
    std::vector<int> colour(order.size(), -1);
    std::vector<int> taken_for(order.size() + 1, -1);
    for (const int j : order) {
      for (SparseMatrix::InnerIterator entry(graph, j); entry; ++entry) {
        taken_for[colour[entry.index()] + 1] = j;
      }
      for (colour[j] = 0; taken_for[colour[j] + 1] == j;) ++colour[j];
    }
    std::stable_sort(order.begin(), order.end(),
                     [&](int a, int b) { return colour[a] < colour[b]; });
    for (int k = 0; k < length(order); ++k) {
      if (k == 0 || colour[order[k]] != colour[order[k - 1]]) starts.push_back(k);
    }
    starts.push_back(static_cast<int>(order.size()));
  }

  std::vector<int> order;
  std::vector<int> starts;
};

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
        w_(size_, size_),
        columns_(size_),
        images_(executor, padded(size_)) {
    constexpr int kPanel = 512;
    for (int first = 0; first < size_; first += kPanel) {
      executor.poll();
      const int last = std::min(size_, first + kPanel);
      const auto begin = colours.order.begin();
      const Matrix panel =
          read({begin + first, colours.order.end()}, {begin + first, begin + last});
      executor.for_each(last - first, [&](Index k, int /*thread*/) {
        const auto j = static_cast<int>(first + k);
        std::copy_n(&panel(0, k), size_ - first, w_.col(j) + first);
        std::fill(w_.col(j) + size_, w_.col(j) + w_.stride(), T(0));
        w_(j, j) = static_cast<T>(known.coeff(j, j) + kLoan);
      });
      mirror(first, last, last, size_);
    }
    for (int j = 0; j < size_; ++j) {
      for (SparseMatrix::InnerIterator entry(known, j); entry; ++entry) {
        if (entry.index() != j) columns_[j].rows.push_back(entry.index());
      }
    }
  }

  /// A colour's update is the congruence T W T', with T = (1 - step) I + step B on its rows, and a
  /// new diagonal. For any step below 2, that only adds to a diagonal that is not on loan.
  Summary sweep(T step) {
    for (Index colour = 0; colour + 1 < length(starts_); ++colour) {
      const int first = starts_[colour];
      const int last = starts_[colour + 1];
      for_columns(first, last, [&](int j, T* image) {
        regress(j);
        columns_[j].change =
            update_rows(j, 0, first, step, image) + update_rows(j, j + 1, size_, step, image);
        w_(j, j) = static_cast<T>(columns_[j].diagonal);
      });
      mirror(first, last, 0, first);
      mirror(first, last, last, size_);
      // The colour's own block has had T from one side, and now gets it from the other.
      mirror_within(first, last, true);
      for_columns(first, last, [&](int j, T* image) { update_rows(j, first, j, step, image); });
      mirror_within(first, last, false);
    }
    Summary summary;
    for (int j = 0; j < size_; ++j) {
      summary.change += columns_[j].change / (columns_[j].schur * size_);
      summary.borrows |= columns_[j].diagonal > known_.coeff(j, j);
    }
    return summary;
  }

  /// Of a pair's two regressions, the later knows more. The diagonal gives W P a unit diagonal.
  SparseMatrix precision() const {
    std::vector<SymmetricEntry> entries;
    std::vector<double> diagonal(size_, 1);
    for (int j = 0; j < size_; ++j) {
      const Column& column = columns_[j];
      for (Index k = 0; k < length(column.rows) && column.rows[k] < j; ++k) {
        const int i = column.rows[k];
        entries.push_back({i, j, -column.exact_beta[k] / column.schur});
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
  /// W starts with this much more on its diagonal, which makes it definite even if S is not quite.
  /// A column gives it back as soon as that leaves it a positive Schur complement.
  static constexpr double kLoan = 0.02;

  struct Column {
    std::vector<int> rows;
    std::vector<T> beta;
    std::vector<double> exact_beta;
    double diagonal = 1;
    double schur = 1;
    double change = 0;
  };

  template <class Update>
  void for_columns(int first, int last, const Update& update) {
    executor_.for_ranges(last - first, 1 + 20000 / size_, [&](Index begin, Index end, int thread) {
      executor_.poll();
      for (Index k = begin; k < end; ++k)
        update(static_cast<int>(first + k), images_[thread].data());
    });
  }

  void regress(int j) {
    Column& column = columns_[j];
    const auto count = static_cast<int>(column.rows.size());
    GrowingFactor factor(count);
    std::vector<double> target;
    for (SparseMatrix::InnerIterator entry(known_, j); entry; ++entry) {
      if (entry.index() == j) {
        column.diagonal = entry.value();
        continue;
      }
      target.push_back(entry.value());
      for (Index a = 0; a < length(target); ++a)
        factor.next_row()[a] = w_(column.rows[a], entry.index());
      factor.append();
    }
    column.exact_beta = target;
    factor.solve(column.exact_beta.data());
    column.beta.assign(column.exact_beta.begin(), column.exact_beta.end());
    const double explained =
        std::inner_product(target.begin(), target.end(), column.exact_beta.begin(), 0.0);
    constexpr double kLeastSchur = 1000 * std::numeric_limits<T>::epsilon();
    if (!(column.diagonal - explained > kLeastSchur)) column.diagonal = explained + kLoan / 10;
    column.schur = column.diagonal - explained;
  }

  /// Moves rows [begin, end) of column j toward W beta, and returns their squared distance from it.
  double update_rows(int j, int begin, int end, T step, T* image) {
    if (begin >= end) return 0;
    const Column& column = columns_[j];
    const int top = begin / kPad * kPad;
    const int count = padded(end) - top;
    T* own = w_.col(j) + top;
    kernels_.combine(count, w_.col(0) + top, w_.stride(), static_cast<int>(column.rows.size()),
                     column.rows.data(), column.beta.data(), image);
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
  int size_;
  PaddedMatrix<T> w_;
  std::vector<Column> columns_;
  PerThread<Buffer<T>> images_;
};

template <class T>
std::optional<PrecisionResult> complete_in(const SparseMatrix& known, const Colouring& colours,
                                           const BlockReader& read, double tol,
                                           Executor& executor) {
  constexpr int kMostSweepsToComplete = 400;
  constexpr int kMostSweepsOnLoan = 30;
  const auto size = static_cast<double>(known.cols());
  require_memory(sizeof(T) * size * size, message("fitting ", known.cols(), " connected variables"),
                 "use fewer variables, or a method that chooses fewer edges");
  Completion<T> completion(known, colours, read, executor);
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
    if (!summary.borrows && (stuck || schedule.is_due(summary.change))) {
      result.precision = completion.precision();
      result.gap = completion.gap_of(result.precision, tol);
      if (result.gap <= tol) return result;
      schedule.missed(summary.change, result.gap);
    }
    if (stuck) break;
  }
  return {};
}

}  // namespace

std::optional<PrecisionResult> complete(const SparseMatrix& known, const BlockReader& read,
                                        double tol, Executor& executor) {
  const Colouring colours(known);
  std::vector<int> place(colours.order.size());
  for (int k = 0; k < length(place); ++k) place[colours.order[k]] = k;
  const SparseMatrix ordered = renumbered(known, place);
  std::optional<PrecisionResult> result;
  if (known.cols() > 300 && tol > 1e-8)
    result = complete_in<float>(ordered, colours, read, tol, executor);
  if (!result) result = complete_in<double>(ordered, colours, read, tol, executor);
  if (result) result->precision = renumbered(result->precision, colours.order);
  return result;
}

}  // namespace graphopt::detail
