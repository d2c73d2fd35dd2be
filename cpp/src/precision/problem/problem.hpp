// The checked input, and the scaled pieces of it that solvers see.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "base/executor.hpp"
#include "base/sparse_columns.hpp"
#include "precision/problem/thresholds.hpp"

namespace graphopt::detail {

/// "'age'" if there are names, else "3".
std::string name_of(const std::vector<std::string>& names, Index variable);

/// Throws OutOfMemory unless this many dense copies of a component fit. One that is still being
/// found may grow to `most` variables.
void require_room_for_component(Index variables, double copies, Index most = 0);

/// A covariance matrix that is never formed: products of some of a table's columns.
struct Products {
  const Matrix& columns;  ///< of unit length
  const std::vector<int>& chosen;
  Vector scales;  ///< of the chosen
  std::function<double(double)>
      transform;  ///< from a product to a correlation; empty if they are equal
  std::optional<std::vector<SymmetricEntry>> near_alpha;  ///< numbered among the chosen

  double operator()(Index i, Index j) const;
};

/// A view of a covariance matrix that has been checked: square, finite, symmetric up to rounding,
/// with a positive diagonal.
class Covariance {
 public:
  /// The one pass that checks the matrix also finds the connected components of |S| > threshold.
  /// `thresholds`, if not null, replaces the scalar; it must have passed check_penalties().
  Covariance(const MatrixView& matrix, const std::vector<std::string>& names, double threshold,
             const MatrixView* thresholds, Executor& executor);

  /// They need no checks, and count as one component.
  Covariance(const Products& products, const std::vector<std::string>& names);

  /// Null unless it was made from them. The searches for components and entries need a matrix.
  const Products* products() const { return products_; }

  int size() const {
    return static_cast<int>(products_ != nullptr ? products_->scales.size() : matrix_.rows());
  }
  const std::vector<std::string>& names() const { return names_; }
  const std::vector<std::vector<int>>& components() const { return components_; }

  /// The components for another threshold, without the checks.
  std::vector<std::vector<int>> components_above(double threshold, Executor& executor) const;

  /// The largest magnitude off the diagonal.
  double largest_entry() const;

  double operator()(Index i, Index j) const {
    if (products_ != nullptr) return (*products_)(i, j);
    return lopsided_ ? matrix_(i, j) / 2 + matrix_(j, i) / 2 : matrix_(i, j);
  }

  /// Null if the triangles differ enough that they must be averaged, or there is no matrix.
  const double* column(Index j) const {
    return lopsided_ || products_ != nullptr ? nullptr : matrix_.col(j).data();
  }

 private:
  const MatrixView& matrix_;
  const std::vector<std::string>& names_;
  const Products* products_ = nullptr;
  bool lopsided_ = false;
  std::vector<std::vector<int>> components_;
};

void check_alpha(double alpha);
void check_penalties(const MatrixView& alpha, Index size, const std::vector<std::string>& names);

struct Penalty {
  double alpha = 0;
  bool on_diagonal = false;
  const MatrixView* matrix = nullptr;  ///< replaces the other two

  double operator()(Index i, Index j) const {
    if (matrix != nullptr) return (*matrix)(std::max(i, j), std::min(i, j));
    return i != j || on_diagonal ? alpha : 0;
  }
};

/// Some of the variables, scaled so that S + the diagonal penalty has a unit diagonal.
///
/// P_jj is positive, so its penalty is linear and simply joins S_jj. Solvers therefore never see a
/// diagonal penalty, nor the data's units. The duality gap is the same in either scale.
class Component {
 public:
  Component(const Covariance& cov, const Penalty& penalty, const std::vector<int>& variables);

  int size() const { return static_cast<int>(variables_.size()); }
  const std::vector<int>& variables() const { return variables_; }
  const Penalty& unscaled_penalty() const { return penalty_; }

  /// The original P_ij is scale(i) * scale(j) times the scaled one.
  double scale(Index i) const { return scale_[i]; }

  double cov(Index i, Index j) const {
    return i == j ? 1 : cov_(variables_[i], variables_[j]) * scale_[i] * scale_[j];
  }
  double penalty(Index i, Index j) const {
    return i == j ? 0 : penalty_(variables_[i], variables_[j]) * scale_[i] * scale_[j];
  }

  /// Starts to load these rows of column j, which are far apart in memory.
  void prefetch_cov(const int* rows, int count, Index j) const;

  template <class T>
  void read_cov_column(int j, T* out) const;

  /// If it is made of products, shows visit(row, col, tile) the scaled matrix on and below the
  /// diagonal, and returns true.
  bool for_product_tiles(const std::function<void(int, int, const Matrix&)>& visit) const;

  /// The pairs above kScreenedShare of their penalty, and perhaps others. Empty if they exceed
  /// `most`.
  std::optional<std::vector<SymmetricEntry>> pairs_near_alpha(Index most, Executor& executor) const;

  Matrix dense_cov() const;
  Matrix dense_penalty() const;

  bool has_no_penalty() const;

  /// tr(SP) + the penalty, for a scaled P.
  double trace_and_penalty(const SparseMatrix& precision) const;

  /// Throws Unbounded, naming some of these variables.
  [[noreturn]] void refuse_as_unbounded() const;

 private:
  const Covariance& cov_;
  Penalty penalty_;
  const std::vector<int>& variables_;
  std::vector<double> scale_;
};

/// The median of a sample of the scaled penalties that are neither zero nor prohibitive.
double typical_penalty(const Component& component);

}  // namespace graphopt::detail
