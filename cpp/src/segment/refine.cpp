// A pixel's log-odds for its own label grow with its depth, at a rate that is set by how rough its
// outline is. Its look is added, and a cut smooths the outline. An outline that already lies on
// the image's is not touched.
#include "segment/refine.hpp"

#include <numeric>

#include "segment/decision.hpp"
#include "segment/flood.hpp"
#include "segment/frontiers.hpp"
#include "segment/pixel_cut.hpp"
#include "segment/tuning.hpp"

namespace graphopt::detail {
namespace {

constexpr double kOddsASigma = 1.7;  // at which a logistic curve is nearest to the Gaussian's
constexpr double kBandSigmas = 4, kLookSigmas = 3;
constexpr int kMostPlain = 32;  // labels that are cut as they are
constexpr int kRounds = 3;      // of cuts, between which the looks are learnt again

/// A cut's cost grows with its labels, so many are replaced by a few colours, of which no two that
/// meet are the same. Returns each label's colour, from 1.
std::vector<int> colouring(const std::vector<Frontier>& frontiers, int n_labels) {
  std::vector<int> colours(n_labels + 1);
  if (n_labels <= kMostPlain) {
    std::iota(colours.begin(), colours.end(), 0);
    return colours;
  }
  std::vector<std::vector<int>> earlier(n_labels + 1);
  for (const Frontier& frontier : frontiers)
    earlier[frontier.labels[1]].push_back(frontier.labels[0]);
  for (int label = 1; label <= n_labels; ++label) {
    const auto is_taken = [&](int other) { return colours[other] == colours[label]; };
    colours[label] = 1;
    while (std::any_of(earlier[label].begin(), earlier[label].end(), is_taken)) ++colours[label];
  }
  return colours;
}

class Refiner {
 public:
  /// Pixels with a label in `seeds` keep it.
  Refiner(const Raster& image, const Prior& prior, const std::vector<int>& seeds, int n_labels,
          Executor& executor)
      : image_(image),
        prior_(prior),
        seeds_(seeds),
        n_labels_(n_labels),
        executor_(executor),
        frontiers_(frontiers_of(image, prior.labels, executor)),
        sigmas_(frontiers_.size()) {
    executor.for_each(length(frontiers_), [&](Index k, int /*thread*/) {
      const double given = std::min<double>(kOddsASigma / prior.weight, image.size());
      sigmas_[k] = std::isnan(prior.weight) ? frontiers_[k].roughness() : given;
    });
  }

  /// On average over the outlines' pixels.
  double sigma() const {
    double sum = 0, count = 1e-9;
    for (Index k = 0; k < length(frontiers_); ++k) {
      const auto outline = static_cast<double>(
          std::count_if(frontiers_[k].members.begin(), frontiers_[k].members.end(),
                        [](const auto& member) { return member.depth < 1; }));
      sum += outline * sigmas_[k];
      count += outline;
    }
    return sum / count;
  }

  /// With `vets`, only those changes are kept that bring an outline onto stronger edges.
  CutOut run(bool vets) {
    constexpr Index kFewestHalved = 10000;
    if (sigma() > tuning::kWidestSigma && image_.size() > kFewestHalved)
      return along_outlines(image_.size() > kMostRegionPixels || n_labels_ > kMostPlain
                                ? at_half_size()
                                : on_regions(),
                            vets);
    return by_cuts(vets ? &prior_.labels : nullptr, sigma());
  }

 private:
  template <class Visit>
  void for_bands(const Visit& visit) const {
    executor_.for_each(length(frontiers_), [&](Index k, int /*thread*/) {
      for (const Frontier::Member& member : frontiers_[k].members)
        if (member.depth < kBandSigmas * sigmas_[k] && seeds_[member.pixel] == 0)
          visit(member.pixel);
    });
  }

  /// Superpixels carry a look across a wide band, and know its texture.
  std::vector<int> on_regions() const {
    const Regions regions = regions_of(image_, executor_);
    const Appearance appearance(regions);
    Question question{regions, appearance, Matrix::Zero(regions.size(), n_labels_),
                      RegionLabels(regions.size(), kNoLabel), nullptr};
    Matrix supports = question.strokes, samples = question.strokes;
    for (Index k = 0; k < length(frontiers_); ++k) {
      for (const Frontier::Member& member : frontiers_[k].members) {
        const int region = regions.of_pixel[member.pixel];
        const int own = frontiers_[k].labels[member.side] - 1,
                  rival = frontiers_[k].labels[1 - member.side] - 1;
        const float odds = std::min(1 + support(member, sigmas_[k]), kNever);
        for (int label = 0; label < n_labels_; ++label)
          supports(region, label) += label == own ? 0 : label == rival ? odds : kNever;
        samples(region, own) += 1;
        if (seeds_[member.pixel] != 0) question.seeds[region] = own;
      }
    }
    supports.array().colwise() /= samples.array().rowwise().sum();
    RegionLabels labels;
    for (int round = 0; round < kRounds; ++round) {
      labels = cut_regions(question, supports + tuning::kRegionLook * appearance.costs(samples),
                           tuning::kOutlineCost, executor_);
      samples = samples_of(question, labels);
    }
    std::vector<int> found(image_.size());
    for_bands([&](int pixel) { found[pixel] = labels[regions.of_pixel[pixel]] + 1; });
    return found;
  }

