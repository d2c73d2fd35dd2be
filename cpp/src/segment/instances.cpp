// Each label is one of many objects. They first share out the pixels by a flood: up to their walls,
// if the lines between neighbouring dots cross walls, and else by colour. If one label is a
// background, a single cut then parts it from all the objects, where a pixel is halfway between
// its own object's colour and the background's near it.
#include "graphopt/base/matrix.hpp"
#include "segment/filters.hpp"
#include "segment/flood.hpp"
#include "segment/modes.hpp"
#include "segment/pixel_cut.hpp"
#include "segment/strokes.hpp"
#include "segment/tuning.hpp"
#include "segment/walls.hpp"

namespace graphopt::detail {
namespace {

constexpr int kWall = -1;

/// The mean features of some pixels, in cells, which neighbours fill in where there are none.
class LocalMeans {
 public:
  template <class Counts>
  LocalMeans(const Raster& raster, double side, const Counts& counts, Executor& executor)
      : depth_(raster.depth) {
    Raster cells{{}, depth_ + 1, {}, {}};
    for (int axis = 0; axis < 3; ++axis) {
      bits_[axis] = std::max(std::ilogb(std::max(side / raster.spacing[axis], 1.0)), 0);
      cells.shape[axis] = ((raster.shape[axis] - 1) >> bits_[axis]) + 1;
    }
    cells.zones.assign(cells.size(), Zone::kOpen);
    std::vector<float> sums(cells.size() * cells.depth);
    for_pixels(raster.shape, executor, [&](const Place& at, Index pixel) {
      if (!counts(pixel)) return;
      float* cell = &sums[cells.index(shifted(at, bits_)) * cells.depth];
      for (int c = 0; c < depth_; ++c) cell[c] += raster.at(pixel)[c];
      cell[depth_] += 1;
    });
    // Wider blurs, and last the mean of all, count only where the narrower found little.
    constexpr float kFading = 0.01F;
    Eigen::ArrayXXf total = Eigen::ArrayXXf::Zero(cells.depth, cells.size());
    float weight = 1;
    for (const double sigma : {1.0, 3.0, 9.0}) {
      gaussian_blur(cells, cells.depth, sigma, sums, executor);
      total += std::exchange(weight, weight * kFading) *
               Eigen::ArrayXXf::Map(sums.data(), cells.depth, cells.size());
    }
    total.colwise() += (weight * total.rowwise().mean()).eval();
    means_ = total.topRows(depth_).rowwise() / (total.row(depth_) + 1e-30F);
    strides_ = cells.strides();
  }

  const float* at(const Place& place) const {
    const Place cell = shifted(place, bits_);
    return &means_(0, cell[0] * strides_[0] + cell[1] * strides_[1] + cell[2]);
  }

 private:
  int depth_;
  Place bits_{}, strides_{};
  Eigen::ArrayXXf means_;
};

class Instances {
 public:
  Instances(const Raster& image, const std::vector<Mark>& marks, int n_labels,
            const std::vector<int>& foreground, Executor& executor)
      : smooth_(image),
        marks_(marks),
        seeds_(painted(marks, image.size())),
        gap_(image, seeds_.data()),
        n_labels_(n_labels),
        foreground_(foreground),
        executor_(executor) {
    const double volume = image.spacing[0] * image.spacing[1] * image.spacing[2] * image.size();
    room_ = std::pow(volume / n_labels, 1.0 / image.axes());
    const double noise = white_noise(image),
                 signal = std::max(variance_of(image) - noise, 0.01 * noise) + 1e-12;
    const double sigma =
        std::min(tuning::kLeastInstanceBlur + tuning::kBlurPerNoise * std::sqrt(noise / signal),
                 tuning::kMostBlurOfRoom * room_);
    gaussian_blur(image, image.depth, sigma, smooth_.values, executor);
    measure_noise(smooth_);
    sigma_ = sigma;
    spread_ = std::sqrt(signal);
    const double blurred_pixels = std::pow(2 * std::sqrt(kPi) * sigma, image.axes());
    noise_step_ = std::sqrt(2 * noise / std::max(blurred_pixels, 1.0));
  }

