#pragma once

#include <algorithm>
#include <cmath>
#include <unsupported/Eigen/SpecialFunctions>
#include <vector>

#include "data/columns.hpp"

namespace graphopt::detail {

struct Ranking {
  Ranking() = default;
  Ranking(const double* values, int rows) : rank(rows, 0) {
    for (int row = 0; row < rows; ++row) {
      if (!std::isnan(values[row])) order.push_back(row);
    }
    std::sort(order.begin(), order.end(), [values](int a, int b) { return values[a] < values[b]; });
    for (Index k = 0; k < length(order); ++k) {
      if (k == 0 || values[order[k]] > values[order[k - 1]]) ++distinct;
      rank[order[k]] = distinct;
    }
  }

  std::vector<int> order;  ///< the rows that are present, by value
  std::vector<int> rank;   ///< from 1; equal values share one, and a missing value has 0
  int distinct = 0;
};

/// Each value becomes its rank / (n + 1), with ties averaged. Missing values stay.
inline void replace_by_quantiles(ColumnRef values) {
  const auto [order, rank, distinct] = Ranking(values.data(), static_cast<int>(values.size()));
  for (Index begin = 0, end = 0; begin < length(order); begin = end) {
    while (end < length(order) && rank[order[end]] == rank[order[begin]]) ++end;
    for (Index k = begin; k < end; ++k)
      values[order[k]] = (begin + end + 1) / (2.0 * (length(order) + 1));
  }
}

inline void replace_by_normal_scores(ColumnRef values) {
  replace_by_quantiles(values);
  for (double& x : values) x = std::isnan(x) ? x : Eigen::numext::ndtri(x);
}

}  // namespace graphopt::detail
