// Hands the seeds to a mode. For objects on superpixels it chooses the window to work in: around
// the box, or around those that turn out to be small.
#include <utility>

#include "segment/modes.hpp"
#include "segment/refine.hpp"
#include "segment/scene.hpp"
#include "segment/strokes.hpp"
#include "segment/tissue.hpp"
#include "segment/tuning.hpp"

namespace graphopt {

using namespace detail;

namespace {

Index pixels_in(const PixelBox& box) { return Lattice{extent(box)}.size(); }

Prior checked_prior(const Raster& image, const SegmentOptions& options) {
  if (options.prior == nullptr) return {};
  require(!(options.prior_weight < 0), detail::Named{"prior_weight"},
          " cannot be negative, but is ", options.prior_weight);
  Prior prior{{options.prior.data(), options.prior + image.size()}, {}, options.prior_weight};
  if (options.prior_confidence != nullptr)
    prior.confidences.assign(options.prior_confidence.data(),
                             options.prior_confidence + image.size());
  const int least = options.mode == SegmentMode::kInstances ? kAnyObject : 0;
  for (Index pixel = 0; pixel < image.size(); ++pixel) {
    int& label = prior.labels[pixel];
    if (!image.includes(pixel)) label = 0;
    require(label >= least && label <= image.size() + 2, "prior holds the label ", label,
            ", but labels must be numbered from 1");
    const float confidence = label == 0 || prior.confidences.empty() ? 1 : prior.confidences[pixel];
    require(confidence >= 0 && confidence <= 1, "prior holds ", confidence,
            ", which is no probability");
  }
  return prior;
}

}  // namespace

class Segmenter::State {
 public:
  State(const Image& image, const SegmentOptions& options, Executor& executor)
      : mode_(options.mode),
        box_(options.box),
        background_(options.background),
        image_(std::make_shared<const Raster>(features_of(image, options, executor))),
        prior_(checked_prior(*image_, options)) {
    for (Index pixel = 0; box_ && pixel < length(prior_.labels); ++pixel) {
      if (image_->zones[pixel] == Zone::kOutsideBox) prior_.labels[pixel] = 2;
    }
    if (has_prior()) prior_labels_ = *std::max_element(prior_.labels.begin(), prior_.labels.end());
  }

  Grid::Triple shape() const { return {image_->shape[0], image_->shape[1], image_->shape[2]}; }

  CutOut update(const int* seeds, Executor& executor) {
    const bool goes_on = std::exchange(is_on_superpixels_, false);
    const std::optional<std::vector<Mark>> added = take(seeds);
    require(!background_ || (*background_ >= 0 && *background_ <= labels_),
            detail::Named{"background"}, " is not one of the labels");
    if (has_prior()) return refine(executor);
    const bool chooses = mode_ == SegmentMode::kAuto && !box_;
    if (mode_ == SegmentMode::kInstances ||
        (chooses && (background_ || are_dots(*image_, marks_, labels_))))
      return label_instances(*image_, marks_, labels_, background_, {}, executor);
    require(labels_ <= TissueModel::kMostClasses, "seeds has ", labels_,
            " labels, and the most is ", TissueModel::kMostClasses,
            "; for one label an object, use mode 'instances'");
    if (mode_ == SegmentMode::kTissue)
      return TissueModel(*image_, marks_, labels_, executor).cut(executor);
    // A dab is a correction, which should be quick, and should not change the mode.
    if (chooses && !(goes_on && added && 4 * length(marks_) < 5 * marks_at_choice_)) {
      marks_at_choice_ = length(marks_);
      if (auto classes = label_if_tissue(*image_, marks_, labels_, executor))
        return std::move(*classes);
    }
    return label_objects(goes_on ? added : std::nullopt, executor);
  }

 private:
  bool has_prior() const { return !prior_.labels.empty(); }