  std::vector<int> at_half_size() const {
    const Place bits = axes_to_halve(image_);
    const Raster half = halved(image_, bits, executor_);
    Prior rough{std::vector<int>(half.size()),
                std::vector<float>(prior_.confidences.empty() ? 0 : half.size()),
                2 * prior_.weight};
    std::vector<int> held(half.size());
    for_pixels(image_.shape, executor_, [&](const Place& at, Index pixel) {
      const Index to = half.index(shifted(at, bits));
      if (!image_.includes(pixel) || held[to] != 0) return;
      rough.labels[to] = prior_.labels[pixel];
      held[to] = seeds_[pixel];
      if (!rough.confidences.empty()) rough.confidences[to] = prior_.confidences[pixel];
    });
    Refiner smaller(half, rough, held, n_labels_, executor_);
    const std::vector<int> coarse = smaller.run(false).labels;
    std::vector<int> found(image_.size());
    for_bands(
        [&](int pixel) { found[pixel] = coarse[half.index(shifted(image_.place(pixel), bits))]; });
    return found;
  }

  /// A wide band is first decided coarsely, as `found`, and then cut only along the new outlines.
  CutOut along_outlines(const std::vector<int>& found, bool vets) const {
    Prior near{prior_.labels, {}, kOddsASigma / tuning::kEdgeBlur};
    std::vector<int> settled = prior_.labels;
    for_bands([&](int pixel) {
      near.labels[pixel] = found[pixel];
      settled[pixel] = 0;
    });
    return Refiner(image_, near, settled, n_labels_, executor_)
        .by_cuts(vets ? &prior_.labels : nullptr, sigma());
  }

  /// The log-odds of a member's own label, before its look.
  float support(const Frontier::Member& member, double sigma) const {
    const auto by_depth = static_cast<float>(kOddsASigma * member.depth / sigma);
    if (prior_.confidences.empty()) return by_depth;
    const float confidence = std::max(prior_.confidences[member.pixel], 0.5F);
    return std::min(by_depth, std::log(confidence / std::max(1 - confidence, 1e-9F)));
  }

  /// Sets each member's margin for its own label. Looks are learnt from the last cut, if any.
  void weigh(Index k, const std::vector<int>& last) {
    const Frontier& frontier = frontiers_[k];
    if (sigmas_[k] == 0) return;
    std::vector<float> seconds;
    for (const Frontier::Member& member : frontier.members) {
      const float own = last.empty() ? 1 / (1 + std::exp(-support(member, sigmas_[k])))
                        : last[member.pixel] == prior_.labels[member.pixel] ? 1
                                                                            : 0;
      seconds.push_back(member.side == 1 ? own : 1 - own);
    }
    const std::vector<float> odds = frontier.log_odds(seconds, kLookSigmas * sigmas_[k] + 2);
    for (const Frontier::Member& member : frontier.members) {
      const float look = member.side == 1 ? odds[member.look] : -odds[member.look];
      margins_[member.pixel] = support(member, sigmas_[k]) + look;
      rivals_[member.pixel] = frontier.labels[1 - member.side];
    }
  }

