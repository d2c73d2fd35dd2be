#include "walk/weighted_graph.hpp"

#include <cmath>
#include <cstdint>
#include <cstring>
#include <utility>

namespace graphopt::detail {
namespace {

/// What one pass over the weights finds, in whatever order each column lists them.
struct Survey {
  void add(Index i, Index j, double weight) {
    if (!(weight > 0 && weight < kInfinity)) {
      refuse("the weight between nodes ", NodeNumber{j}, " and ", NodeNumber{i}, " is ",
             std::isnan(weight) ? "NaN" : message(weight),
             ", but weights must be finite and not negative");
    }
    std::uint64_t bits = 0;
    std::memcpy(&bits, &weight, sizeof(bits));
    const std::uint64_t hash = mix(mix(std::min(i, j) << 32 | std::max(i, j)) ^ bits);
    *this += {weight, weight, i < j ? hash : 0 - hash};
  }

  void operator+=(const Survey& other) {
    *this = {std::min(least, other.least), std::max(most, other.most), imbalance + other.imbalance};
  }

  /// The finaliser of SplitMix64 (Steele, Lea and Flood, 2014).
  static std::uint64_t mix(std::uint64_t x) {
    x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9;
    x = (x ^ x >> 27) * 0x94D049BB133111EB;
    return x ^ x >> 31;
  }

  /// The power of two that centres the weights on 1, so that no sum or reciprocal overflows.
  int shift() const {
    if (most == 0) return 0;
    constexpr int kMostOctaves = 1900;
    require(std::ilogb(most) - std::ilogb(least) <= kMostOctaves, "the weights range from ", least,
            " to ", most, ", which is more than double precision can work with; set the least of ",
            "them to zero, or lower the largest");
    return -(std::ilogb(most) + std::ilogb(least)) / 2;
  }

  double least = kInfinity;
  double most = 0;
  /// A checksum in which each entry cancels its mirror image. It spares an exactly symmetric matrix
  /// its transposition, and passes any other with a chance of 2^-64.
  std::uint64_t imbalance = 0;
};

Survey survey_of(const SparseMatrix& weights, Executor& executor) {
  return executor.sum_ranges(weights.cols(), 1 << 12, [&](Index begin, Index end, int /*thread*/) {
    Survey part;
    for (Index j = begin; j < end; ++j) {
      for (SparseMatrix::InnerIterator entry(weights, j); entry; ++entry) {
        if (entry.row() != j && entry.value() != 0) part.add(entry.row(), j, entry.value());
      }
    }
    return part;
  });
}

/// With each column's entries in order, and repeated ones summed.
SparseMatrix sorted_transpose(const SparseMatrix& matrix) {
  SparseMatrix transpose = matrix.transpose();
  for (Index j = 0; j < transpose.cols(); ++j) {
    for (int k = transpose.outerIndexPtr()[j] + 1; k < transpose.outerIndexPtr()[j + 1]; ++k) {
      if (transpose.innerIndexPtr()[k] != transpose.innerIndexPtr()[k - 1]) continue;
      transpose.valuePtr()[k] += std::exchange(transpose.valuePtr()[k - 1], 0);
    }
  }
  transpose.prune([](Index i, Index j, double weight) { return i != j && weight != 0; });
  return transpose;
}

}  // namespace

WeightedGraph::WeightedGraph(const SparseMatrix& given, Executor& executor) : weights_(&given) {
  require(given.rows() == given.cols(), "weights must be square, but is ", given.rows(), " by ",
          given.cols());
  const Survey survey = survey_of(given, executor);
  const int shift = survey.shift();
  factors_ = {std::ldexp(1.0, shift / 2), std::ldexp(1.0, shift - shift / 2)};
  if (survey.imbalance == 0) return;
  const auto combine = [this](double a, double b) {
    const double first = scaled(a);
    const double second = scaled(b);
    return std::abs(first - second) <= 1e-5 * first ? first + second : kNaN;
  };
  const SparseMatrix transpose = sorted_transpose(given);
  averaged_ = SparseMatrix(transpose.transpose()).binaryExpr(transpose, combine);
  averaged_.prune([](Index i, Index j, double weight) {
    require(!std::isnan(weight), "weights is not symmetric between nodes ", NodeNumber{j}, " and ",
            NodeNumber{i},
            "; the walk needs an undirected graph, such as (weights + weights.T) / 2");
    return true;
  });
  weights_ = &averaged_;
  factors_ = {1, 1};
}

}  // namespace graphopt::detail
