#include "flow/parametric/breakpoints.hpp"

#include <numeric>

#include "base/memory.hpp"
#include "flow/capacity.hpp"

namespace graphopt::detail {
namespace {

constexpr double kLargestTerm = 1e140;  // so that a slope times a parameter cannot overflow

double value_or_zero(const double* values, Index i) { return values == nullptr ? 0 : values[i]; }

void check_terms(const char* name, const double* values, Index nodes, bool may_be_infinite) {
  for (Index i = 0; values != nullptr && i < nodes; ++i) {
    if (std::abs(values[i]) <= kLargestTerm || (may_be_infinite && values[i] == kInfinity))
      continue;
    refuse(name, " is ", values[i], " for node ", i, ", but must be finite",
           may_be_infinite ? " or +inf" : "", ", and no finite value may exceed ", kLargestTerm);
  }
}

/// The terminals of one stage's nodes.
struct StageSums {
  double source = 0, sink = 0, source_slope = 0, sink_slope = 0;
};

}  // namespace

RisingTerms::RisingTerms(Index nodes, const ParametricTerminals& terminals,
                         const ParametricOptions& options)
    : given(terminals), lower(options.lower), upper(options.upper) {
  require(checked_int(nodes, "nodes") >= 0, "the number of nodes cannot be negative");
  for (const auto* array : {&given.source, &given.sink, &given.source_slope, &given.sink_slope})
    check_length("an array of the terminals", *array, nodes);
  require(nodes == 0 || (given.source != nullptr && given.sink != nullptr),
          "source or sink is null");
  require(lower < upper, "bounds must rise, but are ", lower, " and ", upper);
  for (const double bound : {lower, upper})
    require(std::isinf(bound) || std::abs(bound) <= kLargestTerm, "bounds holds ", bound,
            "; use inf");
  require_room(130.0 * nodes, "use fewer", "a parametric cut of ", nodes, " nodes");
  check_terms("source", given.source, nodes, true);
  check_terms("sink", given.sink, nodes, true);
  check_terms("source_slope", given.source_slope, nodes, false);
  check_terms("sink_slope", given.sink_slope, nodes, false);
  bases.resize(nodes);
  slopes.resize(nodes);
  Index rising = -1, falling = -1;
  for (Index i = 0; i < nodes; ++i) {
    bases[i] = given.source[i] - given.sink[i];
    if (std::isnan(bases[i])) refuse_infinite_cut();
    if (bases[i] != 0) smallest_base = std::min(smallest_base, std::abs(bases[i]));
    const double slope = value_or_zero(given.source_slope, i) - value_or_zero(given.sink_slope, i);
    if (slope != 0) (slope > 0 ? rising : falling) = i;
    slopes[i] = std::abs(slope);
    if (slope != 0 && slopes[i] < 1 / kLargestTerm)
      refuse("the slope of node ", i, " is only ", slope, "; make it zero, or scale the slopes");
  }
  require(rising < 0 || falling < 0, "source_slope - sink_slope is positive for node ", rising,
          " and negative for node ", falling,
          ", but the cuts are nested only if it has one sign throughout");
  grows = falling < 0;
  if (!grows) upper = -std::exchange(lower, -upper);
}

bool RisingTerms::is_finite() const {
  return std::all_of(bases.begin(), bases.end(), [](double base) { return std::isfinite(base); });
}

double RisingTerms::most_supply() const {
  double u = upper, most = 0;
  if (u == kInfinity) {
    const double slope = std::accumulate(slopes.begin(), slopes.end(), 0.0);
    u = slope > 0 ? std::max(lower, -std::accumulate(bases.begin(), bases.end(), 0.0) / slope) : 0;
  }
  for (int i = 0; i < nodes(); ++i) most = std::max(most, bases[i] + u * slopes[i]);
  return most;
}

// Each threshold is worked out afresh from the caller's own numbers. So those of whole numbers are
// correctly rounded, and equal ones come out equal.
std::vector<double> thresholds_of(const RisingTerms& terms, const Stages& stages,
                                  const std::vector<double>& changes) {
  const int never = stages.never();
  std::vector<double> bases(never + 1), slopes(never + 1), of_stages(never + 1, -kInfinity);
  for (int i = 0; i < terms.nodes(); ++i) {
    bases[stages.of[i]] += terms.bases[i];
    slopes[stages.of[i]] += terms.slopes[i];
  }
  for (int stage = 1; stage < never; ++stage) {
    const double exact =
        slopes[stage] > 0 ? (changes[stage] - bases[stage]) / slopes[stage] : -kInfinity;
    of_stages[stage] = std::max(exact, of_stages[stage - 1]);
  }
  of_stages[never] = kInfinity;
  std::vector<double> thresholds(terms.nodes());
  for (int i = 0; i < terms.nodes(); ++i) {
    const double u = of_stages[stages.of[i]];
    thresholds[i] = u < terms.lower ? -kInfinity : u < terms.upper ? u : kInfinity;
  }
  return thresholds;
}

Stages stages_by(const std::vector<double>& thresholds) {
  std::vector<std::pair<double, int>> order;
  for (int i = 0; i < length(thresholds); ++i)
    if (std::isfinite(thresholds[i])) order.emplace_back(thresholds[i], i);
  std::sort(order.begin(), order.end());
  Stages stages{0, std::vector<int>(thresholds.size())};
  for (Index k = 0; k < length(order); ++k) {
    stages.count += k == 0 || order[k].first != order[k - 1].first ? 1 : 0;
    stages.of[order[k].second] = stages.count;
  }
  for (int i = 0; i < length(thresholds); ++i)
    if (thresholds[i] == kInfinity) stages.of[i] = stages.never();
  return stages;
}

std::vector<double> CutCapacities::totals() && {
  for (Index k = 2; k < length(sums_); ++k) sums_[k] += sums_[k / 2];
  return {sums_.begin() + count_, sums_.end()};
}

ParametricCut breakpoints_of(const RisingTerms& terms, const std::vector<double>& thresholds,
                             const Stages& stages, CutCapacities capacities) {
  const int never = stages.never();
  std::vector<StageSums> sums(never + 1);
  std::vector<double> of_stages(never + 1, -kInfinity);
  for (int i = 0; i < terms.nodes(); ++i) {
    StageSums& own = sums[stages.of[i]];
    own.source += terms.given.source[i];
    own.sink += terms.given.sink[i];
    own.source_slope += value_or_zero(terms.given.source_slope, i);
    own.sink_slope += value_or_zero(terms.given.sink_slope, i);
    of_stages[stages.of[i]] = thresholds[i];
  }
  for (int stage = 1; stage < never; ++stage)  // for one that has lost all its nodes
    of_stages[stage] = std::max(of_stages[stage], of_stages[stage - 1]);
  of_stages[never] = kInfinity;
  const std::vector<double> of_arcs = std::move(capacities).totals();

  // A stage pays its sink's terms once it has joined, and its source's until then.
  for (int stage = never - 1; stage >= 0; --stage) {
    sums[stage].source += sums[stage + 1].source;
    sums[stage].source_slope += sums[stage + 1].source_slope;
  }
  ParametricCut cut;
  cut.grows = terms.grows;
  const auto as_given = [&](double u) { return terms.grows ? u + 0.0 : 0.0 - u; };  // never -0
  double paid = 0, paid_slope = 0;
  for (int stage = 0; stage < never; ++stage) {
    paid += sums[stage].sink;
    paid_slope += sums[stage].sink_slope;
    if (of_stages[stage + 1] == of_stages[stage]) continue;
    cut.intercepts.push_back(finite_or_refuse(paid + of_arcs[stage] + sums[stage + 1].source));
    cut.slopes.push_back(paid_slope + sums[stage + 1].source_slope);
    if (of_stages[stage + 1] < kInfinity) cut.breakpoints.push_back(as_given(of_stages[stage + 1]));
  }
  if (!terms.grows) {
    for (auto* values : {&cut.breakpoints, &cut.intercepts, &cut.slopes})
      std::reverse(values->begin(), values->end());
  }
  cut.thresholds.resize(terms.nodes());
  for (int i = 0; i < terms.nodes(); ++i) cut.thresholds[i] = as_given(thresholds[i]);
  return cut;
}

}  // namespace graphopt::detail
