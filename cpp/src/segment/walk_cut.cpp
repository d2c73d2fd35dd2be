// Where strokes of different labels lie close together, as they do in a scan, superpixels are too
// coarse for the gap between them. The random walk is then made on the pixels of a window, which
// grows until it holds the objects.
#include "base/disjoint_sets.hpp"
#include "graphopt/walk/random_walker.hpp"
#include "segment/modes.hpp"
#include "segment/pixel_cut.hpp"
#include "segment/stroke_looks.hpp"
#include "segment/strokes.hpp"
#include "segment/tuning.hpp"
#include "segment/walk_costs.hpp"

namespace graphopt::detail {
namespace {

constexpr double kMostWalkPixels = 400000;

/// One resolution of a window.
struct WalkLevel {
  WalkLevel(Raster pixels, std::vector<int> own_seeds, int labels, Executor& executor)
      : raster(std::move(pixels)), seeds(std::move(own_seeds)) {
    if (const auto smooth = denoised(raster, executor)) raster = *smooth;
    step = StrokeGap(raster, seeds.data()).typical_step(raster, [this](Index a, Index b) {
      return raster.includes(a) && raster.includes(b) ? raster.step(a, b) : -1;
    });
    if (step == 0) step = std::sqrt(raster.noise);
    looks = std::make_unique<StrokeLooks>(raster.values.data(), raster.depth, seeds.data(),
                                          raster.size(), labels, step);
  }

  Raster raster;
  std::vector<int> seeds;
  double step;
  std::unique_ptr<StrokeLooks> looks;
};

class WindowWalk {
 public:
  WindowWalk(const Raster& image, const std::vector<Mark>& marks, int labels,
             const PixelBox& window, Executor& executor)
      : image_(image), window_(window), labels_(labels), executor_(executor) {
    // Where seeds fall into one coarse pixel, the label that has fewer keeps it.
    std::vector<Index> counts(labels + 1);
    for (const Mark& mark : marks) ++counts[mark.label];
    const auto level_of = [&](Raster raster) {
      std::vector<int> seeds(raster.size());
      for (const Mark& mark : marks) {
        int& seed = seeds[raster.index(shifted(image.place(mark.pixel) - window.begin, bits_))];
        if (seed == 0 || counts[mark.label] < counts[seed]) seed = mark.label;
      }
      return std::make_unique<WalkLevel>(std::move(raster), std::move(seeds), labels, executor);
    };
    Raster raster = cropped(image, window, executor);
    if (raster.size() > kMostWalkPixels) fine_ = level_of(raster);
    while (raster.size() > kMostWalkPixels) {
      const Place bits = axes_to_halve(raster);
      raster = halved(raster, bits, executor);
      bits_ = bits_ + bits;
    }
    coarse_ = level_of(std::move(raster));
    walk();
    find_background();
    if (background_ > 0) drop_strays();
    for (int axis = 0; axis < 3; ++axis)
      if (coarse_->raster.spacing[axis] >= kThickSlices) drop_undrawn(axis);
  }

  int background() const { return background_; }

  /// The same, if every side that it does not share with the image is background.
  PixelBox needed_window() const {
    if (background_ == 0) return {{}, image_.shape};
    PixelBox needed = window_;
    for_rim(
        [&](int axis, bool is_end, int label) {
          if (label == background_) return;
          const Index side = extent(window_)[axis];
          if (is_end) needed.end[axis] = std::min(window_.end[axis] + side, image_.shape[axis]);
          if (!is_end) needed.begin[axis] = std::max<Index>(window_.begin[axis] - side, 0);
        },
        false);
    return needed;
  }

  CutOut cut() const {
    const WalkLevel& level = fine_ ? *fine_ : *coarse_;
    const auto costs = [&](const Place& at, Index pixel, float* own) {
      weigh_looks(level, pixel, own);
      if (fine_) return add_interpolated(at, own);
      for (int k = 0; k < labels_; ++k) own[k] += walks_(k, pixel);
    };
    return cut_pixels(
        level.raster,
        {labels_, costs, tuning::kPixelOutlineCost, 1 / (2 * level.step * level.step)}, level.seeds,
        executor_);
  }

 private:
  void weigh_looks(const WalkLevel& level, Index pixel, float* own) const {
    level.looks->doubts(level.raster.at(pixel), own);
    for (int k = 0; k < labels_; ++k) own[k] *= static_cast<float>(tuning::kLookWeight);
  }

