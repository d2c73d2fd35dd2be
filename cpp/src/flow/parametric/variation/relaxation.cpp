#include "flow/parametric/variation/relaxation.hpp"

#include "base/vector_kernels.hpp"
#include "graphopt/base/matrix.hpp"

namespace graphopt::detail {
namespace {

constexpr int kSweepsARound = 16;
// Past these the exact search is the quicker way on. A graph's sweeps are not vectorised.
constexpr int kMostGridRounds = 40, kMostGraphRounds = 6;

/// Values in units of their range, and what a unit of flow does to each.
class RoughValues {
 public:
  RoughValues(const Samples& samples, Executor& executor)
      : samples_(samples),
        executor_(executor),
        range_(samples.most() - samples.least()),
        values_(samples.size() + kPad, 0),
        earlier_(samples.size()),
        anchors_(samples.has_missing() ? samples.size() : 0),
        mobilities_(samples.is_uniform() ? 0 : samples.size() + kPad, 1) {
    // Beside the mean weight. A lighter hold lets missing values move faster, but less smoothly.
    constexpr double kMissing = 0.2, kHeaviest = 1e6;
    for (Index i = 0; i < samples.size(); ++i) {
      earlier_[i] = values_[i] = scaled(i);
      if (samples.is_uniform()) continue;
      const double weight = samples.weight(i) / samples.mean_weight();
      mobilities_[i] = static_cast<float>(
          1 / (weight == 0 ? kMissing : std::clamp(weight, 1 / kHeaviest, kHeaviest)));
    }
    std::copy_n(values_.data(), anchors_.size(), anchors_.data());
  }

  float* values() { return values_.data(); }
  const float* mobilities() const { return samples_.is_uniform() ? nullptr : mobilities_.data(); }
  float gain(Index i, Index j) const { return 1 / (mobilities_[i] + mobilities_[j]); }

  float capacity(const DualEdge& edge) const {
    return static_cast<float>(edge.capacity / flow_unit());
  }

  void set_flow(DualEdge& edge, float flow) const {
    const bool is_full = std::abs(flow) >= capacity(edge);
    edge.flow = is_full ? std::copysign(edge.capacity, flow)
                        : std::clamp(flow * flow_unit(), -edge.capacity, edge.capacity);
  }

  /// Calls round(number, relaxation) until the values hardly move.
  template <class Round>
  double settle(int most_rounds, double mean_capacity, const Round& round, std::vector<double>& x) {
    // Of the mean capacity, in a round. Less leaves less to the exact search, for more sweeps.
    constexpr double kSettled = 2e-4;
    // The relaxation starts this far below 2. It then rises, as what is left grows smoother.
    constexpr double kDamping = 0.33;
    double moved = 0;
    for (int number = 0; number < most_rounds; ++number) {
      executor_.report({"sweeps", number * kSweepsARound, 0});
      round(number, static_cast<float>(2 - kDamping / std::sqrt(1 + number)));
      moved = finish_round();
      if (moved <= kSettled * std::min(mean_capacity, 1.0)) break;
    }
    for (Index i = 0; i < samples_.size(); ++i) x[i] = samples_.mean() + range_ * earlier_[i];
    return moved * range_;
  }

 private:
  float scaled(Index i) const {
    return static_cast<float>((samples_.value(i) - samples_.mean()) / range_);
  }
  double flow_unit() const { return range_ * samples_.mean_weight(); }

  /// Returns the mean movement. A missing value is held lightly to where it last was, as in the
  /// proximal-point method.
  double finish_round() {
    const double moved =
        executor_.sum_ranges(samples_.size(), 1 << 15, [&](Index begin, Index end, int) {
          auto now = Eigen::ArrayXf::Map(&values_[begin], end - begin);
          auto then = Eigen::ArrayXf::Map(&earlier_[begin], end - begin);
          const double sum = (now - then).abs().sum();
          then = now;
          for (Index i = begin; samples_.has_missing() && i < end; ++i)
            if (samples_.weight(i) == 0)
              values_[i] += values_[i] - std::exchange(anchors_[i], values_[i]);
          return sum;
        });
    return moved / samples_.size();
  }

