#include <cmath>

#include "walk/sources.hpp"

namespace graphopt::detail {
namespace {

/// Checked weights, made exactly symmetric and scaled so that no sum or product overflows.
class WeightedGraph {
 public:
  explicit WeightedGraph(const SparseMatrix& given) {
    double largest = 0;
    for (Index j = 0; j < given.cols(); ++j) {
      for (SparseMatrix::InnerIterator entry(given, j); entry; ++entry) {
        if (entry.row() == j) continue;
        if (!(entry.value() >= 0 && entry.value() < kInfinity)) {
          refuse("the weight between nodes ", j, " and ", entry.row(), " is ",
                 std::isnan(entry.value()) ? "NaN" : message(entry.value()),
                 ", but weights must be finite and not negative");
        }
        largest = std::max(largest, entry.value());
      }
    }
    // A power of two scales exactly. The largest weight ends near 2^400, far from either limit.
    const int shift = largest > 0 ? 400 - std::ilogb(largest) : 0;
    const double factor = std::ldexp(1.0, shift / 2);
    const auto combine = [factor](double a, double b) {
      const double first = a * factor * factor;
      const double second = b * factor * factor;
      return std::abs(first - second) <= 1e-5 * first ? first + second : kNaN;
    };
    weights_ = given.binaryExpr(SparseMatrix(given.transpose()), combine);
    weights_.prune([](Index i, Index j, double weight) {
      require(i == j || !std::isnan(weight), "weights is not symmetric between nodes ", j, " and ",
              i, "; the walk needs an undirected graph, such as (weights + weights.T) / 2");
      return i != j && weight > 1e-280;
    });
  }

  int size() const { return static_cast<int>(weights_.cols()); }
  int degree(int i) const { return weights_.outerIndexPtr()[i + 1] - weights_.outerIndexPtr()[i]; }

  template <class Visit>
  void for_neighbours(int i, const Visit& visit) const {
    for (SparseMatrix::InnerIterator entry(weights_, i); entry; ++entry)
      visit(entry.index(), entry.value());
  }

 private:
  SparseMatrix weights_;
};

}  // namespace

Dirichlet graph_system(const SparseMatrix& weights, const int* seeds, Executor& executor) {
  return assemble(WeightedGraph(weights), seeds, false, executor);
}

}  // namespace graphopt::detail
