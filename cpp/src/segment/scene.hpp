// A window on an image, solved on regions and then along the outlines at each finer resolution.
#pragma once

#include "segment/band.hpp"
#include "segment/decision.hpp"

namespace graphopt::detail {

class Scene {
 public:
  Scene(const std::shared_ptr<const Raster>& image, const PixelBox& window, bool has_box,
        Executor& executor);

  /// Forgets all seeds and answers.
  void begin(int labels);

  /// Labels the regions, going on from its last answer if it has one.
  void decide(const std::vector<Mark>& added, Executor& executor);

  /// Labels the pixels, after each decide(). Beyond the window they are background.
  CutOut refine(Executor& executor);

  /// What the objects' regions and seeds cover, in the whole image, if there is a background.
  std::optional<PixelBox> objects() const;

  const PixelBox& window() const { return window_; }
  int background() const { return decision_.background; }

 private:
  void take_seeds(const std::vector<Mark>& marks);
  Question question() const;
  void mark_stale(const RegionLabels& before, const RegionLabels& after);

  std::shared_ptr<const Raster> image_;
  PixelBox window_;
  bool has_box_;
  std::vector<Tier> tiers_;               // finest first
  std::shared_ptr<const Raster> smooth_;  // the coarsest, as the regions saw it
  Regions regions_;
  Appearance appearance_;

  std::vector<std::vector<int>> seeds_;  // for each tier
  Matrix drawn_;                         // regions by labels: how many seeds
  std::vector<std::uint8_t> is_stale_;   // for each region
  Decision decision_;
  Vector uncertainty_;
};

}  // namespace graphopt::detail