  const Samples& samples_;
  Executor& executor_;
  double range_;
  Buffer<float> values_, earlier_, anchors_, mobilities_;
};

/// Sweeps follow each other closely through the nodes [begin, end), and so stay in the cache.
void sweep_band(const std::vector<FlowFamily>& families, Index begin, Index end, Index reach,
                float relaxation, float* values) {
  constexpr Index kChunk = 1024;
  const Index chunks = (end - begin + kChunk - 1) / kChunk, lag = (reach + kChunk - 1) / kChunk;
  const auto level_flows = kernels_in_use().level_flows;
  for (Index front = 0; front < chunks + lag * (kSweepsARound - 1); ++front) {
    for (int sweep = 0; sweep < kSweepsARound; ++sweep) {
      const Index chunk = front - lag * sweep, first = begin + chunk * kChunk;
      if (chunk < 0 || chunk >= chunks) continue;
      for (const FlowFamily& family : families)
        level_flows(family, first, std::min(first + kChunk, end - family.step), relaxation, values);
    }
  }
}

}  // namespace

double relax_flows(GridFlows& flows, const Samples& samples, std::vector<double>& x,
                   Executor& executor) {
  constexpr Index kLeastBand = 1 << 16, kRowsInBand = 64;
  const Index size = samples.size(), count = length(flows.steps());
  const Index stride = padded(samples.size()) + kPad;
  RoughValues rough(samples, executor);
  Buffer<float> sent(count * stride), capacities(count * stride),
      gains(samples.is_uniform() ? 0 : count * stride);
  std::vector<FlowFamily> families;
  Index reach = 1;
  for (Index k = 0; k < count; ++k) {
    reach = std::max(reach, flows.steps()[k]);
    families.push_back({flows.steps()[k], &sent[k * stride], &capacities[k * stride],
                        samples.is_uniform() ? nullptr : &gains[k * stride], rough.mobilities()});
  }
  const double capacity = executor.sum_ranges(size, kLeastBand, [&](Index begin, Index end, int) {
    double sum = 0;
    for (Index k = 0; k < count; ++k) {
      for (Index i = begin; i < end; ++i) {
        sent[k * stride + i] = 0;
        sum += capacities[k * stride + i] = rough.capacity(flows.edge(flows.number(i, k)));
        if (!samples.is_uniform())
          gains[k * stride + i] = rough.gain(i, std::min(i + families[k].step, size));
      }
    }
    return sum;
  });

  // Edges between bands rest for a round, so the bands shift.
  const bool suits_two = size >= std::max(kLeastBand, kRowsInBand / 4 * reach);
  const Index bands =
      std::max<Index>(size / std::max(kLeastBand, kRowsInBand * reach), suits_two ? 2 : 1);
  const Index band = padded(static_cast<int>((size + bands - 1) / bands));
  const auto round = [&](int number, float relaxation) {
    const Index shift = bands > 1 && number % 2 == 1 ? padded(static_cast<int>(band / 2)) : 0;
    executor.for_ranges(size + shift, band, [&](Index begin, Index end, int /*thread*/) {
      executor.poll();
      sweep_band(families, std::max<Index>(begin - shift, 0), end - shift, reach, relaxation,
                 rough.values());
    });
  };
  const double margin =
      rough.settle(kMostGridRounds, capacity / std::max<double>(count * size, 1), round, x);
  executor.for_ranges(size, kLeastBand, [&](Index begin, Index end, int /*thread*/) {
    for (Index i = begin; i < end; ++i)
      for (Index k = 0; k < count; ++k)
        rough.set_flow(flows.edge(flows.number(i, k)), sent[k * stride + i]);
  });
  return margin;
}

double relax_flows(PairFlows& flows, const Samples& samples, std::vector<double>& x,
                   Executor& executor) {
  struct RoughEdge {
    int tail, head;
    float flow, capacity;
  };
  const PairList& pairs = flows.pairs();
  RoughValues rough(samples, executor);
  Buffer<RoughEdge> edges(pairs.count);
  double capacity = 0;
  for (Index e = 0; e < pairs.count; ++e) {
    edges[e] = {pairs.ends[2 * e], pairs.ends[2 * e + 1], 0, rough.capacity(flows.edge(e))};
    capacity += edges[e].capacity;
  }
  const auto round = [&](int /*number*/, float relaxation) {
    float* values = rough.values();
    const float* mobilities = rough.mobilities();
    // Neighbours in the list often share a node, and would wait for each other.
    constexpr Index kStrands = 4;
    const Index strand = (pairs.count + kStrands - 1) / kStrands;
    for (int sweep = 0; sweep < kSweepsARound; ++sweep) {
      executor.poll();
      for (Index k = 0; k < kStrands * strand; ++k) {
        const Index e = k % kStrands * strand + k / kStrands;
        if (e >= pairs.count) continue;
        RoughEdge& edge = edges[e];
        const float out = mobilities != nullptr ? mobilities[edge.tail] : 1,
                    in = mobilities != nullptr ? mobilities[edge.head] : 1;
        const float wanted =
            edge.flow + relaxation / (out + in) * (values[edge.tail] - values[edge.head]);
        const float flow = std::max(std::min(wanted, edge.capacity), -edge.capacity);
        values[edge.tail] -= out * (flow - edge.flow);
        values[edge.head] += in * (flow - edge.flow);
        edge.flow = flow;
      }
    }
  };
  const double margin =
      rough.settle(kMostGraphRounds, capacity / std::max<double>(pairs.count, 1), round, x);
  for (Index e = 0; e < pairs.count; ++e) rough.set_flow(flows.edge(e), edges[e].flow);
  return margin;
}

}  // namespace graphopt::detail
