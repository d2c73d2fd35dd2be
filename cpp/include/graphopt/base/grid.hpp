#pragma once

#include <array>
#include <cstddef>
#include <vector>

namespace graphopt {

/// Pixels in row-major order, each joined to its neighbours.
///
/// The edges come in families, one for each offset; family k joins every pixel x to x + offset(k).
/// A family's values form a row-major array that is shorter than the grid, along each axis, by the
/// size of the offset there. Each edge sits at the lowest corner of its two pixels.
class Grid {
 public:
  using Triple = std::array<std::ptrdiff_t, 3>;

  /// One to three axes. `neighbours` is 4 or 8 in 2-D and 6 or 26 in 3-D; 0 means the fewer.
  explicit Grid(const std::vector<std::ptrdiff_t>& shape, int neighbours = 0);

  /// Any neighbourhood. Each offset has a step for each axis, not all of them zero.
  static Grid with_offsets(const std::vector<std::ptrdiff_t>& shape,
                           const std::vector<std::vector<std::ptrdiff_t>>& offsets);

  int axes() const { return axes_; }
  std::ptrdiff_t size() const { return shape_[0] * shape_[1] * shape_[2]; }
  int families() const { return static_cast<int>(offsets_.size()); }

  /// Shapes and offsets always have three entries; the leading ones are idle in 1-D and 2-D.
  const Triple& shape() const { return shape_; }

  /// Unless they were given, the axes come first, in order. The diagonals follow in lexicographic
  /// order, each with its first non-zero step positive: in 2-D, (1, -1) and then (1, 1).
  const Triple& offset(int family) const { return offsets_[family]; }
  Triple family_shape(int family) const;
  std::ptrdiff_t family_size(int family) const;

 private:
  int axes_;
  Triple shape_{1, 1, 1};
  std::vector<Triple> offsets_;
};

}  // namespace graphopt
