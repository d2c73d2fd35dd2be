#include "precision/solvers/shared/path_memory.hpp"

#include <cmath>
#include <numeric>

#include "base/vector_kernels.hpp"

namespace graphopt::detail {
namespace {

// An extrapolation must be factored to prove it definite, which beyond this size costs too much.
constexpr Index kLargestExtrapolated = 1200;

bool holds(const std::vector<int>& variables, const PathMemory::Block& block) {
  return std::binary_search(variables.begin(), variables.end(), block.variables[0]);
}

/// A left-looking Cholesky factorisation of w less a margin that outweighs its rounding.
bool is_clearly_definite(const PaddedMatrix<float>& w) {
  constexpr float kMargin = 1e-3F;
  const int size = w.cols();
  PaddedMatrix<float> factor(size, size);
  std::vector<int> earlier(size);
  std::iota(earlier.begin(), earlier.end(), 0);
  std::vector<float> row(size);
  for (int j = 0; j < size; ++j) {
    for (int k = 0; k < j; ++k) row[k] = factor(j, k);
    const int top = j / kPad * kPad;
    float* column = factor.col(j);
    vector_kernels<float>().combine(padded(size) - top, factor.col(0) + top, factor.stride(), j,
                                    earlier.data(), row.data(), column + top);
    const float pivot = w(j, j) - kMargin - column[j];
    if (!(pivot > 0)) return false;
    const float scale = 1 / std::sqrt(pivot);
    for (int i = top; i < padded(size); ++i) column[i] = (w(i, j) - column[i]) * scale;
  }
  return true;
}

}  // namespace

void PathMemory::remember(double alpha, std::vector<Block> blocks) {
  const bool large = !blocks.empty() && length(blocks[0].variables) > kLargestExtrapolated;
  if (large || (!generations_.empty() && generations_[0].alpha == alpha)) generations_.clear();
  generations_.insert(generations_.begin(), {alpha, std::move(blocks)});
  if (generations_.size() > 3) generations_.pop_back();
}

bool PathMemory::knows(const std::vector<int>& variables) const {
  if (generations_.empty()) return false;
  Index known = 0;
  for (const Block& block : generations_[0].blocks) {
    if (holds(variables, block)) known += length(block.variables);
  }
  return 2 * known > length(variables);
}

void PathMemory::predict(const std::vector<int>& variables, double alpha,
                         PaddedMatrix<float>& w) const {
  Index depth = length(variables) > kLargestExtrapolated ? 1 : length(generations_);
  blend(variables, alpha, depth, w);
  while (depth > 1 && !is_clearly_definite(w)) blend(variables, alpha, --depth, w);
}

/// Lagrange's polynomial through the newest `depth` solutions. On the support W is linear in alpha.
void PathMemory::blend(const std::vector<int>& variables, double alpha, Index depth,
                       PaddedMatrix<float>& w) const {
  for (int j = 0; j < w.cols(); ++j) w.zero_column(j);
  for (Index age = 0; age < depth; ++age) {
    double weight = 1;
    for (Index other = 0; other < depth; ++other) {
      const double node = generations_[other].alpha;
      if (other != age) weight *= (alpha - node) / (generations_[age].alpha - node);
    }
    const auto share = static_cast<float>(weight);
    for (const Block& block : generations_[age].blocks) {
      if (!holds(variables, block)) continue;
      const int size = block.w.cols();
      std::vector<Index> places(size);
      for (int i = 0; i < size; ++i) {
        places[i] = std::lower_bound(variables.begin(), variables.end(), block.variables[i]) -
                    variables.begin();
      }
      for (int j = 0; j < size; ++j) {
        float* column = w.col(places[j]);
        if (size == w.cols()) {
          vector_kernels<float>().add_scaled(size, share, block.w.col(j), column);
        } else {
          for (int i = 0; i < size; ++i) column[places[i]] += share * block.w(i, j);
        }
      }
    }
  }
  for (int j = 0; j < w.cols(); ++j) w(j, j) = 1;
}

}  // namespace graphopt::detail