  CutOut refine(Executor& executor) const {
    const auto any = std::find(prior_.labels.begin(), prior_.labels.end(), kAnyObject);
    if (any == prior_.labels.end()) {
      CutOut result = refine_prior(*image_, prior_, marks_, labels_, executor);
      if (box_) keep_in_box(result);
      result.choices.mode = mode_ == SegmentMode::kAuto ? SegmentMode::kObjects : mode_;
      return result;
    }
    // It marks the foreground, which the dots then share out.
    Prior sides = prior_;
    for (int& label : sides.labels) label = label == kAnyObject ? 1 : label > 0 ? 2 : 0;
    const CutOut foreground = refine_prior(*image_, std::move(sides), {}, 2, executor);
    CutOut result = label_instances(*image_, marks_, labels_, std::max(prior_labels_, 0),
                                    foreground.labels, executor);
    result.choices.prior_weight = foreground.choices.prior_weight;
    return result;
  }

  void keep_in_box(CutOut& result) const {
    for (Index pixel = 0; pixel < image_->size(); ++pixel)
      if (image_->zones[pixel] == Zone::kOutsideBox) result.labels[pixel] = 2;
    for (const Mark& mark : marks_) result.labels[mark.pixel] = mark.label;
  }

  CutOut label_objects(const std::optional<std::vector<Mark>>& added, Executor& executor) {
    if (added && (!close_up_ || fits(*added, close_up_->window()))) {
      (close_up_ ? *close_up_ : *scene_).decide(*added, executor);
    } else if (box_) {
      if (!scene_)
        start_scene(widened(*box_, tuning::kBoxMargin, image_->shape), pixels_of(*box_), executor);
      scene_->begin(labels_);
      scene_->decide(marks_, executor);
    } else {
      const StrokeGap gap(*image_, painted(marks_, image_->size()).data());
      if (suits_walk(*image_, marks_, labels_, gap))
        return label_by_walk(*image_, marks_, labels_, executor);
      start_scene({{}, image_->shape}, gap.pixels, executor);
      scene_->begin(labels_);
      scene_->decide(marks_, executor);
      if (!hold_within_enclosure(executor)) look_closer(executor);
    }
    CutOut result = (close_up_ ? *close_up_ : *scene_).refine(executor);
    for (const Mark& mark : marks_)
      result.labels[mark.pixel] = mark.label;  // beyond the window too
    result.choices.features = SegmentFeatures::kSuperpixels;
    is_on_superpixels_ = true;
    return result;
  }

  /// The scale of contrast is learnt at these pixels.
  void start_scene(const PixelBox& window, const std::vector<Index>& pixels, Executor& executor) {
    close_up_.reset();
    scene_.reset();
    // Among colours, one that is rare between the strokes still tells objects apart.
    toned_ = image_->depth > 1 ? image_
                               : std::make_shared<const Raster>(toned(*image_, pixels, executor));
    scene_ = std::make_unique<Scene>(toned_, window, box_.has_value(), executor);
  }

  std::vector<Index> pixels_of(const PixelBox& box) const {
    constexpr Index kSample = 2000;
    const Lattice inside{extent(box)};
    std::vector<Index> pixels;
    for (Index k = 0; k < inside.size(); k += inside.size() / kSample / 2 * 2 + 1)
      pixels.push_back(image_->index(inside.place(k) + box.begin));
    return pixels;
  }

