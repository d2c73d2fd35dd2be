#include "prior/candidates.hpp"

#include <numeric>

#include "base/dense.hpp"
#include "prior/weights.hpp"

namespace graphopt::detail {

namespace {

std::vector<int> degrees_of(const std::vector<SymmetricEntry>& pairs, int nodes) {
  std::vector<int> degrees(nodes);
  for (const SymmetricEntry& pair : pairs) {
    ++degrees[pair.row];
    ++degrees[pair.col];
  }
  return degrees;
}

std::vector<SymmetricEntry> hopeful_entries(const MatrixView& z, const Vector& weights) {
  const auto size = static_cast<int>(z.cols());
  std::vector<SymmetricEntry> entries;
  for (int col = 0; col < size; ++col) {
    for (int row = col + 1; row < size; ++row) {
      if (std::abs(z(row, col)) > weights[size - 2]) entries.push_back({row, col, z(row, col)});
    }
  }
  Candidates::drop_hopeless(entries, size, weights);
  return entries;
}

}  // namespace

void Candidates::drop_hopeless(std::vector<SymmetricEntry>& z, int nodes, const Vector& weights) {
  // It ends when another pass would gain little.
  for (std::size_t before = z.size() * 2 + 1; 20 * z.size() < 19 * before;) {
    before = z.size();
    const std::vector<int> degree = degrees_of(z, nodes);
    const auto stays_zero = [&](const SymmetricEntry& pair) {
      return 2 * std::abs(pair.value) <=
             weights[degree[pair.row] - 1] + weights[degree[pair.col] - 1];
    };
    z.erase(std::remove_if(z.begin(), z.end(), stays_zero), z.end());
  }
}

Candidates::Candidates(const MatrixView& z, const Vector& weights)
    : Candidates(hopeful_entries(z, weights), static_cast<int>(z.cols()), weights) {}

Candidates::Candidates(const std::vector<SymmetricEntry>& z, int nodes, Vector weights)
    : weights_(std::move(weights)),
      target_(z.size()),
      starts_(nodes + 1, 0),
      halves_(2 * z.size()) {
  const std::vector<int> degree = degrees_of(z, nodes);
  for (int i = 0; i < nodes; ++i) starts_[i + 1] = starts_[i] + degree[i];
  std::vector<Index> next(starts_);
  for (Index e = 0; e < length(z); ++e) {
    pairs_.push_back({z[e].row, z[e].col});
    target_[e] = std::abs(z[e].value);
    halves_[next[z[e].row]++] = 2 * e;
    halves_[next[z[e].col]++] = 2 * e + 1;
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
