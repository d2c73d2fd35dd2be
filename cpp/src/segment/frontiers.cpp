#include "segment/frontiers.hpp"

#include <unordered_map>

#include "graphopt/base/matrix.hpp"
#include "segment/filters.hpp"
#include "segment/tuning.hpp"

namespace graphopt::detail {
namespace {

constexpr int kLookBits = 8;

/// Calls visit(pixel, other) on neighbours of different labels. A thick slice is far from the next
/// one, so it has only its own outlines.
template <class Visit>
void for_outlines(const Raster& image, const std::vector<int>& labels, Executor& executor,
                  const Visit& visit) {
  const Place strides = image.strides();
  for_pixels(image.shape, executor, [&](const Place& at, Index pixel) {
    for (int axis = 0; axis < 3; ++axis) {
      const Index other = pixel - strides[axis];
      if (at[axis] > 0 && labels[pixel] != labels[other] && image.spacing[axis] < kThickSlices &&
          labels[pixel] > 0 && labels[other] > 0)
        visit(pixel, other);
    }
  });
}

/// Cells that hold equal shares of a sample (a k-d tree), and so need no scale of contrast.
class LookCells {
 public:
  LookCells(const Raster& image, std::vector<Index> sample) : image_(image) {
    split(1, sample.data(), sample.data() + sample.size());
  }

  std::uint8_t of(Index pixel) const {
    int node = 1;
    while (node < kCells)
      node = 2 * node + (image_.at(pixel)[features_[node]] > limits_[node] ? 1 : 0);
    return static_cast<std::uint8_t>(node - kCells);
  }

 private:
  static constexpr int kCells = 1 << kLookBits;

  void split(int node, Index* first, Index* last) {
    if (node >= kCells || first == last) return;
    const auto colour = [&](Index pixel) {
      return Eigen::ArrayXf::Map(image_.at(pixel), image_.depth);
    };
    Eigen::ArrayXf mean = Eigen::ArrayXf::Zero(image_.depth), spread = mean;
    std::for_each(first, last,
                  [&](Index pixel) { mean += colour(pixel) / static_cast<float>(last - first); });
    std::for_each(first, last, [&](Index pixel) { spread += (colour(pixel) - mean).abs(); });
    spread.maxCoeff(&features_[node]);
    const auto value = [&](Index pixel) { return image_.at(pixel)[features_[node]]; };
    Index* middle = first + (last - first) / 2;
    std::nth_element(first, middle, last, [&](Index a, Index b) { return value(a) < value(b); });
    // Where most values are equal, the mean parts them from the rest.
    const bool is_tied =
        4 * std::count_if(first, last,
                          [&](Index pixel) { return value(pixel) == value(*middle); }) >
        last - first;
    limits_[node] = is_tied ? mean[features_[node]] : value(*middle);
    middle =
        std::partition(first, last, [&](Index pixel) { return value(pixel) <= limits_[node]; });
    split(2 * node, first, middle);
    split(2 * node + 1, middle, last);
  }

