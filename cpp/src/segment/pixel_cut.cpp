#include "segment/pixel_cut.hpp"

#include "base/memory.hpp"
#include "segment/potts.hpp"
#include "segment/tuning.hpp"

namespace graphopt::detail {
namespace {

class PixelCut {
 public:
  PixelCut(const Raster& raster, const PixelModel& model, Executor& executor)
      : raster_(raster),
        model_(model),
        executor_(executor),
        steps_(neighbourhood_of(raster, model.smoothing)),
        nodes_(raster.size(), kSettled) {}

  CutOut run(const std::vector<int>& fixed) {
    choose_cheapest(fixed);
    free_the_outlines();
    BandEnergy& energy = result_.energy;
    require_memory((16.0 * model_.n_labels + 40.0 * length(steps_)) * length(energy.pixels),
                   message("outlining ", model_.n_labels, " labels"),
                   "crop the image, or use fewer labels");
    energy.unary.resize(energy.pixels.size() * model_.n_labels);
    std::vector<float> costs(model_.n_labels);
    for (int node = 0; node < length(energy.pixels); ++node) {
      if (node % 8192 == 0) executor_.poll();
      add_terms(node, costs);
    }
    const std::vector<int> labels = minimize_potts(energy, model_.n_labels, executor_);
    for (int node = 0; node < length(labels); ++node) {
      const int pixel = energy.pixels[node];
      if (std::exchange(result_.labels[pixel], labels[node] + 1) != labels[node] + 1)
        result_.uncertainty[pixel] = 1;
    }
    return std::move(result_);
  }

 private:
  static constexpr int kSettled = -1, kDoubtful = -2, kFree = -3;

  void choose_cheapest(const std::vector<int>& fixed) {
    double most_pull = 0;
    for (const Step& step : steps_) most_pull += step.weight * (1 + tuning::kEdgeFloor);
    result_.labels = fixed;
    result_.uncertainty.assign(raster_.size(), 0);
    const Index width = raster_.shape[2];
    executor_.for_ranges(
        raster_.size() / width, (1 << 14) / width + 1, [&](Index begin, Index end, int /*thread*/) {
          executor_.poll();
          std::vector<float> costs(model_.n_labels);
          for (Index row = begin; row < end; ++row) {
            Place at = raster_.place(row * width);
            for (Index pixel = row * width; at[2] < width; ++at[2], ++pixel) {
              if (fixed[pixel] != 0 || !raster_.includes(pixel)) continue;
              model_.costs(at, pixel, costs.data());
              const auto best = std::min_element(costs.begin(), costs.end());
              const float least = std::exchange(*best, std::numeric_limits<float>::infinity());
              const float margin = *std::min_element(costs.begin(), costs.end()) - least;
              result_.labels[pixel] = 1 + static_cast<int>(best - costs.begin());
              result_.uncertainty[pixel] = 1 / (1 + margin * (1 + margin));
              if (margin < most_pull) nodes_[pixel] = kDoubtful;
            }
          }
        });
  }

  void free_the_outlines() {
    std::vector<int>& pixels = result_.energy.pixels;
    const auto admit = [&](Index pixel) {
      if (nodes_[pixel] != kDoubtful) return;
      nodes_[pixel] = kFree;
      pixels.push_back(static_cast<int>(pixel));
    };
    const Place strides = raster_.strides();
    const std::vector<int>& labels = result_.labels;
    for_pixels(raster_.shape, executor_, [&](const Place& at, Index pixel) {
      for (int axis = 0; axis < 3; ++axis) {
        const Index other = pixel - strides[axis];
        if (at[axis] == 0 || labels[pixel] == labels[other] || labels[pixel] == 0 ||
            labels[other] == 0)
          continue;
        admit(pixel);
        admit(other);
      }
    });
    for (Index begin = 0, reach = 1; reach < model_.radius; ++reach) {
      for (const Index end = length(pixels); begin < end; ++begin)
        raster_.for_sides(pixels[begin], [&](Index other, int /*axis*/) { admit(other); });
    }
    pixels.clear();
    for (int pixel = 0; pixel < raster_.size(); ++pixel) {
      if (nodes_[pixel] != kFree) continue;
      nodes_[pixel] = static_cast<int>(pixels.size());
      pixels.push_back(pixel);
    }
  }

  void add_terms(int node, std::vector<float>& costs) {
    BandEnergy& energy = result_.energy;
    const Index pixel = energy.pixels[node];
    const Place at = raster_.place(pixel);
    model_.costs(at, pixel, costs.data());
    std::copy(costs.begin(), costs.end(), &energy.unary[Index{node} * model_.n_labels]);
    add_pair_terms(raster_, steps_, model_.contrast_rate, nodes_, result_.labels, at, energy);
  }

  const Raster& raster_;
  const PixelModel& model_;
  Executor& executor_;
  std::vector<Step> steps_;
  std::vector<int> nodes_;
  CutOut result_;
};

}  // namespace

CutOut cut_pixels(const Raster& raster, const PixelModel& model, const std::vector<int>& fixed,
                  Executor& executor) {
  return PixelCut(raster, model, executor).run(fixed);
}

}  // namespace graphopt::detail
