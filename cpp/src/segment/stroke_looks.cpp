#include "segment/stroke_looks.hpp"

#include "segment/tuning.hpp"

namespace graphopt::detail {

void StrokeLooks::add_channel(const std::vector<double>& sample, const std::vector<int>& labels,
                              double step) {
  constexpr int kBinsABandwidth = 2, kReach = 8, kMostBins = 4096;  // the reach is in bins
  constexpr float kUnseen = 1e-4F;  // the share of any bin, so that no value is impossible
  const auto [least, most] = std::minmax_element(sample.begin(), sample.end());
  const double width =
      std::max(tuning::kLookBandwidth * step / kBinsABandwidth, (*most - *least) / kMostBins);
  if (!(width > 0)) {
    channels_.push_back({0, 0, Eigen::ArrayXXf::Zero(labels_, 1)});
    return;
  }
  const auto bins = static_cast<Index>((*most - *least) / width) + 2 * kReach + 2;
  Channel& channel = channels_.emplace_back(
      Channel{*least - (kReach + 0.5) * width, 1 / width, Eigen::ArrayXXf::Zero(labels_, bins)});
  Eigen::ArrayXXf counts = channel.costs;
  for (Index k = 0; k < length(sample); ++k) ++counts(labels[k], channel.bin_of(sample[k]));
  for (int offset = -kReach; offset <= kReach; ++offset) {
    const auto weight =
        static_cast<float>(std::exp(-std::pow(1.0 * offset / kBinsABandwidth, 2) / 2));
    channel.costs.middleCols(kReach + offset, bins - 2 * kReach) +=
        weight * counts.middleCols(kReach, bins - 2 * kReach);
  }
  channel.costs =
      -(channel.costs.colwise() / (channel.costs.rowwise().sum() + 1e-20F) + kUnseen).log().eval();
}

}  // namespace graphopt::detail
