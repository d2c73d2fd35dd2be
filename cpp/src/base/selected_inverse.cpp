#include "base/selected_inverse.hpp"

namespace graphopt::detail {
namespace {

struct MatrixAsGraph {
  template <class Visit>
  void for_neighbours(int j, const Visit& visit) const {
    for (SparseMatrix::InnerIterator entry(matrix, j); entry; ++entry)
      if (entry.index() != j) visit(entry.index(), entry.value());
  }

  const SparseMatrix& matrix;
  int size;
  Index entries;
};

}  // namespace

std::optional<SelectedInverse> SelectedInverse::within(int size,
                                                       const std::vector<SymmetricEntry>& entries,
                                                       double most_work, Executor& executor) {
  const SparseMatrix matrix = symmetric_from_entries(size, entries);
  auto pattern = FactorPattern::within(MatrixAsGraph{matrix, size, matrix.nonZeros() - size},
                                       most_work, available_memory() / 48, executor);
  if (!pattern) return {};
  SelectedInverse inverse(std::move(*pattern));
  const FactorPattern& own = inverse.pattern_;
  const int* rows = own.rows.data();
  for (const SymmetricEntry& entry : entries) {
    const auto [j, i] = std::minmax(own.position[entry.row], own.position[entry.col]);
    inverse.places_.push_back(
        i == j ? own.rows.size() + j
               : std::lower_bound(rows + own.starts[j], rows + own.starts[j + 1], i) - rows);
  }
  return inverse;
}

/// Calls visit(a, b, ab) for the places a < b of two of the column's entries, and that of the entry
/// between their rows.
template <class Visit>
void SelectedInverse::for_pairs(int column, const Visit& visit) const {
  const int* rows = pattern_.rows.data();
  for (Index a = pattern_.starts[column], end = pattern_.starts[column + 1]; a < end; ++a) {
    Index between = pattern_.starts[rows[a]];
    for (Index b = a + 1; b < end; ++b, ++between) {
      while (rows[between] != rows[b]) ++between;
      visit(a, b, between);
    }
  }
}

double SelectedInverse::factor(const Eigen::ArrayXd& values, Executor& executor) {
  const auto size = static_cast<int>(pattern_.order.size());
  values_.assign(pattern_.rows.size() + size, 0);
  for (Index k = 0; k < values.size(); ++k) values_[places_[k]] = values[k];
  double total = 0;
  for (int k = 0; k < size; ++k) {
    if (k % 64 == 0) executor.poll();
    if (!(diagonal()[k] > 0)) return -kInfinity;
    total += std::log(diagonal()[k]);
    const double inverse = 1 / diagonal()[k];
    for_pairs(
        k, [&](Index a, Index b, Index ab) { values_[ab] -= values_[a] * inverse * values_[b]; });
    for (Index a = pattern_.starts[k]; a < pattern_.starts[k + 1]; ++a) {
      diagonal()[pattern_.rows[a]] -= values_[a] * inverse * values_[a];
      values_[a] *= inverse;
    }
  }
  return total;
}

Eigen::ArrayXd SelectedInverse::invert(Executor& executor) {
  // Far entries of a decaying inverse would become subnormal, which is slow.
  constexpr double kNegligible = 1e-100;
  std::vector<double> image;
  for (auto k = static_cast<int>(pattern_.order.size()) - 1; k >= 0; --k) {
    if (k % 64 == 0) executor.poll();
    const Index first = pattern_.starts[k], end = pattern_.starts[k + 1];
    image.clear();
    for (Index a = first; a < end; ++a) image.push_back(diagonal()[pattern_.rows[a]] * values_[a]);
    for_pairs(k, [&](Index a, Index b, Index ab) {
      image[a - first] += values_[ab] * values_[b];
      image[b - first] += values_[ab] * values_[a];
    });
    diagonal()[k] = 1 / diagonal()[k];
    for (Index a = first; a < end; ++a) {
      diagonal()[k] += values_[a] * image[a - first];
      values_[a] = std::abs(image[a - first]) < kNegligible ? 0 : -image[a - first];
    }
  }
  return Eigen::ArrayXd::NullaryExpr(length(places_), [&](Index k) { return values_[places_[k]]; });
}

}  // namespace graphopt::detail