  void walk() {
    const Raster& raster = coarse_->raster;
    const std::vector<double> values(raster.values.begin(), raster.values.end());
    std::vector<int> seeds = coarse_->seeds;
    for (Index pixel = 0; pixel < raster.size(); ++pixel)
      seeds[pixel] = raster.includes(pixel) ? seeds[pixel] : -1;
    const Index idle = raster.shape[0] == 1 ? 1 : 0;
    const Image image{Grid({raster.shape.begin() + idle, raster.shape.end()}),
                      values.data(),
                      raster.depth,
                      {raster.spacing.begin() + idle, raster.spacing.end()}};
    walks_ = walk_costs(image, seeds.data(), labels_, executor_);
    found_ = std::move(seeds);
    Eigen::ArrayXf own(labels_);
    for (Index pixel = 0; pixel < raster.size(); ++pixel) {
      if (found_[pixel] != 0) continue;
      weigh_looks(*coarse_, pixel, own.data());
      (own + walks_.col(pixel)).minCoeff(&found_[pixel]);
      ++found_[pixel];
    }
  }

  /// Calls visit(axis, is_end, label) on the window's sides, if need be on the image's own too.
  template <class Visit>
  void for_rim(const Visit& visit, bool with_borders) const {
    const Place& shape = coarse_->raster.shape;
    for (int side = 0; side < 6; ++side) {
      const int axis = side / 2;
      const bool is_end = side % 2 == 1, is_border = is_end
                                                         ? window_.end[axis] == image_.shape[axis]
                                                         : window_.begin[axis] == 0;
      if (shape[axis] == 1 || (is_border && !with_borders)) continue;
      PixelBox face{{}, shape};
      face.begin[axis] = is_end ? shape[axis] - 1 : 0;
      face.end[axis] = face.begin[axis] + 1;
      for_pixels_in(face, shape, executor_, [&](const Place& /*at*/, Index pixel) {
        if (found_[pixel] > 0) visit(axis, is_end, found_[pixel]);
      });
    }
  }

  void find_background() {
    Eigen::ArrayXd rims = Eigen::ArrayXd::Zero(labels_ + 1);
    for_rim([&](int axis, bool /*is_end*/,
                int label) { rims[label] += 1 / coarse_->raster.spacing[axis]; },
            true);
    const double most = rims.maxCoeff(&background_);
    if (most <= tuning::kSurroundShare * rims.sum()) background_ = 0;
  }

  /// A part of an object that touches no stroke of its own goes to the background, unless a mask
  /// cuts it off from every stroke.
  void drop_strays() {
    const Raster& raster = coarse_->raster;
    DisjointSets parts(static_cast<int>(raster.size()));
    for (int pixel = 0; pixel < raster.size(); ++pixel) {
      if (found_[pixel] <= 0 || found_[pixel] == background_) continue;
      raster.for_sides(pixel, [&](Index other, int /*axis*/) {
        if (other < pixel && found_[other] == found_[pixel])
          parts.join(pixel, static_cast<int>(other));
      });
    }
    std::vector<std::uint8_t> is_held(raster.size());
    for (int pixel = 0; pixel < raster.size(); ++pixel)
      if (coarse_->seeds[pixel] > 0) is_held[parts.find(pixel)] = 1;
    for (int pixel = 0; pixel < raster.size(); ++pixel) {
      const int label = found_[pixel];
      if (label <= 0 || label == background_ || is_held[parts.find(pixel)] != 0) continue;
      if (walks_.col(pixel).minCoeff() > std::log(labels_ + 1.0)) continue;
      walks_(label - 1, pixel) = kNever;
      found_[pixel] = background_;
    }
  }

  /// A label that is drawn in most of its thick slices is absent from a drawn slice that lacks it.
  void drop_undrawn(int axis) {
    const Raster& raster = coarse_->raster;
    Eigen::ArrayXXi drawn = Eigen::ArrayXXi::Zero(raster.shape[axis], labels_ + 1), held = drawn;
    for_pixels(raster.shape, executor_, [&](const Place& at, Index pixel) {
      if (found_[pixel] > 0) held(at[axis], found_[pixel]) = 1;
      if (coarse_->seeds[pixel] > 0)
        drawn(at[axis], coarse_->seeds[pixel]) = drawn(at[axis], 0) = 1;
    });
    for (int label = 1; label <= labels_; ++label) {
      if (label == background_ || 2 * drawn.col(label).sum() <= std::max(held.col(label).sum(), 2))
        continue;
      for_pixels(raster.shape, executor_, [&](const Place& at, Index pixel) {
        if (drawn(at[axis], 0) > drawn(at[axis], label)) walks_(label - 1, pixel) = kNever;
      });
    }
  }

