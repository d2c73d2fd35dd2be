#include "prior/candidates.hpp"

#include <numeric>

#include "base/dense.hpp"
#include "prior/weights.hpp"

namespace graphopt::detail {

Candidates::Candidates(const MatrixView& z, Vector weights)
    : weights_(std::move(weights)), starts_(z.cols() + 1, 0) {
  const auto size = static_cast<int>(z.cols());
  const double least = size > 1 ? weights_[size - 2] : 0;
  for (int col = 0; col < size; ++col) {
    for (int row = col + 1; row < size; ++row) {
      if (std::abs(z(row, col)) > least) pairs_.push_back({row, col});
    }
  }
  std::vector<int> degree(size);
  for (std::size_t before = pairs_.size() * 2 + 1;;) {
    std::fill(degree.begin(), degree.end(), 0);
    for (const auto& [row, col] : pairs_) {
      ++degree[row];
      ++degree[col];
    }
    if (20 * pairs_.size() >= 19 * before) break;  // another pass would gain little
    before = pairs_.size();
    const auto stays_zero = [&](const Pair& pair) {
      return 2 * std::abs(z(pair.row, pair.col)) <=
             weights_[degree[pair.row] - 1] + weights_[degree[pair.col] - 1];
    };
    pairs_.erase(std::remove_if(pairs_.begin(), pairs_.end(), stays_zero), pairs_.end());
  }

  for (int i = 0; i < size; ++i) starts_[i + 1] = starts_[i] + degree[i];
  target_.resize(length(pairs_));
  halves_.resize(2 * pairs_.size());
  std::vector<Index> next(starts_);
  for (Index e = 0; e < length(pairs_); ++e) {
    target_[e] = std::abs(z(pairs_[e].row, pairs_[e].col));
    halves_[next[pairs_[e].row]++] = 2 * e;
    halves_[next[pairs_[e].col]++] = 2 * e + 1;
  }
}

double Candidates::penalty(const Vector& x) const {
  double total = 0;
  std::vector<double> magnitudes;
  for (int i = 0; i < nodes(); ++i) {
    magnitudes.clear();
    for (Index place = begin(i); place < begin(i + 1); ++place) {
      if (x[half(place) / 2] > 0) magnitudes.push_back(x[half(place) / 2]);
    }
    total += ranked_sum(magnitudes, weights_);
  }
  return total;
}

Vector Candidates::greedy_vertex(const Vector& priority) const {
  std::vector<Index> order(size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(),
            [&](Index a, Index b) { return priority[a] > priority[b]; });
  std::vector<int> degree(nodes(), 0);
  Vector vertex(size());
  for (const Index e : order) {
    vertex[e] = (weights_[degree[pairs_[e].row]++] + weights_[degree[pairs_[e].col]++]) / 2;
  }
  return vertex;
}

void Candidates::expand(const MatrixView& z, const Vector& values, bool keep_others,
                        Matrix& out) const {
  if (keep_others) {
    out = z;
    mirror_lower(out);
  } else {
    out.setZero(z.rows(), z.cols());
  }
  for (Index e = 0; e < size(); ++e) {
    const auto [row, col] = pairs_[e];
    out(col, row) = out(row, col) = values[e] == 0 ? 0 : std::copysign(values[e], z(row, col));
  }
}

}  // namespace graphopt::detail
