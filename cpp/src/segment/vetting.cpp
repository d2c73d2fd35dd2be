// A cut likes short outlines, and looks that are alike, so it would also change an answer that is
// right. Each patch that it changes must therefore show edges that its old outline lacked.
#include <unordered_map>

#include "base/disjoint_sets.hpp"
#include "segment/filters.hpp"
#include "segment/refine.hpp"
#include "segment/tuning.hpp"

namespace graphopt::detail {
namespace {

/// An outline's strength runs from 0 to 1, and is a half for the usual step.
struct Outline {
  void add(double step, double usual) {
    sum += step / (step + usual);
    ++count;
  }
  double strength() const { return sum / count; }

  double sum = 0.5, count = 1;
};

}  // namespace

std::vector<int> vetted_labels(const Raster& sharp, const std::vector<int>& before,
                               const std::vector<int>& after, double blur, Executor& executor) {
  Raster image = sharp;
  gaussian_blur(sharp, sharp.depth, blur, image.values, executor);
  const auto for_steps = [&](Index pixel, const auto& visit) {
    image.for_sides(pixel, [&](Index other, int axis) {
      if (image.includes(other) && image.spacing[axis] < kThickSlices)
        visit(other, std::sqrt(image.step(pixel, other)));
    });
  };
  std::vector<int> changed;
  std::vector<float> steps{0};
  DisjointSets patches(static_cast<int>(image.size()));
  for (int pixel = 0; pixel < image.size(); ++pixel) {
    if (before[pixel] == after[pixel]) continue;
    changed.push_back(pixel);
    for_steps(pixel, [&](Index other, float step) {
      if (before[other] == before[pixel] && after[other] == after[pixel])
        patches.join(pixel, static_cast<int>(other));
      if (other < pixel) steps.push_back(step);
    });
  }
  executor.poll();
  const double usual = median_of(std::move(steps)) + 1e-30;
  std::unordered_map<int, std::array<Outline, 2>> outlines;
  for (const int pixel : changed) {
    for_steps(pixel, [&](Index other, float step) {
      if (before[other] != before[pixel]) outlines[patches.find(pixel)][0].add(step, usual);
      if (after[other] != after[pixel]) outlines[patches.find(pixel)][1].add(step, usual);
    });
  }
  std::vector<int> labels = before;
  for (const int pixel : changed) {
    const auto& [old, moved] = outlines[patches.find(pixel)];
    // A part that was removed whole has no new outline, and should have had no edge.
    const double margin = moved.count > 1 ? tuning::kEdgeGain : 0;
    if (moved.strength() > old.strength() + margin) labels[pixel] = after[pixel];
  }
  return labels;
}

}  // namespace graphopt::detail
