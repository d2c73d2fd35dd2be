#include "segment/flood.hpp"

#include <array>

namespace graphopt::detail {

void flood(const Raster& raster, const FloodCosts& costs, std::vector<int>& labels,
           Executor& executor) {
  // A ring of buckets (Dial, 1969). No step may cost more than it is long.
  constexpr int kBuckets = 1 << 12;
  struct Offer {
    int pixel, seed;
    float barrier;
    std::array<float, 3> offset;  // from the seed
  };
  std::vector<std::vector<Offer>> buckets(kBuckets);
  const auto per_length = static_cast<float>(costs.per_length),
             per_barrier = static_cast<float>(costs.per_barrier),
             free_barrier = static_cast<float>(costs.free_barrier);
  Index waiting = 0, now = 0;
  const auto spread = [&](const Offer& from) {
    raster.for_sides(from.pixel, [&](Index pixel, int axis) {
      if (labels[pixel] != 0 || !raster.includes(pixel)) return;
      Offer offer = from;
      offer.pixel = static_cast<int>(pixel);
      offer.offset[axis] +=
          static_cast<float>(pixel > from.pixel ? raster.spacing[axis] : -raster.spacing[axis]);
      const float level = costs.heights != nullptr ? costs.heights[pixel]
                                                   : std::sqrt(raster.step(from.seed, pixel));
      const float height = per_barrier * (level - free_barrier);
      offer.barrier = std::clamp(height, from.barrier, from.barrier + kBuckets / 2.0F);
      const auto [z, y, x] = offer.offset;
      const float cost = offer.barrier + per_length * std::sqrt(z * z + y * y + x * x);
      // It is claimed at once, so that each side of a ridge keeps its own half of the crest.
      labels[pixel] = labels[from.seed];
      buckets[std::clamp(static_cast<Index>(cost), now, now + kBuckets - 1) % kBuckets].push_back(
          offer);
      ++waiting;
    });
  };
  for (int pixel = 0; pixel < raster.size(); ++pixel)
    if (labels[pixel] > 0) buckets[0].push_back({pixel, pixel, 0, {}});
  waiting = length(buckets[0]);
  for (Index taken = 0; waiting > 0; ++now) {
    std::vector<Offer>& bucket = buckets[now % kBuckets];
    // NOLINTNEXTLINE(modernize-loop-convert): it grows meanwhile
    for (std::size_t k = 0; k < bucket.size(); ++k, --waiting) {
      if (++taken % (1 << 16) == 0) executor.poll();
      const Offer offer = bucket[k];
      spread(offer);
    }
    constexpr std::size_t kMostKept = 256;  // room that an idle bucket holds on to
    if (bucket.capacity() > kMostKept) bucket = std::vector<Offer>();
    bucket.clear();
  }
}

}  // namespace graphopt::detail
