// Columns of the inverse of a sparse positive definite matrix, for when they decay along its graph.
//
// Over-relaxed Gauss-Seidel visits only the rows whose residual is large, so the patch that it
// covers grows as far as it must, and memory does not depend on the matrix's size.
#pragma once

#include <functional>
#include <optional>

#include "base/executor.hpp"
#include "graphopt/base/matrix.hpp"

namespace graphopt::detail {

/// This many neighbouring columns are solved at once.
constexpr int kPatchColumns = 8;

/// What rounding may add to a residual as it is updated, for a matrix whose diagonal is near 1.
constexpr double kPatchDrift = 1e-12;

struct PatchAim {
  double accuracy = 0;
  /// Whether every residual must be that small. If not, each counts times the solution at its row,
  /// which makes the entries near the diagonal accurate at a fraction of the cost.
  bool everywhere = true;
  /// Whether column j is that of the inverse of the leading j + 1 rows and columns.
  bool triangular = false;
  double overshoot = 0.1;
  double budget = 0;  ///< of entries visited, on average over the patches
};

class Patch {
 public:
  using Row = Eigen::Array<double, kPatchColumns, 1>;

  explicit Patch(const SparseMatrix& matrix);

  /// For the columns from `first` on. Returns the work, or infinity if that would exceed `most`, as
  /// it does if the matrix is not positive definite.
  double solve(int first, const PatchAim& aim, double most);

  int first() const { return first_; }
  int columns() const { return std::min(kPatchColumns, static_cast<int>(matrix_.cols()) - first_); }
  int size() const { return static_cast<int>(nodes_.size()); }
  int node(int place) const { return nodes_[place]; }
  const Row& solution(int place) const { return rows_[place].solution; }
  const Row& residual(int place) const { return rows_[place].residual; }

  /// A row outside the patch is zero, and joins it.
  int place_of(int node) { return places_[node] >= 0 ? places_[node] : add(node); }

  /// Adds to a row of the solution, and keeps the residual true.
  void move(int place, const Row& step);

  /// 1 for the columns that a triangular solve has in this row, else 0.
  Row shown_in(int node) const;

 private:
  struct State {
    Row solution = Row::Zero(), residual = Row::Zero();
  };

  int add(int node);

  const SparseMatrix& matrix_;
  Vector inverse_diagonal_;
  int first_ = 0, end_ = 0;
  std::vector<int> places_, nodes_;
  std::vector<State> rows_;
};

/// Solves every patch and shows it to visit(patch, thread), unless a sample shows that the budget
/// will not do. Returns whether it did.
bool for_each_patch(const SparseMatrix& matrix, const PatchAim& aim, Executor& executor,
                    const std::function<void(Patch&, int)>& visit);

/// Bounds a matrix's spectral norm, by its largest sums of magnitudes in a row and in a column.
class NormBound {
 public:
  NormBound(const Executor& executor, Index size)
      : row_sums_(executor, Vector(Vector::Zero(size))), widest_(executor, 0.0) {}

  /// Takes a patch's columns, where row(place) gives each of its rows.
  template <class RowAt>
  void add(const Patch& patch, int thread, const RowAt& row) {
    Patch::Row sums = Patch::Row::Zero();
    for (int place = 0; place < patch.size(); ++place) {
      const Patch::Row sizes = row(place).abs();
      sums += sizes;
      row_sums_[thread][patch.node(place)] += sizes.sum();
    }
    widest_[thread] = std::max(widest_[thread], sums.maxCoeff());
  }

  double value();

 private:
  PerThread<Vector> row_sums_;
  PerThread<double> widest_;
};

/// The nodes in an order that keeps each run of kPatchColumns close together in this symmetric
/// graph.
std::vector<int> order_in_patches(const SparseMatrix& graph);

/// A symmetric matrix's rows and columns, in this order.
SparseMatrix reordered(const SparseMatrix& matrix, const std::vector<int>& order);

/// For a matrix that is in such an order, and whose diagonal is near 1. Having a value proves the
/// matrix positive definite. Its error is second order in the aim's accuracy.
std::optional<double> local_log_determinant(const SparseMatrix& matrix, PatchAim aim,
                                            Executor& executor);

}  // namespace graphopt::detail
