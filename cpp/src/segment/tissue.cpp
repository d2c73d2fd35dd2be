// The image is smoothed no more than the strokes need to be told apart, so that thin folds survive.
// Ridges and texture are used only where colour is not enough.
#include "segment/tissue.hpp"

#include "base/memory.hpp"
#include "segment/filters.hpp"
#include "segment/pixel_cut.hpp"
#include "segment/potts.hpp"
#include "segment/ridges.hpp"
#include "segment/tuning.hpp"

namespace graphopt::detail {
namespace {

using View = TissueModel::View;

Examples examples_from(const std::vector<Mark>& marks, int n_labels) {
  constexpr Index kMostExamples = 1000;  // more would barely change the mixture
  Examples all(n_labels), examples(n_labels);
  for (const Mark& mark : marks) all[mark.label - 1].push_back(mark.pixel);
  for (int label = 0; label < n_labels; ++label) {
    const Index count = length(all[label]), taken = std::min(count, kMostExamples);
    for (Index k = 0; k < taken; ++k) examples[label].push_back(all[label][k * count / taken]);
  }
  return examples;
}

/// Among the many features of ridges, more than one Gaussian a class would fit the strokes too
/// well.
Mixture mixture_of(const View& view, const Examples& examples) {
  return {features_at(view.raster, examples), variance_floor(view.raster),
          view.kind == SegmentFeatures::kRidges ? 1 : Mixture::kMostComponents};
}

/// On examples that were held out, in stretches, since neighbours along a stroke are alike.
double cross_validated_error(const View& view, const Examples& examples) {
  constexpr Index kStretches = 8;
  Examples halves[2] = {Examples(examples.size()), Examples(examples.size())};
  for (Index label = 0; label < length(examples); ++label) {
    const Index count = length(examples[label]);
    for (Index k = 0; k < count; ++k) {
      for (Index half = 0; half < 2; ++half)
        if (count < kStretches || k * kStretches / count % 2 == half)
          halves[half][label].push_back(examples[label][k]);
    }
  }
  return (mixture_of(view, halves[0]).error_on(features_at(view.raster, halves[1])) +
          mixture_of(view, halves[1]).error_on(features_at(view.raster, halves[0]))) /
         2;
}

/// For a pixel of a typical class, the chance that the next one seems to be of another.
double outline_share(const Raster& raster, const Mixture& mixture, Index classes) {
  constexpr Index kProbes = 8000;
  Eigen::ArrayXf costs(classes);
  const auto class_at = [&](Index pixel) {
    Index label = 0;
    mixture.costs(raster.at(pixel), costs.data());
    costs.minCoeff(&label);
    return label;
  };
  Eigen::ArrayXd pairs = Eigen::ArrayXd::Ones(costs.size()), outlines = 0 * pairs;
  for (const Index pixel : scattered_pixels(raster, kProbes)) {
    const Index label = class_at(pixel);
    raster.for_sides(pixel, [&](Index other, int axis) {
      if (other < pixel || !raster.includes(other)) return;
      pairs[label] += 1;
      outlines[label] += class_at(other) != label ? 1 / raster.spacing[axis] : 0;
    });
  }
  return (outlines / pairs).mean();
}

/// Strokes keep away from outlines, and so cannot tell that a blur moves those. That is charged
/// for.
void judge(View& view, const Examples& examples) {
  using namespace tuning;
  const double outlines = outline_share(view.raster, mixture_of(view, examples), length(examples));
  view.error = cross_validated_error(view, examples);
  view.loss = view.error + kSpeckleCharge * outlines +
              (kBlurCharge + kOutlineCharge * outlines) * view.sigma +
              (view.kind == SegmentFeatures::kColour ? 0 : kTextureCharge);
}

/// The colours, and then squared steps of the leading feature: in each direction, and between two
/// blurs.
Raster with_roughness(const Raster& image, Executor& executor) {
  std::vector<Place> offsets;
  for (const Step& step : neighbourhood_of(image, 1))
    if (image.index(step.offset) > 0) offsets.push_back(step.offset);
  std::vector<float> sharp(image.size());
  for (Index pixel = 0; pixel < image.size(); ++pixel)
    sharp[pixel] = image.at(pixel)[image.depth - 1];
  std::vector<float> fine = sharp, coarse = sharp;
  gaussian_blur(image, 1, 1, fine, executor);
  gaussian_blur(image, 1, 3, coarse, executor);
  Raster rough{{image.shape, image.spacing},
               image.depth + static_cast<int>(offsets.size()) + 2,
               {},
               image.zones};
  require_memory(20.0 * rough.depth * rough.size(), "measuring texture",
                 "crop or shrink the image");
  rough.values.resize(rough.size() * rough.depth);
  for_pixels(image.shape, executor, [&](const Place& at, Index pixel) {
    float* out = std::copy_n(image.at(pixel), image.depth, &rough.values[pixel * rough.depth]);
    for (const Place& offset : offsets) {
      const Index other = contains({{}, image.shape}, at + offset)   ? image.index(at + offset)
                          : contains({{}, image.shape}, at - offset) ? image.index(at - offset)
                                                                     : pixel;
      *out++ = image.includes(other) ? std::abs(sharp[pixel] - sharp[other]) : 0;
    }
    *out++ = std::abs(sharp[pixel] - fine[pixel]);
    *out = std::abs(fine[pixel] - coarse[pixel]);
  });
  return rough;
}

/// Blurs `raster` more and more, for as long as that could still win. Features from `first_rough`
/// on are then taken as logarithms.
void try_scales(Raster raster, int first_rough, double sigma, const Examples& examples, View& best,
                Executor& executor) {
  const auto faint =
      static_cast<float>(tuning::kFaintTexture * std::sqrt(variance_of(raster)) + 1e-6);
  constexpr double kFirstSigma = 0.5, kMostSigma = 12;
  const SegmentFeatures kind =
      first_rough < raster.depth ? SegmentFeatures::kTexture : SegmentFeatures::kColour;
  const double charge = kind == SegmentFeatures::kTexture ? tuning::kTextureCharge : 0;
  double last = kInfinity;
  int losses = 0;  // in a row
  double done = 0;
  while (losses < 2 && sigma < kMostSigma && charge + tuning::kBlurCharge * sigma < best.loss) {
    // A Gaussian narrower than a pixel is not the sum of narrower ones.
    View tried{raster, kind, sigma};
    Raster& view = tried.raster;
    gaussian_blur(raster, raster.depth, std::sqrt(sigma * sigma - (done >= 1 ? done * done : 0)),
                  view.values, executor);
    if (sigma >= 1) raster.values = view.values;
    for (Index pixel = 0; pixel < view.size() && first_rough < view.depth; ++pixel) {
      auto rough = Eigen::ArrayXf::Map(&view.values[pixel * view.depth], view.depth)
                       .tail(view.depth - first_rough);
      rough = (rough + faint).log();
    }
    judge(tried, examples);
    losses = tried.loss < std::exchange(last, tried.loss) ? 0 : losses + 1;
    if (tried.loss < best.loss) best = std::move(tried);
    done = std::exchange(sigma, std::max(sigma * std::sqrt(2.0), kFirstSigma));
  }
}

/// Any flanks join the examples.
View best_view(const Raster& image, Examples& examples, const std::vector<Mark>& flanks,
               Executor& executor) {
  constexpr double kLeastTextureSigma = 1.4, kCoarseTextureSigma = 4;
  View best;
  // A stroke or two cannot show that colour fails elsewhere, or that texture smears a line.
  if (!flanks.empty() && has_room_for_ridges(image)) {
    for (const Mark& flank : flanks) examples[flank.label - 1].push_back(flank.pixel);
    best = {ridge_features(image, examples, executor), SegmentFeatures::kRidges, kFinestRidge};
    judge(best, examples);
    measure_noise(best.raster);
    return best;
  }
  try_scales(image, image.depth, 0, examples, best, executor);
  remove_drift(best.raster, examples, executor);
  judge(best, examples);
  if (best.error > tuning::kTextureCharge && has_room_for_ridges(image)) {
    View ridges{ridge_features(image, examples, executor), SegmentFeatures::kRidges, kFinestRidge};
    judge(ridges, examples);
    // At the finest scale they smear nothing, so against colour they bear no charge.
    if (ridges.loss - tuning::kTextureCharge < best.loss) best = std::move(ridges);
  }
  // The ridges' features hold the fine textures too, and do not smear thin lines as those do.
  const double sigma =
      best.kind == SegmentFeatures::kRidges ? kCoarseTextureSigma : kLeastTextureSigma;
  if (best.loss > tuning::kTextureCharge + tuning::kBlurCharge * sigma)
    try_scales(with_roughness(image, executor), image.depth, sigma, examples, best, executor);
  measure_noise(best.raster);
  return best;
}

}  // namespace

TissueModel::TissueModel(const Raster& image, const std::vector<Mark>& marks, int n_labels,
                         Executor& executor)
    : marks_(marks),
      n_labels_(n_labels),
      examples_(examples_from(marks, n_labels)),
      view_(best_view(image, examples_, flanks_of_lines(image, marks, n_labels), executor)),
      mixture_(mixture_of(view_, examples_)),
      rarities_(Eigen::ArrayXf::Zero(n_labels)) {
  estimate_sizes();
  executor.report({"steps", 1, 2});
}

void TissueModel::costs(Index pixel, float* out) const {
  mixture_.costs(view_.raster.at(pixel), out);
  for (int k = 0; k < n_labels_; ++k)
    out[k] = std::min(out[k], static_cast<float>(tuning::kMostEvidence)) + rarities_[k];
}

// People draw as much on a rare class as on a common one, so the shares come from the image, by EM
// (Saerens et al., 2002). Their square roots are used, since overlap weighs a rare class up.
void TissueModel::estimate_sizes() {
  constexpr Index kProbes = 4000;
  constexpr int kRounds = 20;
  const std::vector<Index> probes = scattered_pixels(view_.raster, kProbes);
  Eigen::ArrayXXf odds(n_labels_, probes.size());
  for (Index k = 0; k < length(probes); ++k) costs(probes[k], &odds(0, k));
  odds = (-odds).exp();
  Eigen::ArrayXf shares = Eigen::ArrayXf::Ones(n_labels_);
  for (int round = 0; round < kRounds; ++round) {
    const Eigen::ArrayXXf joint = odds.colwise() * shares;
    shares = ((joint.rowwise() / joint.colwise().sum()).rowwise().sum() + 1) /
             static_cast<float>(kProbes);
  }
  rarities_ = (shares.maxCoeff() / shares).log() / 2;
}

int TissueModel::label_at(Index pixel) const {
  Eigen::ArrayXf own(n_labels_);
  costs(pixel, own.data());
  int label = 0;
  own.minCoeff(&label);
  return label + 1;
}

CutOut TissueModel::cut(Executor& executor) const {
  // Blurred pixels repeat each other's evidence, and where outlines are rare each should cost more.
  const double rarity =
      std::clamp(tuning::kThinFolds / (outline_share(view_.raster, mixture_, n_labels_) + 1e-9),
                 1.0, tuning::kMostRarity);
  const double smoothing = tuning::kPixelOutlineCost * (1 + view_.sigma) * rarity;
  const auto own_costs = [this](const Place& /*at*/, Index pixel, float* own) {
    costs(pixel, own);
  };
  CutOut result =
      cut_pixels(view_.raster,
                 {n_labels_, own_costs, smoothing, tuning::kPixelContrast / view_.raster.noise,
                  3 + static_cast<int>(2 * view_.sigma)},
                 painted(marks_, view_.raster.size()), executor);
  result.choices = {SegmentMode::kTissue, view_.kind, view_.sigma};
  executor.report({"steps", 2, 2});
  return result;
}

}  // namespace graphopt::detail