  const Raster& image_;
  std::array<int, kCells> features_{};
  std::array<float, kCells> limits_{};
};

}  // namespace

PixelBox box_of_outlines(const Raster& image, const std::vector<int>& labels, Executor& executor) {
  PixelBox box{image.shape, {}};
  for_outlines(image, labels, executor, [&](Index pixel, Index other) {
    cover(box, {image.place(other), image.place(pixel) + Place{1, 1, 1}});
  });
  return box;
}

std::vector<Frontier> frontiers_of(const Raster& image, const std::vector<int>& labels,
                                   Executor& executor) {
  constexpr Index kSample = 8000, kPixelsALook = 16;
  std::vector<int> rivals(image.size()), nearest;
  std::vector<std::uint8_t> is_outline(image.size());
  for_outlines(image, labels, executor, [&](Index pixel, Index other) {
    std::tie(rivals[pixel], rivals[other]) = std::pair(labels[other], labels[pixel]);
    is_outline[pixel] = is_outline[other] = 1;
  });
  const std::vector<float> distances = distances_to(image, is_outline, executor, &nearest);
  // Each depth has about the same share of the sample, so that thin parts have cells too.
  std::vector<Index> sample;
  const auto weight = [&](Index pixel) {
    return labels[pixel] > 0 && nearest[pixel] >= 0 ? 1 / (1 + distances[pixel]) : 0;
  };
  double total = 0, credit = 0;
  for (Index pixel = 0; pixel < image.size(); ++pixel) total += weight(pixel);
  if (total == 0) return {};
  for (Index pixel = 0; pixel < image.size(); ++pixel) {
    credit += weight(pixel) * kSample / total;
    if (credit < 1) continue;
    sample.push_back(pixel);
    credit = std::fmod(credit, 1);
  }
  const LookCells cells(image, std::move(sample));

  std::vector<Frontier> frontiers;
  std::unordered_map<std::uint64_t, Index> numbers;
  Index last = -1;
  for (int pixel = 0; pixel < image.size(); ++pixel) {
    if (pixel % (1 << 16) == 0) executor.poll();
    const int own = labels[pixel], site = nearest[pixel];
    if (own == 0) continue;
    const int rival = labels[site] == own ? rivals[site] : labels[site];
    const std::array<int, 2> pair{std::min(own, rival), std::max(own, rival)};
    if (last < 0 || frontiers[last].labels != pair) {
      last = numbers.try_emplace(std::uint64_t{1} * pair[0] << 32 | pair[1], length(frontiers))
                 .first->second;
      if (last == length(frontiers)) frontiers.push_back({pair, {}});
    }
    frontiers[last].members.push_back({pixel, distances[pixel] + 0.5F,
                                       static_cast<std::uint8_t>(own == pair[1]), cells.of(pixel)});
  }
  for (Frontier& frontier : frontiers) {
    const Index outline = std::count_if(frontier.members.begin(), frontier.members.end(),
                                        [](const auto& member) { return member.depth < 1; });
    frontier.bits =
        std::clamp(std::ilogb(1 + static_cast<double>(outline) / kPixelsALook), 2, kLookBits);
    for (Frontier::Member& member : frontier.members) member.look >>= kLookBits - frontier.bits;
  }
  return frontiers;
}

// If the outline is off by a Gaussian error, then at a depth d the sides' looks differ, in total
// variation, by 2 Phi(d / sigma) - 1 of what they do far off. At d = sigma that is 0.68.
double Frontier::roughness() const {
  constexpr int kShells = 40;
  constexpr double kGrowth = 1.25, kAtOneSigma = 0.68, kFewest = 0.25;  // of the outline's pixels
  const auto shell_of = [](double depth) {
    return std::min(static_cast<int>(std::log(1 + depth * (kGrowth - 1)) / std::log(kGrowth)),
                    kShells - 1);
  };
  std::array<Eigen::ArrayXXd, 2> counts;
  counts.fill(Eigen::ArrayXXd::Zero(1 << bits, kShells));
  Eigen::ArrayXd depths = Eigen::ArrayXd::Zero(kShells);
  for (const Member& member : members) {
    const int shell = shell_of(member.depth);
    counts[member.side](member.look, shell) += 1;
    depths[shell] += member.depth;
  }
  std::vector<std::pair<double, double>> profile{{0, 0}};
  double most = 0;
  for (int shell = 0; shell < kShells; ++shell) {
    const double first = counts[0].col(shell).sum(), second = counts[1].col(shell).sum();
    if (std::min(first, second) <= kFewest * counts[0].col(0).sum()) break;
    profile.emplace_back(
        depths[shell] / (first + second),
        (counts[0].col(shell) / first - counts[1].col(shell) / second).abs().sum() / 2);
    most = std::max(most, profile.back().second);
  }
  if (most == 0) return 0;
  const double level = kAtOneSigma * most;
  const auto above = std::find_if(profile.begin(), profile.end(),
                                  [&](const auto& point) { return point.second >= level; });
  const auto [depth, difference] = above[-1];
  const double sigma =
      depth + (above->first - depth) * (level - difference) / (above->second - difference);
  // The thinner side keeps its core, or a small object could be smoothed away.
  return std::min(std::sqrt(std::max(sigma * sigma - tuning::kEdgeBlur * tuning::kEdgeBlur, 0.0)),
                  profile.back().first / 2);
}

std::vector<float> Frontier::log_odds(const std::vector<float>& seconds, double depth) const {
  Eigen::ArrayX2d counts = Eigen::ArrayX2d::Zero(1 << bits, 2);
  for (Index k = 0; k < length(members); ++k) {
    if (members[k].depth > depth) continue;
    counts(members[k].look, 0) += 1 - seconds[k];
    counts(members[k].look, 1) += seconds[k];
  }
  counts.rowwise() /= (counts.colwise().sum() + 1e-9).eval();
  counts.colwise() += (tuning::kPriorDoubt * counts.rowwise().sum() + 1e-9).eval();
  const Eigen::ArrayXf odds = (counts.col(1) / counts.col(0)).log().cast<float>();
  return {odds.begin(), odds.end()};
}

}  // namespace graphopt::detail
