#include "base/check.hpp"

#include <algorithm>
#include <set>

namespace graphopt::detail {
namespace {

/// The number of values in a step along each axis, and in the whole.
template <class Shape>
std::set<Index> steps_of(const Shape& shape) {
  std::set<Index> steps{1};
  Index step = 1;
  for (auto extent = std::rbegin(shape); extent != std::rend(shape); ++extent)
    steps.insert(step *= *extent);
  return steps;
}

template <class Shape>
std::string shape_text(const Shape& shape) {
  std::string text;
  for (const Index extent : shape)
    if (extent != 1) text += message(text.empty() ? "" : " by ", extent);
  return text;
}

}  // namespace

void check_extents(std::string_view name, Index size, const std::vector<Index>& given,
                   std::initializer_list<Index> needed) {
  Index count = 1;
  for (const Index extent : needed) count *= extent;
  require(size == count, name, " has ", size, " values, but must have ", count);
  if (given.empty() || size == 0) return;
  const std::set<Index> ours = steps_of(needed), theirs = steps_of(given);
  require(std::includes(ours.begin(), ours.end(), theirs.begin(), theirs.end()) ||
              std::includes(theirs.begin(), theirs.end(), ours.begin(), ours.end()),
          name, " is ", shape_text(given), ", but must be ", shape_text(needed));
}

}  // namespace graphopt::detail
