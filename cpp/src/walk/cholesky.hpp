// A sparse direct solver that never subtracts (after Grassmann, Taksar and Heyman, 1985).
//
// Eliminating a node only adds weight between its neighbours and to their grounds, and each pivot
// is a sum of what remains. So every probability is accurate, however widely the weights range.
#pragma once

#include <optional>

#include "base/factor_pattern.hpp"
#include "walk/laplacian.hpp"

namespace graphopt::detail {

class Cholesky : FactorPattern {
 public:
  Cholesky() = default;

  /// Empty if the factor would take more multiplications or entries than these.
  static std::optional<Cholesky> within(const Laplacian& laplacian, double most_work,
                                        double most_entries, Executor& executor);

  /// The factor of another Laplacian with the same edges.
  Cholesky like_this(const Laplacian& laplacian, Executor& executor) const;

  template <class Value>
  void solve(const Value* b, Value* x) const {
    const auto size = static_cast<int>(order.size());
    Buffer<Value> y(size);
    for (int k = 0; k < size; ++k) y[k] = b[order[k]];
    for (int k = 0; k < size; ++k) {
      const double inverse = 1 / pivots_[k];
      const Value pushed = y[k];
      const Value level = pushed * inverse;
      if (level.largest() > kFarFromUnderflow) {
        for (Index e = starts[k]; e < starts[k + 1]; ++e) y[rows[e]] += level * weights_[e];
      } else if (pushed.largest() > 0) {
        for (Index e = starts[k]; e < starts[k + 1]; ++e)
          y[rows[e]] += pushed * (weights_[e] * inverse);
      }
    }
    for (int k = size - 1; k >= 0; --k) {
      Value sum = y[k];
      for (Index e = starts[k]; e < starts[k + 1]; ++e) sum += y[rows[e]] * weights_[e];
      x[order[k]] = y[k] = sum.over(Value::all(pivots_[k]));
    }
  }

 private:
  // Weights span more than a quotient can hold, so a * b / pivot divides whichever is safe.
  static constexpr double kFarFromUnderflow = 1e-250;

  explicit Cholesky(FactorPattern pattern)
      : FactorPattern(std::move(pattern)), weights_(rows.size()) {}
  void eliminate(const Laplacian& laplacian, Executor& executor);

  Buffer<double> weights_;  // of a node's edges when it was eliminated
  std::vector<double> pivots_;
};

}  // namespace graphopt::detail
