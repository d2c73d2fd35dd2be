// The outline between two labels, the pixels that are nearest to it, and what they look like.
#pragma once

#include "segment/raster.hpp"

namespace graphopt::detail {

struct Frontier {
  struct Member {
    int pixel;
    float depth;        ///< its distance from the outline
    std::uint8_t side;  ///< which of the two labels it has
    std::uint8_t look;  ///< a cell of the colours' space; near cells share their leading bits
  };

  /// How far the outline is from the image's own, as a standard deviation in pixels. It is 0 if
  /// the two sides look as different next to it as they do further off.
  double roughness() const;

  /// For each look, its log-odds for the second side, among the members up to this depth.
  /// `seconds` holds each member's probability of being on that side.
  std::vector<float> log_odds(const std::vector<float>& seconds, double depth) const;

  std::array<int, 2> labels;
  std::vector<Member> members;
  int bits = 0;  ///< of the looks: as many as it has members to tell apart
};

/// Labels run from 1, and are 0 where a pixel is left out.
std::vector<Frontier> frontiers_of(const Raster& image, const std::vector<int>& labels,
                                   Executor& executor);

/// The least box around all outlines, which is empty if there are none.
PixelBox box_of_outlines(const Raster& image, const std::vector<int>& labels, Executor& executor);

}  // namespace graphopt::detail
