// Chooses the window to work in: around the box, or around objects that turn out to be small.
#include <utility>

#include "segment/scene.hpp"
#include "segment/tuning.hpp"

namespace graphopt {

using namespace detail;

namespace {

PixelBox widened(PixelBox box, double share, const Place& shape) {
  constexpr Index kLeastMargin = 8;
  const Place sides = extent(box);
  for (int axis = 0; axis < 3; ++axis) {
    const Index margin = std::max(static_cast<Index>(share * sides[axis]), kLeastMargin);
    box.begin[axis] = std::max<Index>(box.begin[axis] - margin, 0);
    box.end[axis] = std::min(box.end[axis] + margin, shape[axis]);
  }
  return box;
}

Index pixels_in(const PixelBox& box) { return extent(box)[0] * extent(box)[1] * extent(box)[2]; }

}  // namespace

class Segmenter::State {
 public:
  State(const Image& image, const SegmentOptions& options, Executor& executor)
      : box_(options.box),
        image_(std::make_shared<const Raster>(features_of(image, options, executor))),
        scene_(
            image_,
            box_ ? widened(*box_, tuning::kBoxMargin, image_->shape) : PixelBox{{}, image_->shape},
            box_.has_value(), executor) {}

  CutOut update(const int* seeds, Executor& executor) {
    const bool was_settled = std::exchange(is_settled_, false);
    const bool goes_on = take(seeds) && was_settled;
    if (!goes_on || !close_up_ || !decide_close_up(*close_up_, true, executor)) {
      scene_.decide(seeds_, labels_, goes_on && !close_up_, executor);
      close_up_.reset();
      if (!box_ && !goes_on) look_closer(executor);
    }
    CutOut result = (close_up_ ? *close_up_ : scene_).refine(executor);
    for (Index pixel = 0; pixel < length(seeds_); ++pixel)  // some may lie beyond the window
      result.labels[pixel] = seeds_[pixel] > 0 ? seeds_[pixel] : result.labels[pixel];
    is_settled_ = true;
    return result;
  }

 private:
  /// Returns whether these only add a little to the last seeds.
  bool take(const int* seeds) {
    require(seeds != nullptr || box_, "give seeds, a box, or both");
    seeds_.resize(image_->size());
    Index added = 0, kept = 0, lost = 0;
    int least = 0, labels = box_ ? 2 : 0;
    for (Index pixel = 0; pixel < length(seeds_); ++pixel) {
      const int seed = seeds != nullptr && image_->includes(pixel) ? seeds[pixel] : 0;
      if ((seed | seeds_[pixel]) == 0) continue;
      ++(seeds_[pixel] == 0 ? added : seed == seeds_[pixel] ? kept : lost);
      least = std::min(least, seed);
      labels = std::max(labels, seed);
      seeds_[pixel] = seed;
    }
    require(least == 0, "seeds holds ", least, "; leave pixels out with the mask");
    require(labels > 0, "seeds marks no pixel; mark each label with a positive number");
    require(!box_ || labels == 2,
            "with a box, seeds may be only 1 for the object and 2 for the rest");
    require(labels <= kMostLabels, "seeds has ", labels, " labels, and the most is ", kMostLabels);
    return std::exchange(labels_, labels) == labels && lost == 0 && (box_ || 2 * added <= kept);
  }

  /// A small object has too few regions to keep its shape, so it gets a window of its own.
  void look_closer(Executor& executor) {
    constexpr Index kLeastGain = 8, kLeastPixels = 20000;
    const std::optional<PixelBox> objects = scene_.objects(executor);
    if (!objects || image_->size() < kLeastPixels) return;
    const PixelBox window = widened(*objects, 0.5, image_->shape);
    if (kLeastGain * pixels_in(window) > image_->size()) return;
    if (!decide_close_up(close_up_.emplace(image_, window, false, executor), false, executor))
      close_up_.reset();
  }

  /// The window's rim counts as a stroke of background. Fails if an object's seed is not within.
  bool decide_close_up(Scene& scene, bool goes_on, Executor& executor) {
    const int background = scene_.background() + 1;
    PixelBox within = scene.window();
    for (int axis = 0; axis < 3; ++axis) {
      within.begin[axis] += within.begin[axis] > 0;
      within.end[axis] -= within.end[axis] < image_->shape[axis];
    }
    std::vector<int> seeds = seeds_;
    bool fits = true;
    for_pixels(image_->shape, executor, [&](const Place& at, Index pixel) {
      if (contains(within, at) || !image_->includes(pixel)) return;
      fits = fits && (seeds[pixel] == 0 || seeds[pixel] == background);
      seeds[pixel] = background;
    });
    if (fits) scene.decide(seeds, labels_, goes_on, executor);
    return fits && scene.background() == scene_.background();
  }

  static constexpr int kMostLabels = 1000;

  std::optional<PixelBox> box_;
  std::shared_ptr<const Raster> image_;
  Scene scene_;
  std::optional<Scene> close_up_;
  std::vector<int> seeds_;
  int labels_ = 0;
  bool is_settled_ = false;  // the last update ran to its end
};

Segmenter::Segmenter(const Image& image, const SegmentOptions& options, const Control& control) {
  for (int axis = 0; axis < 3 && options.box; ++axis) {
    require(0 <= options.box->begin[axis] && options.box->begin[axis] < options.box->end[axis] &&
                options.box->end[axis] <= image.grid.shape()[axis],
            "box must hold some pixels, and lie within the image");
  }
  Executor executor(control);
  state_ = std::make_unique<State>(image, options, executor);
}

Segmenter::Segmenter(Segmenter&&) noexcept = default;
Segmenter& Segmenter::operator=(Segmenter&&) noexcept = default;
Segmenter::~Segmenter() = default;

CutOut Segmenter::update(const int* seeds, const Control& control) {
  require(state_ != nullptr, "this Segmenter was moved from");
  Executor executor(control);
  return state_->update(seeds, executor);
}

CutOut segment(const Image& image, const int* seeds, const SegmentOptions& options,
               const Control& control) {
  return Segmenter(image, options, control).update(seeds, control);
}

}  // namespace graphopt
