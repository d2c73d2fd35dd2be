#include "segment/band.hpp"

#include "base/memory.hpp"
#include "segment/potts.hpp"
#include "segment/tuning.hpp"

namespace graphopt::detail {
namespace {

constexpr int kFixed = -1;

class Band {
 public:
  Band(Tier& tier, const std::vector<int>& seeds, const Guide& guide)
      : tier_(tier),
        raster_(*tier.raster),
        seeds_(seeds),
        guide_(guide),
        nodes_(raster_.size(), kFixed),
        nearby_(guide.regions.size()) {}

  BandEnergy cut(int radius, Executor& executor) {
    find_outlines(executor);
    widen(radius);
    std::sort(energy_.pixels.begin(), energy_.pixels.end());
    for (int node = 0; node < length(energy_.pixels); ++node) nodes_[energy_.pixels[node]] = node;
    // The moves hold one more copy of the costs.
    require_memory(16.0 * length(energy_.pixels) * guide_.n_labels,
                   message("outlining ", guide_.n_labels, " labels"),
                   "use fewer labels, or the random walker without probabilities");
    energy_.unary.resize(energy_.pixels.size() * guide_.n_labels);
    const std::vector<Step> steps = neighbourhood_of(raster_, tuning::kOutlineCost);
    for (int node = 0; node < length(energy_.pixels); ++node) {
      if (node % 8192 == 0) executor.poll();
      const Place at = raster_.place(energy_.pixels[node]);
      add_appearance(node, at);
      add_pair_terms(raster_, steps, tuning::kPixelContrast / raster_.noise, nodes_, tier_.labels,
                     at, energy_);
    }
    const std::vector<int> labels = minimize_potts(energy_, guide_.n_labels, executor);
    for (int node = 0; node < length(labels); ++node)
      tier_.labels[energy_.pixels[node]] = labels[node] + 1;
    return std::move(energy_);
  }

 private:
  /// A region as a Gaussian of the pixels of its label.
  struct Example {
    const float* colour;
    int label;
    double precision, log_width;
  };

  void admit(const Place& at, Index pixel) {
    if (nodes_[pixel] != kFixed || raster_.zones[pixel] != Zone::kOpen || seeds_[pixel] != 0 ||
        !guide_.is_stale[guide_.region_at(tier_, at)])
      return;
    nodes_[pixel] = 0;
    energy_.pixels.push_back(static_cast<int>(pixel));
  }

  void find_outlines(Executor& executor) {
    const Place strides = raster_.strides();
    const int* labels = tier_.labels.data();
    for_pixels_in(guide_.stale_box(tier_), raster_.shape, executor,
                  [&](const Place& at, Index pixel) {
                    for (int axis = 0; axis < 3; ++axis) {
                      if (at[axis] == 0 || labels[pixel] == labels[pixel - strides[axis]]) continue;
                      if (labels[pixel] == 0 || labels[pixel - strides[axis]] == 0) continue;
                      Place before = at;
                      --before[axis];
                      admit(at, pixel);
                      admit(before, pixel - strides[axis]);
                    }
                  });
  }

  void widen(int radius) {
    Index begin = 0;
    for (int reach = 1; reach < radius; ++reach) {
      for (const Index end = length(energy_.pixels); begin < end; ++begin) {
        const Place at = raster_.place(energy_.pixels[begin]);
        for (int side = 0; side < 6; ++side) {
          const int axis = side / 2;
          Place next = at;
          next[axis] += side % 2 ? 1 : -1;
          if (reach % std::lround(raster_.spacing[axis]) == 0 &&
              contains({{}, raster_.shape}, next))
            admit(next, raster_.index(next));
        }
      }
    }
  }

  /// The regions within two steps.
  const std::vector<Example>& examples_near(int region) {
    if (!nearby_[region].empty()) return nearby_[region];
    const Regions& regions = guide_.regions;
    std::vector<int> found{region};
    for (const Regions::Neighbour& first : regions.neighbours[region]) {
      found.push_back(first.region);
      if (raster_.axes() == 3) continue;  // where one step already reaches as many
      for (const Regions::Neighbour& second : regions.neighbours[first.region])
        found.push_back(second.region);
    }
    std::sort(found.begin(), found.end());
    found.erase(std::unique(found.begin(), found.end()), found.end());
    // Averaging hid some of this tier's noise from the regions.
    const double hidden = std::max(raster_.noise - guide_.coarsest.noise, 0.0) / 2;
    for (const int other : found) {
      const double variance =
          regions.variances[other] + hidden + tuning::kBandSpread * raster_.noise;
      nearby_[region].push_back({&regions.colours(0, other), guide_.labels[other],
                                 raster_.depth / (2 * variance),
                                 raster_.depth * std::log(variance / raster_.noise) / 2});
    }
    return nearby_[region];
  }

  void add_appearance(int node, const Place& at) {
    const Index pixel = energy_.pixels[node];
    Eigen::Map<Eigen::ArrayXd> costs(&energy_.unary[Index{node} * guide_.n_labels],
                                     guide_.n_labels);
    costs.setConstant(kInfinity);
    for (const Example& example : examples_near(guide_.region_at(tier_, at))) {
      float square = 0;
      for (int c = 0; c < raster_.depth; ++c) {
        const float difference = raster_.at(pixel)[c] - example.colour[c];
        square += difference * difference;
      }
      costs[example.label] =
          std::min(costs[example.label], square * example.precision + example.log_width);
    }
    costs = (costs - costs.minCoeff()).min(tuning::kMostEvidence) + tuning::kBandInertia;
    costs[tier_.labels[pixel] - 1] -= tuning::kBandInertia;
  }

  Tier& tier_;
  const Raster& raster_;
  const std::vector<int>& seeds_;
  const Guide& guide_;
  std::vector<int> nodes_;
  std::vector<std::vector<Example>> nearby_;
  BandEnergy energy_;
};

}  // namespace

PixelBox Guide::stale_box(const Tier& tier) const {
  PixelBox box{coarsest.shape, {}};
  for (int region = 0; region < regions.size(); ++region)
    if (is_stale[region]) cover(box, regions.boxes[region]);
  for (int axis = 0; axis < 3; ++axis) {
    box.begin[axis] = std::max<Index>((box.begin[axis] << tier.to_regions[axis]) - 1, 0);
    box.end[axis] =
        std::min((box.end[axis] << tier.to_regions[axis]) + 1, tier.raster->shape[axis]);
  }
  return box;
}

BandEnergy cut_band(Tier& tier, const std::vector<int>& seeds, const Guide& guide, int radius,
                    Executor& executor) {
  return Band(tier, seeds, guide).cut(radius, executor);
}

}  // namespace graphopt::detail
