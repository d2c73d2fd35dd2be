// A large lasso, solved as a growing sequence of small ones.
#pragma once

#include <cmath>
#include <vector>

#include "regression/gram_lasso.hpp"
#include "regression/violators.hpp"

namespace graphopt::detail {

struct SparseVector {
  int size() const { return static_cast<int>(indices.size()); }

  std::vector<int> indices;
  std::vector<double> values;
};

/// Keep one a thread. A Model has
///   fill_gram(indices, lasso): the Gram matrix of those variables;
///   target(i) and penalty(i), which may be infinite;
///   for_violators(x, visit): visit(i, |slope_i| - penalty_i) for at least each i where it is
///   positive.
class WorkingSetLasso {
 public:
  /// Improves x until no variable outside it violates optimality by more than `tolerance`. The last
  /// call of for_violators() is for the final x.
  template <class Model>
  void solve(Model& model, SparseVector& x, double tolerance, Executor& executor) {
    for (int round = 0; round < 1000; ++round) {
      solve_within(model, x, tolerance, executor);
      sorted_ = x.indices;
      std::sort(sorted_.begin(), sorted_.end());
      violators_.clear();
      model.for_violators(x, [&](int i, double excess) {
        if (excess > 2 * tolerance && !std::binary_search(sorted_.begin(), sorted_.end(), i)) {
          violators_.add(i, excess);
        }
      });
      if (!violators_.admit(12, x.indices, x.values)) return;
    }
  }

  /// Solves on x's own variables, and drops those that end at zero.
  template <class Model>
  void solve_within(Model& model, SparseVector& x, double tolerance, Executor& executor) {
    lasso_.resize(x.size());
    model.fill_gram(x.indices, lasso_);
    for (int k = 0; k < x.size(); ++k) {
      lasso_.target()[k] = model.target(x.indices[k]);
      lasso_.penalty()[k] = model.penalty(x.indices[k]);
      lasso_.coefficients()[k] = x.values[k];
    }
    int stubborn = 0;
    lasso_.solve({0, tolerance, 0}, stubborn, executor);
    lasso_.keep_non_zeros(x.indices, x.values);
  }

 private:
  GramLasso<double> lasso_;
  std::vector<int> sorted_;
  Violators<double> violators_;
};

}  // namespace graphopt::detail