  CutOut run(std::optional<int> background) {
    spacing_ = gap_.lines.empty() ? room_ : gap_.width;
    walls_ = Walls(smooth_, gap_, background.value_or(0));
    background_ = background ? *background : drawn_background();
    Ground ground;
    if (!background && background_ == 0)
      ground =
          walls_.open_ground(smooth_, seeds_, std::max(spacing_, room_), noise_step_, executor_);
    if (ground.share > tuning::kLeastGround)
      background_ = ground.label > 0 ? ground.label : seed_new_label(ground.middles);
    basins_ = seeds_;
    flood(smooth_, flood_costs(tuning::kBasinContrast), basins_, executor_);
    executor_.report({"steps", 1, 3});
    // Among many dots, a background would show as open ground.
    if (!background && background_ == 0 &&
        (n_labels_ < kManyObjects || ground.share > tuning::kLeastGround / 10))
      background_ = dotted_background();
    CutOut result = background_ == 0 ? basins_alone() : cut_from_background();
    for_pixels(smooth_.shape, executor_, [&](const Place& at, Index pixel) {
      for (int axis = 0; axis < 3; ++axis) {
        const Index other = at[axis] > 0 ? pixel - smooth_.strides()[axis] : pixel;
        if (result.labels[pixel] == result.labels[other] || !is_object(result.labels[pixel]) ||
            !is_object(result.labels[other]))
          continue;
        for (const Index end : {pixel, other}) result.uncertainty[end] = seeds_[end] == 0 ? 1 : 0;
      }
    });
    result.choices = {SegmentMode::kInstances,
                      is_by_walls_ ? SegmentFeatures::kRidges : SegmentFeatures::kColour, sigma_,
                      background_};
    executor_.report({"steps", 3, 3});
    return result;
  }

 private:
  bool is_object(int label) const { return label > 0 && label != background_; }

  void flood_to(const Walls& walls, std::vector<int>& labels) const {
    walls.flood_between(smooth_, sigma_,
                        std::max(sigma_, tuning::kWallWidth * std::min(room_, 2 * spacing_)),
                        labels, executor_);
  }

  CutOut basins_alone() {
    is_by_walls_ = walls_.are_clear();
    if (is_by_walls_) {
      basins_ = seeds_;
      flood_to(walls_, basins_);
    }
    return {std::move(basins_), std::vector<float>(smooth_.size()), {}};
  }

  /// A change of one standard deviation is as long as `contrast` times the room that an object has.
  FloodCosts flood_costs(double contrast) const {
    constexpr double kResolution = 2;  // of costs, to a pixel
    return {kResolution, kResolution * contrast * room_ / spread_, 0};
  }

  std::vector<Index> basin_areas() const {
    std::vector<Index> areas(n_labels_ + 1);
    for (const int label : basins_) areas[label] += label > 0 ? 1 : 0;
    return areas;
  }

  /// A label that is drawn far more widely than any other.
  int drawn_background() const {
    if (n_labels_ < 2) return 0;
    std::vector<double> spans;
    for (const PixelBox& box : boxes_of(smooth_, marks_, n_labels_))
      spans.push_back(box.end[2] > 0 ? std::sqrt(smooth_.squared_distance(box.begin, box.end)) : 0);
    const auto widest = std::max_element(spans.begin(), spans.end());
    const double span = std::exchange(*widest, 0);
    const bool leads =
        span > tuning::kBackgroundLead * *std::max_element(spans.begin(), spans.end());
    return leads && span > room_ / 2 ? 1 + static_cast<int>(widest - spans.begin()) : 0;
  }

  int seed_new_label(const std::vector<int>& pixels) {
    for (const int pixel : pixels) seeds_[pixel] = n_labels_ + 1;
    return pixels.empty() ? 0 : ++n_labels_;
  }

  /// The largest label, if it looks more like what parts the other objects than like them.
  int dotted_background() const {
    if (n_labels_ < 2) return 0;
    const std::vector<Index> areas = basin_areas();
    const auto largest =
        static_cast<int>(std::max_element(areas.begin(), areas.end()) - areas.begin());
    if (areas[largest] * n_labels_ <
        std::min(tuning::kBackgroundLead, 0.6 * n_labels_) * smooth_.size())
      return 0;
    // By its seeds, since a dark cell's basin runs along all the membranes.
    Eigen::ArrayXf own = Eigen::ArrayXf::Zero(smooth_.depth);
    const auto count = static_cast<float>(std::count(seeds_.begin(), seeds_.end(), largest));
    for (const Mark& mark : marks_)
      if (mark.label == largest)
        own += Eigen::ArrayXf::Map(smooth_.at(mark.pixel), smooth_.depth) / count;
    return walls_.resemble(smooth_, own.data(), largest, noise_step_) ? largest : 0;
  }

