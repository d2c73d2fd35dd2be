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
    const std::optional<std::vector<Mark>> added = take(seeds);
    if (was_settled && added && (!close_up_ || fits(*added, close_up_->window()))) {
      (close_up_ ? *close_up_ : scene_).decide(*added, executor);
    } else {
      close_up_.reset();
      scene_.begin(labels_);
      scene_.decide(marks_, executor);
      if (!box_) look_closer(executor);
    }
    CutOut result = (close_up_ ? *close_up_ : scene_).refine(executor);
    for (const Mark& mark : marks_)
      result.labels[mark.pixel] = mark.label;  // beyond the window too
    is_settled_ = true;
    return result;
  }

 private:
  /// Returns the new marks, if these seeds only add a little to the last ones.
  std::optional<std::vector<Mark>> take(const int* seeds) {
    require(seeds != nullptr || box_, "give seeds, a box, or both");
    std::vector<Mark> marks;
    int labels = box_ ? 2 : 0;
    for (int pixel = 0, size = seeds ? static_cast<int>(image_->size()) : 0; pixel < size;
         ++pixel) {
      if (seeds[pixel] == 0 || !image_->includes(pixel)) continue;
      require(seeds[pixel] > 0, "seeds holds ", seeds[pixel], "; leave pixels out with the mask");
      labels = std::max(labels, seeds[pixel]);
      marks.push_back({pixel, seeds[pixel]});
    }
    require(labels > 0, "seeds marks no pixel; mark each label with a positive number");
    require(!box_ || labels == 2,
            "with a box, seeds may be only 1 for the object and 2 for the rest");
    require(labels <= kMostLabels, "seeds has ", labels, " labels, and the most is ", kMostLabels);

    const std::vector<Mark> before = std::exchange(marks_, std::move(marks));
    const bool keeps_all =
        std::includes(marks_.begin(), marks_.end(), before.begin(), before.end());
    const bool is_small = box_ || 2 * marks_.size() <= 3 * before.size();
    if (std::exchange(labels_, labels) != labels || !keeps_all || !is_small) return {};
    std::vector<Mark> added;
    std::set_difference(marks_.begin(), marks_.end(), before.begin(), before.end(),
                        std::back_inserter(added));
    return added;
  }

  /// A small object has too few regions to keep its shape, so it gets a window of its own, whose
  /// rim counts as a stroke of background.
  void look_closer(Executor& executor) {
    constexpr Index kLeastGain = 8, kLeastPixels = 20000;
    const std::optional<PixelBox> objects = scene_.objects();
    if (!objects || image_->size() < kLeastPixels) return;
    const PixelBox window = widened(*objects, 0.5, image_->shape), within = within_rim(window);
    if (kLeastGain * pixels_in(window) > image_->size()) return;
    std::vector<Mark> marks = marks_;
    for_pixels_in(window, image_->shape, executor, [&](const Place& at, Index pixel) {
      if (!contains(within, at) && image_->includes(pixel))
        marks.push_back({static_cast<int>(pixel), scene_.background() + 1});
    });
    close_up_.emplace(image_, window, false, executor).begin(labels_);
    close_up_->decide(marks, executor);
    if (close_up_->background() != scene_.background()) close_up_.reset();
  }

  PixelBox within_rim(PixelBox window) const {
    for (int axis = 0; axis < 3; ++axis) {
      window.begin[axis] += window.begin[axis] > 0;
      window.end[axis] -= window.end[axis] < image_->shape[axis];
    }
    return window;
  }

  bool fits(const std::vector<Mark>& marks, const PixelBox& window) const {
    return std::all_of(marks.begin(), marks.end(), [&](const Mark& mark) {
      return mark.label == scene_.background() + 1 ||
             contains(within_rim(window), image_->place(mark.pixel));
    });
  }

  static constexpr int kMostLabels = 1000;

  std::optional<PixelBox> box_;
  std::shared_ptr<const Raster> image_;
  Scene scene_;
  std::optional<Scene> close_up_;
  std::vector<Mark> marks_;  // in the order of their pixels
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
