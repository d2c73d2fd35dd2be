#include "parametric/breakpoints.hpp"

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
  double source = 0, sink = 0, source_slope = 0, sink_slope = 0, base = 0, slope = 0;
};

}  // namespace

RisingTerms::RisingTerms(Index nodes, const ParametricTerminals& terminals,
                         const ParametricOptions& options)
    : given(terminals), lower(options.lower), upper(options.upper) {
  require(checked_int(nodes, "nodes") >= 0, "the number of nodes cannot be negative");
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
  double most = 0;
  for (int i = 0; i < nodes(); ++i)
    most = std::max(most, bases[i] + (upper < kInfinity ? upper : 1) * slopes[i]);
  return most;
}

// Each threshold is worked out afresh from the caller's own numbers. So those of whole numbers are
// correctly rounded, and equal ones come out equal.
ParametricCut breakpoints_of(const RisingTerms& terms, const Stages& stages,
                             const std::vector<double>& changes) {
  const int never = stages.never();
  std::vector<StageSums> sums(never + 1);
  for (int i = 0; i < terms.nodes(); ++i) {
    StageSums& own = sums[stages.of[i]];
    own.source += terms.given.source[i];
    own.sink += terms.given.sink[i];
    own.source_slope += value_or_zero(terms.given.source_slope, i);
    own.sink_slope += value_or_zero(terms.given.sink_slope, i);
    own.base += terms.bases[i];
    own.slope += terms.slopes[i];
  }
  std::vector<double> thresholds(never + 1, -kInfinity);
  for (int stage = 1; stage < never; ++stage) {
    const StageSums& own = sums[stage];
    const double exact = own.slope > 0 ? (changes[stage] - own.base) / own.slope : -kInfinity;
    thresholds[stage] = std::max(exact, thresholds[stage - 1]);
  }
  thresholds[never] = kInfinity;
  for (double& threshold : thresholds)
    threshold = threshold < terms.lower   ? -kInfinity
                : threshold < terms.upper ? threshold
                                          : kInfinity;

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
    paid += sums[stage].sink + changes[stage];
    paid_slope += sums[stage].sink_slope;
    if (thresholds[stage + 1] == thresholds[stage]) continue;
    cut.intercepts.push_back(finite_or_refuse(paid + sums[stage + 1].source));
    cut.slopes.push_back(paid_slope + sums[stage + 1].source_slope);
    if (thresholds[stage + 1] < kInfinity)
      cut.breakpoints.push_back(as_given(thresholds[stage + 1]));
  }
  if (!terms.grows) {
    for (auto* values : {&cut.breakpoints, &cut.intercepts, &cut.slopes})
      std::reverse(values->begin(), values->end());
  }
  cut.thresholds.resize(terms.nodes());
  for (int i = 0; i < terms.nodes(); ++i) cut.thresholds[i] = as_given(thresholds[stages.of[i]]);
  return cut;
}

}  // namespace graphopt::detail
