// The variables that have the largest covariances with a contrast, such as a residual.
#pragma once

#include "base/memory.hpp"
#include "data/covariance_operator.hpp"

namespace graphopt::detail {

/// It borrows its arguments. Each variable's covariances count times its scale.
class LinkSearch {
 public:
  struct Query {
    Contrast contrast;  ///< whose first variable is never in the answer
    Index count = 0;
  };

  LinkSearch(const CovarianceOperator& source, const Vector& scales, Executor& executor)
      : source_(source), scales_(scales), executor_(executor) {}
  virtual ~LinkSearch() = default;

  virtual std::vector<std::vector<int>> strongest(const std::vector<Query>& queries) {
    return strongest_among(queries, {});
  }

  /// Unless `allowed` is empty, only among its column for each contrast's first variable.
  std::vector<std::vector<int>> strongest_among(const std::vector<Query>& queries,
                                                const SparseMatrix& allowed);

 protected:
  const CovarianceOperator& source_;
  const Vector& scales_;
  Executor& executor_;

 private:
  Buffer<double> products_;
};

/// For an operator that has rows. It passes over them in 16 bits, and then settles the close calls.
std::unique_ptr<LinkSearch> rough_link_search(const CovarianceOperator& source,
                                              const Vector& scales, Executor& executor);

}  // namespace graphopt::detail