  void add_interpolated(const Place& at, float* own) const {
    const Raster& raster = coarse_->raster;
    std::array<float, 3> shares{};
    Place low{};
    for (int axis = 0; axis < 3; ++axis) {
      const float place = std::clamp(
          std::ldexp(static_cast<float>(at[axis]) + 0.5F, -static_cast<int>(bits_[axis])) - 0.5F,
          0.0F, static_cast<float>(raster.shape[axis] - 1));
      low[axis] = static_cast<Index>(place);
      shares[axis] = place - static_cast<float>(low[axis]);
    }
    for (int corner = 0; corner < 8; ++corner) {
      const Place step{corner >> 2, corner >> 1 & 1, corner & 1};
      float weight = 1;
      for (int axis = 0; axis < 3; ++axis)
        weight *= step[axis] == 1 ? shares[axis] : 1 - shares[axis];
      if (weight == 0) continue;
      const float* costs = &walks_(0, raster.index(low + step));
      for (int k = 0; k < labels_; ++k) own[k] += weight * costs[k];
    }
  }

  const Raster& image_;
  PixelBox window_;
  int labels_;
  Executor& executor_;
  Place bits_{};  // from the window's pixels to the coarse ones
  std::unique_ptr<WalkLevel> fine_, coarse_;
  Eigen::ArrayXXf walks_;
  std::vector<int> found_;  // before any cut
  int background_ = 0;
};

}  // namespace

Eigen::ArrayXXf walk_costs(const Image& image, const int* seeds, int labels, Executor& executor) {
  constexpr double kFinest = 1e-3;  // of probabilities
  Image plain = image;
  plain.grid = Grid({image.grid.shape().end() - image.grid.axes(), image.grid.shape().end()});
  WalkOptions options;
  options.tol = 50 * kFinest;  // of the proven bound, which is far above the error
  options.control = executor.nested();
  const Matrix found = random_walker(plain, seeds, kAutomaticBeta, options).probabilities;
  Eigen::ArrayXXf costs = Eigen::ArrayXXf::Zero(labels, found.rows());
  costs.topRows(found.cols()) = found.transpose().cast<float>();
  return (-(costs + static_cast<float>(kFinest)).log()).max(0.0F);
}

bool suits_walk(const Raster& image, const std::vector<Mark>& marks, int n_labels,
                const StrokeGap& gap) {
  constexpr int kMostLabels = 32;  // each takes a walk of its own
  if (gap.lines.empty() || n_labels > kMostLabels) return false;
  const double pixels = Lattice{extent(window_around(image, marks))}.size();
  const double side = std::max(std::pow(pixels / kMostWalkPixels, 1.0 / image.axes()), 1.0);
  return gap.width <= tuning::kNarrowGap * side || has_plain_objects(image, marks, n_labels);
}

CutOut label_by_walk(const Raster& image, const std::vector<Mark>& marks, int n_labels,
                     Executor& executor) {
  int enclosing = enclosing_label(image, marks, n_labels);
  std::vector<Mark> all = marks;
  for (PixelBox window = window_around(image, marks);;) {
    const WindowWalk walk(image, all, n_labels, window, executor);
    executor.report({"steps", 1, 2});
    // What is drawn all round the others is the background, and so holds what is far off too.
    if (enclosing > 0 && walk.background() != enclosing) {
      window = cube_around(image, marks);
      all = with_rim(image, marks, window, std::exchange(enclosing, 0), executor);
      continue;
    }
    const PixelBox needed = walk.needed_window();
    if (extent(needed) != extent(window)) {
      window = needed;
      continue;
    }
    std::vector<int> beyond(image.size());
    for (Index pixel = 0; pixel < image.size(); ++pixel)
      beyond[pixel] = image.includes(pixel) ? walk.background() : 0;
    CutOut result = in_whole_image(walk.cut(), window, image, std::move(beyond), executor);
    executor.report({"steps", 2, 2});
    return result;
  }
}

}  // namespace graphopt::detail
