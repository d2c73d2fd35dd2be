// A correlation matrix, as the algorithms see it.
//
// It is either held whole, or computed on demand from the products of a table's columns. The two
// answer every question alike, so no algorithm asks which it has.
#pragma once

#include <functional>
#include <memory>
#include <numeric>
#include <vector>

#include "base/dense.hpp"
#include "base/executor.hpp"
#include "data/screen.hpp"
#include "graphopt/data/correlations.hpp"

namespace graphopt::detail {

/// What turns the product of two columns of unit length, or Kendall's tau, into the correlation of
/// the underlying Gaussian.
enum class Link { kIdentity, kSpearman, kKendall };

double apply_link(Link link, double product);
void apply_link(Link link, Matrix& products);

/// A weighted sum of a few variables, such as the residual of a regression.
struct Contrast {
  std::vector<int> variables;
  std::vector<double> weights;
};

class LinkSearch;

class CovarianceOperator {
 public:
  virtual ~CovarianceOperator() = default;

  virtual int size() const = 0;
  virtual double operator()(Index i, Index j) const = 0;
  virtual Matrix block(const std::vector<int>& variables) const = 0;
  virtual Matrix block(const std::vector<int>& rows, const std::vector<int>& cols) const = 0;

  /// out(i, k) is the covariance of variable i with contrast k.
  virtual void times(const std::vector<Contrast>& contrasts, MatrixRef out,
                     Executor& executor) const = 0;

  /// Shows use() the block of these variables times their scales, without a copy where it can.
  virtual void lend(const std::vector<int>& variables, const Vector& scales,
                    const std::function<void(const MatrixView&)>& use) const;

  /// It borrows the operator and the scales.
  virtual std::unique_ptr<Screen> screen(const Vector& scales) const = 0;

  virtual std::unique_ptr<LinkSearch> link_search(const Vector& scales, Executor& executor) const;

  /// Columns of unit length, whose products give the entries through link(). Whether there are any
  /// depends on the observation model, not on the storage.
  const Matrix& columns() const { return columns_; }
  Link link() const { return link_; }

  /// Whether the entries are just the products of columns(), which can then serve as the data.
  bool has_rows() const { return columns_.size() > 0 && link_ == Link::kIdentity; }

  /// Only for Correlations::whole(), which tells its caller how the matrix is stored.
  virtual const Matrix& stored() const = 0;

 protected:
  CovarianceOperator(Matrix columns, Link link) : columns_(std::move(columns)), link_(link) {}

 private:
  Matrix columns_;
  Link link_;
};

using SharedCovariance = std::shared_ptr<const CovarianceOperator>;

/// `whole` has already been through the link.
SharedCovariance dense_covariance(Matrix whole, Link link = Link::kIdentity, Matrix columns = {});

/// Of columns of unit length. Up to `most_held` of them, all products are computed at once.
SharedCovariance covariance_of_columns(Matrix columns, Link link, Index most_held,
                                       Executor& executor);

/// Multiplies the block of these variables by their scales on both sides.
void scale_block(const std::vector<int>& variables, const Vector& scales, Matrix& block);

inline std::vector<int> all_variables(Index size) {
  std::vector<int> variables(size);
  std::iota(variables.begin(), variables.end(), 0);
  return variables;
}

/// The library's own way into Correlations.
struct CorrelationParts {
  template <class... Parts>
  static Correlations joined(Parts&&... parts) {
    return Correlations(std::forward<Parts>(parts)...);
  }
  static const auto& covariance(const Correlations& whole) { return *whole.covariance_; }
  static const SamplingModel* sampling(const Correlations& whole) { return whole.sampling_.get(); }
};

constexpr auto operator_of = CorrelationParts::covariance;
/// Null if they vary as Pearson's correlations of n_samples() independent Gaussian rows do.
constexpr auto sampling_of = CorrelationParts::sampling;

/// Every correlation times its scales. Throws OutOfMemory if that cannot be held.
Matrix scaled_matrix(const Correlations& correlations);

}  // namespace graphopt::detail