  CutOut by_cuts(const std::vector<int>* original, double original_sigma) {
    const std::vector<int> colours = colouring(frontiers_, n_labels_);
    const int n_colours = *std::max_element(colours.begin(), colours.end());
    std::vector<int> fixed(image_.size());
    std::transform(prior_.labels.begin(), prior_.labels.end(), fixed.begin(),
                   [&](int label) { return colours[label]; });
    for_bands([&](int pixel) { fixed[pixel] = 0; });
    margins_.resize(image_.size());
    rivals_.resize(image_.size());
    const auto costs = [&](const Place& /*at*/, Index pixel, float* own) {
      std::fill_n(own, n_colours, kNever);
      own[colours[prior_.labels[pixel]] - 1] = 0;
      own[colours[rivals_[pixel]] - 1] = margins_[pixel];
    };
    const double width = sigma(),
                 smoothing = tuning::kRefineSmoothing * std::min(width, tuning::kWidestSigma);
    const PixelModel energy{n_colours, costs, smoothing, tuning::kRefineContrast / image_.noise,
                            3 + static_cast<int>(2 * width)};
    const auto cut = [&] {
      CutOut found = cut_pixels(image_, energy, fixed, executor_);
      for (Index pixel = 0; pixel < image_.size(); ++pixel) {
        const int own = prior_.labels[pixel];
        found.labels[pixel] = found.labels[pixel] == colours[own] ? own : rivals_[pixel];
      }
      return found;
    };
    CutOut result;
    for (int round = 0; round < (width > 0 ? kRounds : 1); ++round) {
      executor_.for_each(length(frontiers_),
                         [&](Index k, int /*thread*/) { weigh(k, result.labels); });
      result = cut();
    }
    if (original != nullptr && result.labels != *original) {
      // The changes that stand are cut once more, so that the energy is that of the answer.
      const std::vector<int> vetted = vetted_labels(image_, *original, result.labels,
                                                    tuning::kEdgeScale * original_sigma, executor_);
      for (Index pixel = 0; pixel < image_.size(); ++pixel)
        if (vetted[pixel] == (*original)[pixel]) fixed[pixel] = colours[vetted[pixel]];
      result = cut();
      for (Index pixel = 0; pixel < image_.size(); ++pixel)
        if (fixed[pixel] != 0) result.labels[pixel] = vetted[pixel];
    }
    if (n_colours < n_labels_) result.energy = {};
    return result;
  }

  const Raster& image_;
  const Prior& prior_;
  const std::vector<int>& seeds_;
  int n_labels_;
  Executor& executor_;
  std::vector<Frontier> frontiers_;
  std::vector<double> sigmas_;
  std::vector<float> margins_;
  std::vector<int> rivals_;
};

/// Pixels on which it has no opinion take the nearest label, without any confidence.
void fill_blanks(const Raster& image, Prior& prior, Executor& executor) {
  bool has_blanks = false;
  for (Index pixel = 0; pixel < image.size(); ++pixel) {
    if (prior.labels[pixel] != 0 || !image.includes(pixel)) continue;
    prior.confidences.resize(image.size(), 1);
    prior.confidences[pixel] = 0;
    has_blanks = true;
  }
  if (has_blanks) flood(image, {1, 0, 0}, prior.labels, executor);
}

}  // namespace

CutOut refine_prior(const Raster& image, Prior prior, const std::vector<Mark>& marks, int n_labels,
                    Executor& executor) {
  for (const Mark& mark : marks)
    if (prior.labels[mark.pixel] == 0) prior.labels[mark.pixel] = mark.label;
  fill_blanks(image, prior, executor);
  const std::vector<int> given =
      marks.empty() || prior.confidences.empty() ? std::vector<int>() : prior.labels;
  if (!marks.empty()) correct_labels(image, marks, prior.labels, executor);
  for (Index pixel = 0; pixel < length(given); ++pixel)
    if (prior.labels[pixel] != given[pixel]) prior.confidences[pixel] = 1;
  executor.report({"steps", 1, 2});

  const PixelBox outlines = box_of_outlines(image, prior.labels, executor);
  const PixelBox window = outlines.end[2] > 0 ? widened(outlines, 0.25, image.shape) : PixelBox{};
  Raster part = cropped(image, window, executor);
  if (const auto smooth = denoised(part, executor)) part = *smooth;
  const Prior own{cropped(prior.labels, image.shape, window, executor),
                  prior.confidences.empty()
                      ? std::vector<float>()
                      : cropped(prior.confidences, image.shape, window, executor),
                  prior.weight};
  const std::vector<int> seeds = painted(marks, image.size()),
                         own_seeds = cropped(seeds, image.shape, window, executor);
  Refiner refiner(part, own, own_seeds, n_labels, executor);
  CutOut result = in_whole_image(refiner.run(std::isnan(prior.weight)), window, image,
                                 std::move(prior.labels), executor);
  result.choices.prior_weight =
      std::isnan(prior.weight) ? kOddsASigma / refiner.sigma() : prior.weight;
  for (Index pixel = 0; pixel < length(prior.confidences); ++pixel) {
    if (seeds[pixel] == 0 && image.includes(pixel))
      result.uncertainty[pixel] =
          std::max(result.uncertainty[pixel], std::min(2 * (1 - prior.confidences[pixel]), 1.0F));
  }
  executor.report({"steps", 2, 2});
  return result;
}

}  // namespace graphopt::detail
