#include "segment/scene.hpp"

namespace graphopt::detail {
namespace {

constexpr int kOutsideLabel = 2;

Place bits_between(const Tier& fine, const Tier& coarse) {
  return fine.to_regions - coarse.to_regions;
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
  while (tiers_.back().raster->size() > kMostRegionPixels) {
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

void Scene::begin(int labels) {
  constexpr double kTables = 10;  // of regions by labels, that a decision holds at once
  require_memory(8 * kTables * regions_.size() * labels,
                 message("segmenting with ", labels, " labels"),
                 "use fewer labels, or the random walker without probabilities");
  decision_ = {};
  for (Index k = 0; k < length(tiers_); ++k) seeds_[k].assign(tiers_[k].raster->size(), 0);
  drawn_.setZero(regions_.size(), labels);
}

/// A region that gains a seed is stale.
void Scene::take_seeds(const std::vector<Mark>& marks) {
  for (const Mark& mark : marks) {
    const Place at = image_->place(mark.pixel);
    if (!contains(window_, at)) continue;
    Index coarse = 0;
    for (Index k = 0; k < length(tiers_); ++k) {
      const Place bits = bits_between(tiers_[0], tiers_[k]);
      coarse = tiers_[k].raster->index(shifted(at - window_.begin, bits));
      seeds_[k][coarse] = mark.label;
    }
    is_stale_[regions_.of_pixel[coarse]] = 1;
    drawn_(regions_.of_pixel[coarse], mark.label - 1) += 1;
  }
}

Question Scene::question() const {
  Question question{regions_, appearance_, drawn_.cwiseMin(1),
                    RegionLabels(regions_.size(), kNoLabel),
                    decision_.labels.empty() ? nullptr : &decision_};
  for (int region = 0; region < regions_.size(); ++region) {
    int most = 0;
    if (drawn_.row(region).maxCoeff(&most) > 0) question.seeds[region] = most;
    if (regions_.zones[region] == Zone::kOutsideBox) question.seeds[region] = kOutsideLabel - 1;
  }
  return question;
}

void Scene::mark_stale(const RegionLabels& before, const RegionLabels& after) {
  for (int region = 0; region < regions_.size(); ++region)
    is_stale_[region] |= before.empty() || before[region] != after[region];
  const std::vector<std::uint8_t> changed = is_stale_;
  for (const Regions::Boundary& boundary : regions_.boundaries) {
    if (changed[boundary.a] || changed[boundary.b])
      is_stale_[boundary.a] = is_stale_[boundary.b] = 1;
  }
}

void Scene::decide(const std::vector<Mark>& added, Executor& executor) {
  is_stale_.assign(regions_.size(), 0);
  if (added.empty() && !decision_.labels.empty()) return;
  take_seeds(added);
  const Question asked = question();
  Decision decision =
      has_box_ ? decide_from_box(asked, executor) : decide_from_strokes(asked, executor);
  if (has_box_) decision.background = kOutsideLabel - 1;
  uncertainty_ = uncertainty_of(asked, decision);
  mark_stale(decision_.labels, decision.labels);
  decision_ = std::move(decision);
}

std::optional<PixelBox> Scene::objects() const {
  if (background() == kNoLabel) return {};
  PixelBox box{smooth_->shape, {}};
  for (int region = 0; region < regions_.size(); ++region) {
    if (decision_.labels[region] != background() ||
        drawn_.row(region).sum() > drawn_(region, background()))
      cover(box, regions_.boxes[region]);
  }
  if (box.end[2] == 0) return {};
  for (int axis = 0; axis < 3; ++axis) {
    box.begin[axis] <<= tiers_[0].to_regions[axis];
    box.end[axis] <<= tiers_[0].to_regions[axis];
  }
  return PixelBox{box.begin + window_.begin, box.end + window_.begin};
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
    for_pixels_in(
        guide.stale_box(tier), tier.raster->shape, executor, [&](const Place& at, Index pixel) {
          const int region = guide.region_at(tier, at);
          if (!tier.raster->includes(pixel) || !is_stale_[region]) return;
          if (seeds_[k][pixel] != 0) {
            tier.labels[pixel] = seeds_[k][pixel];
          } else if (tier.raster->zones[pixel] == Zone::kOutsideBox) {
            tier.labels[pixel] = kOutsideLabel;
          } else {
            tier.labels[pixel] = coarser
                                     ? coarser->labels[coarser->raster->index(shifted(at, bits))]
                                     : decision_.labels[region] + 1;
          }
        });
    const int radius = coarser ? 2 : 3;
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
