// Unshrunk partial correlations, one pair at a time.
#pragma once

#include <memory>

#include "base/check.hpp"
#include "statistics/inference/partial_variances.hpp"

namespace graphopt::detail {

struct Partial {
  double value;
  double freedom;  ///< the rows, less two and the variables regressed on, over any inflation
};

class PartialCorrelations {
 public:
  /// Each pair is regressed on its ends' neighbours in `graph`, or on everything if that is null.
  PartialCorrelations(const Correlations& source, const SparseMatrix* graph,
                      const std::vector<std::string>& names, Executor& executor);
  ~PartialCorrelations();

  /// One thread's working memory.
  struct Scratch {
    std::vector<int> members;
    std::vector<double> factor;
  };

  Partial of(int i, int j, Scratch& scratch) const;
  Partial as_if_gaussian(int i, int j, Scratch& scratch) const;

  PartialVariances& variances() { return *variances_; }

  /// The share of each variable's variance that its own regression leaves.
  Vector unexplained() const;

  /// Those regressions' residuals, of unit length. It needs a graph, and the source's columns.
  Matrix residuals(Executor& executor);

 private:
  struct Tamed;

  PartialCorrelations(const Correlations& source, const SparseMatrix* graph,
                      const std::vector<std::string>& names);
  void invert_all();
  SparseMatrix contrasts(Executor& executor) const;
  [[noreturn]] void refuse_collinear(const std::vector<int>& variables) const;
  std::vector<int> neighbours(int j) const;

  const Correlations& source_;
  const SparseMatrix* graph_;
  const std::vector<std::string>& names_;
  Matrix inverse_;
  std::unique_ptr<PartialVariances> variances_;
  /// If some values are wild: the same without them. The jackknife misses those that mask each
  /// other or sit in a regressor, so all that they change counts as error.
  std::unique_ptr<Tamed> tamed_;
};

}  // namespace graphopt::detail
