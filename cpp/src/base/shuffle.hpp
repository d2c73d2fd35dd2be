#pragma once

#include <numeric>
#include <random>
#include <vector>

#include "base/check.hpp"

namespace graphopt::detail {

/// Unlike std::shuffle, this is the same with every standard library.
inline std::vector<int> random_order(Index size, std::mt19937_64& random) {
  std::vector<int> order(size);
  std::iota(order.begin(), order.end(), 0);
  for (Index k = size - 1; k > 0; --k) std::swap(order[k], order[random() % (k + 1)]);
  return order;
}

}  // namespace graphopt::detail