  /// Returns the new marks, if these seeds only add a little to the last ones.
  std::optional<std::vector<Mark>> take(const int* seeds) {
    require(seeds != nullptr || box_ || has_prior(), "give seeds, a box, or both");
    std::vector<Mark> marks;
    int labels = std::max(box_ ? 2 : 0, prior_labels_);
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
    require(labels <= image_->size() + 2, "seeds holds ", labels,
            ", but labels must be numbered from 1");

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

  /// What is drawn all round the others holds what is far off. Returns whether that needed a
  /// window.
  bool hold_within_enclosure(Executor& executor) {
    const int enclosing = enclosing_label(*image_, marks_, labels_);
    if (enclosing == 0) return false;
    const PixelBox window = cube_around(*image_, marks_);
    const std::optional<PixelBox> objects = scene_->objects();
    if (scene_->background() + 1 == enclosing && objects && contains(window, objects->begin) &&
        contains(window, objects->end - Place{1, 1, 1}))
      return false;
    close_up_.emplace(toned_, window, false, executor).begin(labels_);
    close_up_->decide(with_rim(*image_, marks_, window, enclosing, executor), executor);
    if (close_up_->background() + 1 != enclosing) close_up_.reset();
    return close_up_.has_value();
  }

  /// A small object has too few regions to keep its shape, so it gets a window of its own, whose
  /// rim counts as a stroke of background.
  void look_closer(Executor& executor) {
    constexpr Index kLeastGain = 8, kLeastPixels = 20000;
    const std::optional<PixelBox> objects = scene_->objects();
    if (!objects || image_->size() < kLeastPixels) return;
    const PixelBox window = widened(*objects, 0.5, image_->shape);
    if (kLeastGain * pixels_in(window) > image_->size()) return;
    close_up_.emplace(toned_, window, false, executor).begin(labels_);
    close_up_->decide(with_rim(*image_, marks_, window, scene_->background() + 1, executor),
                      executor);
    if (close_up_->background() != scene_->background()) close_up_.reset();
  }

  bool fits(const std::vector<Mark>& marks, const PixelBox& window) const {
    return std::all_of(marks.begin(), marks.end(), [&](const Mark& mark) {
      return mark.label == close_up_->background() + 1 ||
             contains(within_rim(window, image_->shape), image_->place(mark.pixel));
    });
  }

  SegmentMode mode_;
  std::optional<PixelBox> box_;
  std::optional<int> background_;
  std::shared_ptr<const Raster> image_, toned_;
  Prior prior_;
  int prior_labels_ = 0;
  std::unique_ptr<Scene> scene_;
  std::optional<Scene> close_up_;
  std::vector<Mark> marks_;  // in the order of their pixels
  int labels_ = 0;
  Index marks_at_choice_ = 0;       // when the mode was last chosen
  bool is_on_superpixels_ = false;  // the last update was, and ran to its end
};

Segmenter::Segmenter(const Image& image, const SegmentOptions& options, const Control& control) {
  detail::check_on_grid("mask", options.mask, image.grid.shape());
  detail::check_on_grid("prior", options.prior, image.grid.shape());
  detail::check_on_grid("prior_confidence", options.prior_confidence, image.grid.shape());
  for (int axis = 0; axis < 3 && options.box; ++axis) {
    require(0 <= options.box->begin[axis] && options.box->begin[axis] < options.box->end[axis] &&
                options.box->end[axis] <= image.grid.shape()[axis],
            "box must hold some pixels, and lie within the image");
  }
  require(
      !options.box || options.mode == SegmentMode::kObjects || options.mode == SegmentMode::kAuto,
      "a box holds one object, so it goes only with mode 'objects'; to label part of the "
      "image, use mask");
  const bool may_be_instances = options.mode == SegmentMode::kInstances ||
                                (options.mode == SegmentMode::kAuto && !options.box);
  require(!options.background || may_be_instances, detail::Named{"background"},
          " goes only with mode 'instances'");
  Executor executor(control);
  state_ = std::make_unique<State>(image, options, executor);
}

Segmenter::Segmenter(Segmenter&&) noexcept = default;
Segmenter& Segmenter::operator=(Segmenter&&) noexcept = default;
Segmenter::~Segmenter() = default;

CutOut Segmenter::update(const ArrayView<int>& seeds, const Control& control) {
  require(state_ != nullptr, "this Segmenter was moved from");
  Executor executor(control);
  detail::check_on_grid("seeds", seeds, state_->shape());
  return state_->update(seeds, executor);
}

CutOut segment(const Image& image, const ArrayView<int>& seeds, const SegmentOptions& options,
               const Control& control) {
  return Segmenter(image, options, control).update(seeds, control);
}

}  // namespace graphopt