  /// Each object's mean over the pixels that `counts`, or else as it was.
  template <class Counts>
  void measure_colours(const Counts& counts) {
    Eigen::ArrayXXd sums = Eigen::ArrayXXd::Zero(smooth_.depth + 1, n_labels_ + 1);
    for_pixels(smooth_.shape, executor_, [&](const Place& at, Index pixel) {
      if (owners_[pixel] <= 0 || !counts(at, pixel)) return;
      for (int c = 0; c < smooth_.depth; ++c) sums(c, owners_[pixel]) += smooth_.at(pixel)[c];
      sums(smooth_.depth, owners_[pixel]) += 1;
    });
    for (int label = 1; label <= n_labels_; ++label) {
      const double count = sums(smooth_.depth, label);
      if (count > 0)
        colours_.col(label) = (sums.col(label).head(smooth_.depth) / count).cast<float>();
    }
  }

  /// From 0 at the background's colour to 1 at its object's.
  float share_of_object(const LocalMeans& ground, const Place& at, Index pixel) const {
    const float *around = ground.at(at), *own = &colours_(0, owners_[pixel]);
    float along = 0, square = 1e-20F;
    for (int c = 0; c < smooth_.depth; ++c) {
      along += (smooth_.at(pixel)[c] - around[c]) * (own[c] - around[c]);
      square += (own[c] - around[c]) * (own[c] - around[c]);
    }
    return along / square;
  }

  /// An object whose outline differs from the background more than its inside does, as a cell with
  /// a stained membrane, is known by its basin rather than its colour.
  std::vector<std::uint8_t> find_outlined(const LocalMeans& ground) const {
    std::vector<double> excess(n_labels_ + 1);
    for_pixels(smooth_.shape, executor_, [&](const Place& at, Index pixel) {
      const int label = basins_[pixel];
      if (!is_object(label)) return;
      bool is_rim = false;
      smooth_.for_sides(
          pixel, [&](Index other, int /*axis*/) { is_rim |= basins_[other] == background_; });
      for (int c = 0; c < smooth_.depth && is_rim; ++c) {
        const float around = ground.at(at)[c];
        excess[label] +=
            std::pow(smooth_.at(pixel)[c] - around, 2) - std::pow(colours_(c, label) - around, 2);
      }
    });
    std::vector<std::uint8_t> is_outlined(n_labels_ + 1);
    for (int label = 1; label <= n_labels_; ++label) is_outlined[label] = excess[label] > 0 ? 1 : 0;
    return is_outlined;
  }

  CutOut cut_from_background() {
    owners_ = seeds_;
    std::replace(owners_.begin(), owners_.end(), background_, 0);
    flood(smooth_, flood_costs(0), owners_, executor_);
    executor_.report({"steps", 2, 3});
    colours_.setZero(smooth_.depth, n_labels_ + 1);
    LocalMeans ground(
        smooth_, room_, [&](Index pixel) { return basins_[pixel] == background_; }, executor_);
    measure_colours(
        [&](const Place& /*at*/, Index pixel) { return seeds_[pixel] == owners_[pixel]; });
    const std::vector<std::uint8_t> is_outlined = find_outlined(ground);
    if (foreground_.empty() &&
        2 * std::count(is_outlined.begin(), is_outlined.end(), 1) >= n_labels_)
      return basins_alone();
    // A dot may have hit a bright speck, or a dark one.
    measure_colours([&](const Place& at, Index pixel) {
      return basins_[pixel] == owners_[pixel] && share_of_object(ground, at, pixel) > 0.5F;
    });
    // Between packed objects the background may look otherwise, as it does in a halo.
    ground = LocalMeans(
        smooth_, std::min(room_, spacing_),
        [&](Index pixel) {
          return smooth_.includes(pixel) &&
                 (owners_[pixel] <= 0 ||
                  share_of_object(ground, smooth_.place(pixel), pixel) < 0.5F);
        },
        executor_);
    const auto costs = [&](const Place& at, Index pixel, float* own) {
      const int owner = owners_[pixel];
      const bool is_by_basin = owner == 0 || is_outlined[owner] != 0;
      const float share = is_by_basin
                              ? static_cast<float>(owner > 0 && basins_[pixel] != background_)
                              : std::clamp(share_of_object(ground, at, pixel), 0.0F, 1.0F);
      own[0] = 0;
      own[1] = static_cast<float>(tuning::kMostEvidence) * (share - 0.5F);
    };
    std::vector<int> sides = foreground_;
    sides.resize(seeds_.size());
    for (Index pixel = 0; pixel < smooth_.size(); ++pixel)
      if (seeds_[pixel] != 0) sides[pixel] = seeds_[pixel] == background_ ? 2 : 1;
    CutOut result = cut_pixels(
        smooth_, {2, costs, tuning::kPixelOutlineCost, tuning::kPixelContrast / smooth_.noise},
        sides, executor_);
    share_out(result.labels);
    return result;
  }

