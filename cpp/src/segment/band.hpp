// The pixels near an outline, cut again at one resolution.
#pragma once

#include "segment/connection.hpp"

namespace graphopt::detail {

/// One resolution of an image. Its labels and seeds run from 1, and 0 is none.
struct Tier {
  std::shared_ptr<const Raster> raster;
  Place to_regions{};  ///< how far to shift a place, for that of the coarsest tier
  std::vector<int> labels;
};

/// What the regions say, to guide the pixels.
struct Guide {
  const Regions& regions;
  const Raster& coarsest;
  const RegionLabels& labels;
  int n_labels;
  std::vector<std::uint8_t> is_stale;  ///< only the pixels of these regions may change

  /// What holds those pixels, and one more all round.
  PixelBox stale_box(const Tier& tier) const;

  int region_at(const Tier& tier, const Place& at) const {
    return regions.of_pixel[coarsest.index(shifted(at, tier.to_regions))];
  }
};

/// Frees the pixels within `radius` of another label, but for seeds, and relabels them.
BandEnergy cut_band(Tier& tier, const std::vector<int>& seeds, const Guide& guide, int radius,
                    Executor& executor);

}  // namespace graphopt::detail
