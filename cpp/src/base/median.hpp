#pragma once

#include <algorithm>
#include <vector>

namespace graphopt::detail {

/// Of an even number of values, the upper one. There must be some.
template <class Value>
Value median_of(std::vector<Value> values) {
  const auto middle = values.begin() + static_cast<std::ptrdiff_t>(values.size() / 2);
  std::nth_element(values.begin(), middle, values.end());
  return *middle;
}

}  // namespace graphopt::detail
