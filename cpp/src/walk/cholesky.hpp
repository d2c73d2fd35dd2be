// A sparse direct solver that never subtracts (after Grassmann, Taksar and Heyman, 1985).
//
// Eliminating a node only adds weight between its neighbours and to their grounds, and each pivot
// is a sum of what remains. So every probability is accurate, however widely the weights range.
#pragma once

#include <optional>

#include "walk/laplacian.hpp"

namespace graphopt::detail {

class Cholesky {
 public:
  /// Empty if the factor would take more multiplications or entries than these.
  static std::optional<Cholesky> within(const Laplacian& laplacian, double most_work,
                                        double most_entries, Executor& executor);

  template <class Value>
  void solve(const Value* b, Value* x) const {
    const auto size = static_cast<int>(order_.size());
    Buffer<Value> y(size);
    for (int k = 0; k < size; ++k) y[k] = b[order_[k]];
    for (int k = 0; k < size; ++k) {
      const double inverse = 1 / pivots_[k];
      const Value pushed = y[k];
      const Value level = pushed * inverse;
      if (level.largest() > kFarFromUnderflow) {
        for (Index e = starts_[k]; e < starts_[k + 1]; ++e) y[rows_[e]] += level * weights_[e];
      } else if (pushed.largest() > 0) {
        for (Index e = starts_[k]; e < starts_[k + 1]; ++e)
          y[rows_[e]] += pushed * (weights_[e] * inverse);
      }
    }
    for (int k = size - 1; k >= 0; --k) {
      Value sum = y[k];
      for (Index e = starts_[k]; e < starts_[k + 1]; ++e) sum += y[rows_[e]] * weights_[e];
      x[order_[k]] = y[k] = sum.over(Value::all(pivots_[k]));
    }
  }

 private:
  // Weights span more than a quotient can hold, so a * b / pivot divides whichever is safe.
  static constexpr double kFarFromUnderflow = 1e-250;

  template <class Visit>
  void for_row_pattern(const Laplacian& laplacian, int row, std::vector<int>& parent,
                       std::vector<int>& seen, const Visit& visit) const;
  bool find_pattern(const Laplacian& laplacian, double most_work, double most_entries,
                    Executor& executor);
  void eliminate(const Laplacian& laplacian, Executor& executor);

  std::vector<int> order_;     // the node that is eliminated k-th
  std::vector<int> position_;  // its inverse
  std::vector<Index> starts_;
  Buffer<int> rows_;
  Buffer<double> weights_;  // of a node's edges when it was eliminated
  std::vector<double> pivots_;
};

}  // namespace graphopt::detail
