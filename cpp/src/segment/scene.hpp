// A window on an image, solved on regions and then along the outlines at each finer resolution.
#pragma once

#include "segment/band.hpp"
#include "segment/decision.hpp"

namespace graphopt::detail {

class Scene {
 public:
  Scene(const std::shared_ptr<const Raster>& image, const PixelBox& window, bool has_box,
        Executor& executor);

  /// Labels the regions. `seeds` are the whole image's. If `goes_on`, they must include the last
  /// ones, with the same labels.
  void decide(const std::vector<int>& seeds, int labels, bool goes_on, Executor& executor);

  /// Labels the pixels, after each decide(). Beyond the window they are background.
  CutOut refine(Executor& executor);

  /// What the objects' regions and seeds cover, in the whole image, if there is a background.
  std::optional<PixelBox> objects(Executor& executor) const;

  const PixelBox& window() const { return window_; }
  int background() const { return decision_.background; }

 private:
  void take_seeds(const std::vector<int>& seeds, Executor& executor);
  Question question(int labels) const;
  void mark_stale(const RegionLabels& before);

  std::shared_ptr<const Raster> image_;
  PixelBox window_;
  bool has_box_;
  std::vector<Tier> tiers_;               // finest first
  std::shared_ptr<const Raster> smooth_;  // the coarsest, as the regions saw it
  Regions regions_;
  Appearance appearance_;

  std::vector<std::vector<int>> seeds_;  // for each tier
  std::vector<std::uint8_t> is_stale_;   // for each region
  Decision decision_;
  Vector uncertainty_;
};

}  // namespace graphopt::detail