  /// From 1 for object and 2 for background. What no object's seed reaches is background too, and a
  /// hole without a seed belongs to the object around it.
  void share_out(std::vector<int>& labels) const {
    for (Index pixel = 0; pixel < smooth_.size(); ++pixel)
      labels[pixel] = labels[pixel] == 1 ? seeds_[pixel] : kWall;
    // Only the lines between objects that touch can tell whether a wall parts those.
    StrokeGap touching = gap_;
    const auto is_parted = [&](const StrokeGap::Line& line) {
      constexpr int kProbes = 16;
      int outside = 0;
      for (int k = 0; k <= kProbes; ++k)
        outside += labels[smooth_.along(line.from, line.to, 1.0 * k / kProbes)] == kWall ? 1 : 0;
      return 5 * outside > kProbes;  // more than a thin wall
    };
    touching.lines.erase(std::remove_if(touching.lines.begin(), touching.lines.end(), is_parted),
                         touching.lines.end());
    if (const Walls walls(smooth_, touching, background_);
        walls.are_clear() && walls.height() > tuning::kLeastWall * noise_step_) {
      flood_to(walls, labels);
    } else {
      flood(smooth_, flood_costs(tuning::kSplitContrast), labels, executor_);
    }
    std::vector<int> part;
    for (int start = 0; start < smooth_.size(); ++start) {
      if (labels[start] > 0 || !smooth_.includes(start)) continue;
      int around = 0;
      bool is_hole = true;
      labels[start] = background_;
      part.assign(1, start);
      for (Index k = 0; k < length(part); ++k) {
        int sides = 0;
        smooth_.for_sides(part[k], [&](Index other, int /*axis*/) {
          if (!smooth_.includes(other)) return;
          ++sides;
          if (labels[other] <= 0) part.push_back(static_cast<int>(other));
          if (labels[other] <= 0) labels[other] = background_;
          if (labels[other] != background_) is_hole &= around == 0 || around == labels[other];
          if (labels[other] != background_) around = labels[other];
        });
        is_hole &= seeds_[part[k]] == 0 && sides == 2 * smooth_.axes();
      }
      for (Index k = 0; k < length(part) && is_hole && around != 0; ++k) labels[part[k]] = around;
    }
    std::replace(labels.begin(), labels.end(), kWall, 0);
  }

  Raster smooth_;
  const std::vector<Mark>& marks_;
  std::vector<int> seeds_;
  StrokeGap gap_;
  int n_labels_;
  const std::vector<int>& foreground_;
  Executor& executor_;
  double room_;         // the side of an equal share of the image
  double spacing_ = 0;  // between neighbouring dots
  double sigma_, spread_, noise_step_;
  Walls walls_;
  int background_ = 0;
  bool is_by_walls_ = false;
  std::vector<int> basins_;  // from all seeds
  std::vector<int> owners_;  // from the objects' alone
  Eigen::ArrayXXf colours_;
};

}  // namespace

CutOut label_instances(const Raster& image, const std::vector<Mark>& marks, int n_labels,
                       std::optional<int> background, const std::vector<int>& foreground,
                       Executor& executor) {
  return Instances(image, marks, n_labels, foreground, executor).run(background);
}

}  // namespace graphopt::detail
