// The components of |S| > alpha for a whole path, from one pass over the products of the columns.
#pragma once

#include "data/covariance_operator.hpp"
#include "data/pair_store.hpp"

namespace graphopt::detail {

class ProductScreen final : public Screen {
 public:
  ProductScreen(const CovarianceOperator& source, const Vector& scales)
      : source_(source), scales_(scales) {}

  double largest(Executor& executor) override;

  /// The components, but those within 0.1% of being joined may be. A threshold below all earlier
  /// ones may take another pass.
  std::vector<std::vector<int>> separate_sets(double threshold, Executor& executor) override;

  std::optional<Products> unformed(const std::vector<int>& variables, double alpha) const override;

 private:
  double magnitude(Index i, Index j) const {
    return std::abs(source_(i, j)) * (scales_[i] * scales_[j]);
  }
  void screen(double floor, std::optional<double> deciding, Executor& executor);
  double level_of_sparse_graphs() const;

  const CovarianceOperator& source_;
  const Vector& scales_;
  std::optional<PairStore> store_;
  std::optional<double> largest_;
};

struct ScreenedPairs {
  std::vector<SymmetricEntry>
      bounds;  ///< on the magnitudes, times the scales; about 0.001 too large
  /// If there were too many, only a heaviest spanning forest is kept, which has the same
  /// components.
  bool complete = true;
};

/// Every pair of these columns of unit length whose magnitude may exceed the threshold. If `split`
/// is not 0, only pairs of a column before it and one from it on count.
ScreenedPairs pairs_above(const MatrixView& columns, Link link, const Vector& scales,
                          double threshold, int split, Executor& executor);

/// The product whose link is this correlation. Only kIdentity and kSpearman have products.
double product_for(Link link, double correlation);

}  // namespace graphopt::detail
