// A fit's values are the negated thresholds of nested cuts, so the same audit serves for them.
#pragma once

#include "flow/parametric/exact/audit.hpp"
#include "flow/parametric/variation/samples.hpp"

namespace graphopt::detail {

/// As exact_thresholds(), for fits, whose ties may fall either way. Most regions were spoilt only
/// by the scale of the rest, as a black one is beside a white, so each is first tried alone in
/// doubles.
std::vector<double> thresholds_by_region(std::vector<Dyadic> bases,
                                         const std::vector<double>& slopes,
                                         std::vector<FlowingEdge>& edges, Executor& executor);

/// `edges` is as for Audit. Returns whether the fit and the flows had to change.
template <class Edges>
bool mend_fit(const Samples& samples, const Edges& edges, std::vector<double>& x,
              Executor& executor) {
  struct Terms {
    double base(int i) const { return samples.weight(i) * samples.value(i); }
    double slope(int i) const { return samples.weight(i); }
    Dyadic exact_base(int i) const { return Dyadic(samples.weight(i)) * samples.value(i); }

    const Samples& samples;
  };
  const Terms terms{samples};
  for (double& value : x) value = -value;
  Audit audit(terms, edges, x, -kInfinity, kInfinity);
  const bool passes = audit.passes();
  if (!passes) audit.mend(thresholds_by_region, executor);
  for (double& value : x) value = std::clamp(0.0 - value, samples.least(), samples.most());
  return !passes;
}

}  // namespace graphopt::detail
