#include "segment/scene.hpp"

#include "segment/tuning.hpp"

namespace graphopt::detail {
namespace {

constexpr Index kMostCoarsePixels = 500000;
constexpr int kOutsideLabel = 2;

Place bits_between(const Tier& fine, const Tier& coarse) {
  const Place &a = fine.to_regions, &b = coarse.to_regions;
  return {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
}

}  // namespace

Scene::Scene(const std::shared_ptr<const Raster>& image, const PixelBox& window, bool has_box,
             Executor& executor)
    : image_(image), window_(window), has_box_(has_box) {
  const bool is_whole = extent(window) == image->shape;
  tiers_.push_back(
      {is_whole ? image : std::make_shared<const Raster>(cropped(*image, window, executor)),
       {},
       {}});
  while (tiers_.back().raster->size() > kMostCoarsePixels) {
    const Raster& last = *tiers_.back().raster;
    const Place bits = axes_to_halve(last);
    for (Tier& tier : tiers_) tier.to_regions = tier.to_regions + bits;
    tiers_.push_back({std::make_shared<const Raster>(halved(last, bits, executor)), {}, {}});
  }
  smooth_ = denoised(*tiers_.back().raster, executor);
  if (!smooth_) smooth_ = tiers_.back().raster;
  regions_ = regions_of(*smooth_, executor);
  appearance_ = Appearance(regions_);
  seeds_.resize(tiers_.size());
}

/// A region whose seeds changed is stale.
void Scene::take_seeds(const std::vector<int>& seeds, Executor& executor) {
  for (Index k = 0; k < length(tiers_); ++k) seeds_[k].resize(tiers_[k].raster->size());
  for_pixels(extent(window_), executor, [&](const Place& at, Index pixel) {
    const int seed = seeds[image_->index(at + window_.begin)];
    if (seed == seeds_[0][pixel]) return;
    Index coarse = 0;
    for (Index k = 0; k < length(tiers_); ++k) {
      coarse = tiers_[k].raster->index(shifted(at, bits_between(tiers_[0], tiers_[k])));
      seeds_[k][coarse] = seed;
    }
    is_stale_[regions_.of_pixel[coarse]] = 1;
  });
}

Question Scene::question(int labels) const {
  Question question{regions_, appearance_, Matrix::Zero(regions_.size(), labels),
                    RegionLabels(regions_.size(), kNoLabel), decision_.labels};
  const std::vector<int>& seeds = seeds_[0];
  for (Index pixel = 0; pixel < length(seeds); ++pixel) {
    if (seeds[pixel] == 0) continue;
    const Place at = shifted(tiers_[0].raster->place(pixel), tiers_[0].to_regions);
    question.strokes(regions_.of_pixel[smooth_->index(at)], seeds[pixel] - 1) += 1;
  }
  for (int region = 0; region < regions_.size(); ++region) {
    int most = 0;
    if (question.strokes.row(region).maxCoeff(&most) > 0) question.seeds[region] = most;
    if (regions_.zones[region] == Zone::kOutsideBox) question.seeds[region] = kOutsideLabel - 1;
  }
  question.strokes = question.strokes.cwiseMin(1);
  return question;
}

void Scene::mark_stale(const RegionLabels& before) {
  for (int region = 0; region < regions_.size(); ++region)
    is_stale_[region] |= before.empty() || before[region] != decision_.labels[region];
  const std::vector<std::uint8_t> changed = is_stale_;
  for (const Regions::Boundary& boundary : regions_.boundaries) {
    if (changed[boundary.a] || changed[boundary.b])
      is_stale_[boundary.a] = is_stale_[boundary.b] = 1;
  }
}

void Scene::decide(const std::vector<int>& seeds, int labels, bool goes_on, Executor& executor) {
  if (!goes_on) {
    decision_ = {};
    for (std::vector<int>& tier_seeds : seeds_) tier_seeds.clear();
  }
  is_stale_.assign(regions_.size(), 0);
  take_seeds(seeds, executor);
  const Question asked = question(labels);
  decision_ = has_box_ ? decide_from_box(asked, executor) : decide_from_strokes(asked, executor);
  uncertainty_ = uncertainty_of(asked, decision_);
  mark_stale(asked.start);
}

std::optional<PixelBox> Scene::objects(Executor& executor) const {
  if (background() == kNoLabel) return {};
  const Raster& coarsest = *tiers_.back().raster;
  PixelBox box{window_.end, window_.begin};
  for_pixels(coarsest.shape, executor, [&](const Place& at, Index pixel) {
    const int region = regions_.of_pixel[pixel], seed = seeds_.back()[pixel];
    if (region < 0 ||
        (decision_.labels[region] == background() && (seed == 0 || seed == background() + 1)))
      return;
    for (int axis = 0; axis < 3; ++axis) {
      const Index bits = tiers_[0].to_regions[axis], origin = window_.begin[axis];
      box.begin[axis] = std::min(box.begin[axis], origin + (at[axis] << bits));
      box.end[axis] = std::max(box.end[axis], origin + ((at[axis] + 1) << bits));
    }
  });
  return box.begin[2] < box.end[2] ? std::optional(box) : std::nullopt;
}

CutOut Scene::refine(Executor& executor) {
  const Guide guide{regions_, *smooth_, decision_.labels, static_cast<int>(decision_.costs.cols()),
                    is_stale_};
  CutOut result;
  for (Index k = length(tiers_) - 1; k >= 0; --k) {
    Tier& tier = tiers_[k];
    const Tier* coarser = k + 1 < length(tiers_) ? &tiers_[k + 1] : nullptr;
    const Place bits = coarser ? bits_between(tier, *coarser) : Place{};
    tier.labels.resize(tier.raster->size());
    for_pixels(tier.raster->shape, executor, [&](const Place& at, Index pixel) {
      const int region = guide.region_at(tier, at);
      if (!tier.raster->includes(pixel) || !is_stale_[region]) return;
      if (seeds_[k][pixel] != 0) {
        tier.labels[pixel] = seeds_[k][pixel];
      } else if (tier.raster->zones[pixel] == Zone::kOutsideBox) {
        tier.labels[pixel] = kOutsideLabel;
      } else {
        tier.labels[pixel] = coarser ? coarser->labels[coarser->raster->index(shifted(at, bits))]
                                     : decision_.labels[region] + 1;
      }
    });
    const int radius = coarser ? 2 : static_cast<int>(tuning::kBandRadius);
    result.energy = cut_band(tier, seeds_[k], guide, radius, executor);
  }

  const Tier& finest = tiers_[0];
  result.labels.resize(image_->size());
  result.uncertainty.resize(image_->size());
  if (finest.raster != image_) {
    for (Index pixel = 0; pixel < image_->size(); ++pixel)
      result.labels[pixel] = image_->includes(pixel) ? background() + 1 : 0;
    for (int& pixel : result.energy.pixels)
      pixel = static_cast<int>(image_->index(finest.raster->place(pixel) + window_.begin));
  }
  for_pixels(finest.raster->shape, executor, [&](const Place& at, Index pixel) {
    const Index to = image_->index(at + window_.begin);
    result.labels[to] = finest.labels[pixel];
    if (finest.raster->zones[pixel] == Zone::kOpen && seeds_[0][pixel] == 0)
      result.uncertainty[to] = static_cast<float>(uncertainty_[guide.region_at(finest, at)]);
  });
  return result;
}

}  // namespace graphopt::detail
