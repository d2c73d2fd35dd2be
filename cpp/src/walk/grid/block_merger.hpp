// Groups the pixels of one block of an image into parts that smoothing can even out.
//
// Boxes double along each axis in turn, and the parts that meet at a seam merge if they are bound
// tightly enough. So even regions become squares or cubes, and parts end at the image's edges.
#pragma once

#include "walk/grid/board.hpp"

namespace graphopt::detail {

struct Patch {
  int begin, end;    ///< among the members
  float resistance;  ///< from its middle to its rim, were it an even square or cube
};

class BlockMerger {
 public:
  static Grid::Triple extents(const Board& board) {
    return board.degree() == 4 ? Grid::Triple{16, 1, 16} : Grid::Triple{8, 8, 8};
  }

  explicit BlockMerger(const Board& board);

  /// Adds the block's patches, and lists their places in `members` from `next` on. A red pixel on
  /// its own is in none.
  void merge(const Grid::Triple& corner, int* members, int& next, std::vector<Patch>& patches);

  /// After merge(), sets each member's resistance along a path in its patch to the patch's hub.
  void find_depths(const std::array<Field<float>, 2>& depths);

 private:
  static constexpr int kMostPixels = 512, kLargestSeam = 64;
  static constexpr int kFixed = kMostPixels;  // the part of a pixel that is not free

  struct Part {
    float mass;  // the sum of the degrees
    /// The kappa of the quality test along each axis, as estimated from the part's mergers.
    std::array<float, 3> slowness;
  };

  struct Link {
    int first, second;
    float conductance;  // between the two parts' middles
  };

  template <class Visit>
  void for_pixels(const Visit& visit) const;
  void load(const Grid::Triple& corner);
  int root(int i, float& resistance);
  int root(int i);
  void close_seams(int axis, const Grid::Triple& box, float limit);
  void note_edge(int i, int axis, int& count);
  void try_merge(const Link& link, int axis, float limit);
  void list(int* members, int& next, std::vector<Patch>& patches);

  const Board& board_;
  Grid::Triple full_, steps_, extent_{};
  Index origin_ = 0;
  std::array<int, kMostPixels + 1> parent_{};
  /// Up to a pixel's root, these add up to its resistance to the middle of its part.
  std::array<float, kMostPixels + 1> offsets_{};
  std::array<Part, kMostPixels> parts_{};
  std::array<std::array<float, kMostPixels>, 3> weights_{};
  std::array<Link, kLargestSeam> links_{};
  std::array<float, kMostPixels> centrality_{};  // is highest in the middle of an even patch
  std::array<float, kMostPixels> appeal_{};      // as a hub
};

}  // namespace graphopt::detail
