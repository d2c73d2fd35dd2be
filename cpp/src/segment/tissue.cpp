// Each label is a class of pixels. The image is smoothed no more than the strokes need to be told
// apart, so that thin folds survive, and texture is used only where colour is not enough.
#include "base/memory.hpp"
#include "segment/drift.hpp"
#include "segment/filters.hpp"
#include "segment/modes.hpp"
#include "segment/pixel_cut.hpp"
#include "segment/potts.hpp"
#include "segment/tuning.hpp"

namespace graphopt::detail {
namespace {

/// Strokes count for half of a label's examples, however large its prior is.
Examples examples_from(const std::vector<Mark>& marks, const Prior& prior, int n_labels) {
  constexpr Index kMostExamples = 1000;  // more would barely change the mixture
  Examples examples(n_labels);
  for (const std::vector<Mark>& source : {marks, prior.cores()}) {
    Examples all(n_labels);
    for (const Mark& mark : source) all[mark.label - 1].push_back(mark.pixel);
    for (int label = 0; label < n_labels; ++label) {
      const Index count = length(all[label]), taken = std::min(count, kMostExamples);
      for (Index k = 0; k < taken; ++k) examples[label].push_back(all[label][k * count / taken]);
    }
  }
  return examples;
}

/// On examples that were held out, in stretches, since neighbours along a stroke are alike.
double held_out_error(const Raster& raster, const Examples& examples) {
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
  const std::vector<Matrix> one = features_at(raster, halves[0]),
                            other = features_at(raster, halves[1]);
  const Vector floor = variance_floor(raster);
  return (Mixture(one, floor).error_on(other) + Mixture(other, floor).error_on(one)) / 2;
}

/// For a pixel of a typical class, the chance that the next one seems to be of another.
double outline_share(const Raster& raster, const Examples& examples) {
  constexpr Index kProbes = 8000;
  const Mixture mixture(features_at(raster, examples), variance_floor(raster));
  Eigen::ArrayXf costs(length(examples));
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

/// Its error, and a charge for the outlines that a blur moves, which strokes keep away from.
double loss_at(const Raster& view, double sigma, const Examples& examples) {
  using namespace tuning;
  const double outlines = outline_share(view, examples);
  return held_out_error(view, examples) + kSpeckleCharge * outlines +
         (kBlurCharge + kOutlineCharge * outlines) * sigma;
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
  Raster rough{image.shape,
               image.spacing,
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

/// Features at one scale.
struct View {
  Raster raster;
  double sigma = 0;
  double loss = kInfinity;
};

/// Blurs `raster` more and more, for as long as that could still win. Features from `first_rough`
/// on are then taken as logarithms.
void try_scales(Raster raster, int first_rough, double sigma, double charge,
                const Examples& examples, View& best, Executor& executor) {
  const auto faint =
      static_cast<float>(tuning::kFaintTexture * std::sqrt(variance_of(raster)) + 1e-6);
  constexpr double kFirstSigma = 0.5, kMostSigma = 12;
  double last = kInfinity;
  int losses = 0;  // in a row
  double done = 0;
  while (losses < 2 && sigma < kMostSigma && charge + tuning::kBlurCharge * sigma < best.loss) {
    // A Gaussian narrower than a pixel is not the sum of narrower ones.
    Raster view = raster;
    gaussian_blur(raster, raster.depth, std::sqrt(sigma * sigma - (done >= 1 ? done * done : 0)),
                  view.values, executor);
    if (sigma >= 1) raster.values = view.values;
    for (Index pixel = 0; pixel < view.size() && first_rough < view.depth; ++pixel) {
      auto rough = Eigen::ArrayXf::Map(&view.values[pixel * view.depth], view.depth)
                       .tail(view.depth - first_rough);
      rough = (rough + faint).log();
    }
    const double loss = loss_at(view, sigma, examples) + charge;
    losses = loss < std::exchange(last, loss) ? 0 : losses + 1;
    if (loss < best.loss) best = {std::move(view), sigma, loss};
    done = std::exchange(sigma, std::max(sigma * std::sqrt(2.0), kFirstSigma));
  }
}

View best_view(const Raster& image, const Examples& examples, Executor& executor) {
  View best;
  try_scales(image, image.depth, 0, 0, examples, best, executor);
  remove_drift(best.raster, examples, executor);
  best.loss = loss_at(best.raster, best.sigma, examples);
  constexpr double kLeastTextureSigma = 1.4;
  if (best.loss > tuning::kTextureCharge + tuning::kBlurCharge * kLeastTextureSigma)
    try_scales(with_roughness(image, executor), image.depth, kLeastTextureSigma,
               tuning::kTextureCharge, examples, best, executor);
  measure_noise(best.raster);
  return best;
}

}  // namespace

CutOut label_tissue(const Raster& image, const std::vector<Mark>& marks, int n_labels,
                    const Prior& prior, Executor& executor) {
  const Examples examples = examples_from(marks, prior, n_labels);
  const View view = best_view(image, examples, executor);
  executor.report({"steps", 1, 2});
  const Mixture mixture(features_at(view.raster, examples), variance_floor(view.raster));
  const auto costs = [&](const Place& /*at*/, Index pixel, float* own) {
    mixture.costs(view.raster.at(pixel), own);
    for (int label = 0; label < n_labels; ++label)
      own[label] = std::min(own[label], static_cast<float>(tuning::kMostTissueEvidence));
    if (!prior.empty() && prior.label(pixel) > 0)
      own[prior.label(pixel) - 1] -= prior.support(pixel);
  };
  // Blurred pixels repeat each other's evidence, and where outlines are rare each should cost more.
  const double rarity = std::clamp(
      tuning::kThinFolds / (outline_share(view.raster, examples) + 1e-9), 1.0, tuning::kMostRarity);
  const double smoothing =
      tuning::kTissueSmoothing * (1 + tuning::kSmoothingPerSigma * view.sigma) * rarity;
  CutOut result =
      cut_pixels(view.raster,
                 {n_labels, costs, smoothing, tuning::kTissueContrast / view.raster.noise,
                  3 + static_cast<int>(2 * view.sigma)},
                 painted(marks, image.size()), executor);
  executor.report({"steps", 2, 2});
  return result;
}

}  // namespace graphopt::detail
