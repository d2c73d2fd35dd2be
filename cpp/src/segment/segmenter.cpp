// Hands the seeds to a mode. For objects it chooses the window to work in: around the box, or
// around those that turn out to be small.
#include <utility>

#include "segment/modes.hpp"
#include "segment/scene.hpp"
#include "segment/tuning.hpp"

namespace graphopt {

using namespace detail;

namespace {

Index pixels_in(const PixelBox& box) { return extent(box)[0] * extent(box)[1] * extent(box)[2]; }

}  // namespace

class Segmenter::State {
 public:
  State(const Image& image, const SegmentOptions& options, Executor& executor)
      : mode_(options.mode),
        box_(options.box),
        image_(std::make_shared<const Raster>(features_of(image, options, executor))),
        prior_(*image_, options, executor) {
    if (mode_ != SegmentMode::kObjects) return;
    const PixelBox window =
        box_ ? widened(*box_, tuning::kBoxMargin, image_->shape) : PixelBox{{}, image_->shape};
    scene_ = std::make_unique<Scene>(image_, window, box_.has_value(), executor);
  }

  CutOut update(const int* seeds, Executor& executor) {
    const bool was_settled = std::exchange(is_settled_, false);
    const std::optional<std::vector<Mark>> added = take(seeds);
    CutOut result = mode_ == SegmentMode::kTissue
                        ? label_tissue(*image_, marks_, labels_, prior_, executor)
                    : mode_ == SegmentMode::kInstances
                        ? label_instances(*image_, marks_, labels_, prior_, executor)
                        : label_objects(was_settled ? added : std::nullopt, executor);
    result.suggested_mode = mode_ == SegmentMode::kObjects ? suggestion() : mode_;
    is_settled_ = true;
    return result;
  }

 private:
  CutOut label_objects(const std::optional<std::vector<Mark>>& added, Executor& executor) {
    if (added && (!close_up_ || fits(*added, close_up_->window()))) {
      (close_up_ ? *close_up_ : *scene_).decide(*added, executor);
    } else {
      close_up_.reset();
      scene_->begin(labels_);
      if (!prior_.empty()) scene_->adopt(prior_, executor);
      scene_->decide(marks_, executor);
      if (is_by_strokes()) look_closer(executor);
    }
    CutOut result = (close_up_ ? *close_up_ : *scene_).refine(executor);
    for (const Mark& mark : marks_)
      result.labels[mark.pixel] = mark.label;  // beyond the window too
    if (is_by_strokes())
      revise_thick_slices(*image_, marks_, labels_, scene_->background(), result, executor);
    return result;
  }

  bool is_by_strokes() const { return !box_ && prior_.empty(); }

  SegmentMode suggestion() const {
    // A few marked, among many more that look the same.
    constexpr int kFewStrokes = 3, kManyLookalikes = 20;
    if (!is_by_strokes()) return SegmentMode::kObjects;
    const SegmentMode by_seeds = mode_for_seeds(*image_, marks_, labels_);
    const std::vector<int>& missed = scene_->lookalikes();
    if (by_seeds != SegmentMode::kObjects || image_->axes() == 3 ||
        *std::max_element(missed.begin(), missed.end()) < kManyLookalikes)
      return by_seeds;
    const std::vector<int> strokes = count_strokes(*image_, marks_, labels_);
    for (int label = 0; label < labels_; ++label) {
      if (label != scene_->background() && strokes[label] >= kFewStrokes &&
          missed[label] >= kManyLookalikes)
        return SegmentMode::kTissue;
    }
    return SegmentMode::kObjects;
  }

  /// Returns the new marks, if these seeds only add a little to the last ones.
  std::optional<std::vector<Mark>> take(const int* seeds) {
    require(seeds != nullptr || !is_by_strokes(), "give seeds, a box, or both");
    std::vector<Mark> marks;
    int labels = std::max(box_ ? 2 : 0, prior_.n_labels());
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
    require(
        labels <= kMostLabels || (mode_ == SegmentMode::kInstances && labels <= image_->size() + 2),
        "seeds has ", labels, " labels, and the most is ", kMostLabels,
        "; for one label an object, use mode 'instances'");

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
    const std::optional<PixelBox> objects = scene_->objects();
    if (!objects || image_->size() < kLeastPixels) return;
    const PixelBox window = widened(*objects, 0.5, image_->shape), within = within_rim(window);
    if (kLeastGain * pixels_in(window) > image_->size()) return;
    std::vector<Mark> marks = marks_;
    for_pixels_in(window, image_->shape, executor, [&](const Place& at, Index pixel) {
      if (!contains(within, at) && image_->includes(pixel))
        marks.push_back({static_cast<int>(pixel), scene_->background() + 1});
    });
    close_up_.emplace(image_, window, false, executor).begin(labels_);
    close_up_->decide(marks, executor);
    if (close_up_->background() != scene_->background()) close_up_.reset();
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
      return mark.label == scene_->background() + 1 ||
             contains(within_rim(window), image_->place(mark.pixel));
    });
  }

  static constexpr int kMostLabels = 1000;

  SegmentMode mode_;
  std::optional<PixelBox> box_;
  std::shared_ptr<const Raster> image_;
  Prior prior_;
  std::unique_ptr<Scene> scene_;  // for kObjects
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
  require(!options.box || options.mode == SegmentMode::kObjects,
          "a box holds one object, so it goes only with mode 'objects'; to label part of the "
          "image, use mask");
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
