#pragma once

#include "base/executor.hpp"
#include "graphopt/base/matrix.hpp"

namespace graphopt::detail {

/// Checked weights, exactly symmetric and scaled.
class WeightedGraph {
 public:
  WeightedGraph(const SparseMatrix& given, Executor& executor);
  WeightedGraph(const WeightedGraph&) = delete;
  WeightedGraph& operator=(const WeightedGraph&) = delete;

  int size() const { return static_cast<int>(weights_->cols()); }
  int degree(int i) const {
    return weights_->outerIndexPtr()[i + 1] - weights_->outerIndexPtr()[i];
  }

  template <class Visit>
  void for_neighbours(int i, const Visit& visit) const {
    for (SparseMatrix::InnerIterator entry(*weights_, i); entry; ++entry) {
      if (entry.index() != i && entry.value() > 0) visit(entry.index(), scaled(entry.value()));
    }
  }

 private:
  double scaled(double weight) const { return weight * factors_.first * factors_.second; }

  const SparseMatrix* weights_;
  SparseMatrix averaged_;
  std::pair<double, double> factors_;  // one might not hold the whole shift
};

}  // namespace graphopt::detail
