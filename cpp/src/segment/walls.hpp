// What parts many objects: a membrane, or a strip of background. It is found on the lines between
// neighbouring dots, as a stretch that is darker or brighter than both their ends.
#pragma once

#include "segment/raster.hpp"

namespace graphopt::detail {

/// The stretches that look like walls, but are too broad for one.
struct Ground {
  std::vector<int> middles;  ///< their pixels that are far from any object
  double share = 0;          ///< of the image
  int label = 0;             ///< if just one is drawn there
};

class Walls {
 public:
  Walls() = default;

  /// Lines that end on the `background` are not looked at.
  Walls(const Raster& smooth, const StrokeGap& gap, int background);

  /// Whether they stand out more than neighbouring objects differ.
  bool are_clear() const { return is_clear_; }

  /// Of their crest over the higher of two neighbouring dots, typically.
  double height() const { return height_; }

  /// Whether this label's colour differs from the other objects' by more than the noise, and lies
  /// at least halfway to that of any clear walls.
  bool resemble(const Raster& smooth, const float* colour, int label, double noise) const;

  /// `gap` is about the distance between dots.
  Ground open_ground(const Raster& smooth, const std::vector<int>& seeds, double gap, double noise,
                     Executor& executor) const;

  /// A seeded watershed, on the walls' feature plus its curvature across them at this blur. The
  /// curvature keeps a broad dark patch from counting as a wall. `smooth` has the blur `done`.
  void flood_between(const Raster& smooth, double done, double sigma, std::vector<int>& labels,
                     Executor& executor) const;

 private:
  std::vector<StrokeGap::Line> lines_;
  int feature_ = 0;
  float sign_ = 1;  // 1 if they are bright
  double height_ = 0;
  bool is_clear_ = false;
};

}  // namespace graphopt::detail
