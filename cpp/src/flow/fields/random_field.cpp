#include "flow/fields/elimination.hpp"
#include "flow/fields/exact.hpp"
#include "flow/fields/parts.hpp"
#include "flow/fields/roof_duality.hpp"
#include "flow/fields/search.hpp"
#include "flow/layouts/grid_pairs.hpp"

namespace graphopt {
namespace detail {
namespace {

BoundedLabelling exactly(const Field& field, Labels labels, EnergyMethod method) {
  const double energy = field.energy(labels);
  return {std::move(labels), energy, energy, std::vector<std::uint8_t>(field.nodes(), 1), method};
}

/// The decided nodes' terms are paid, and each part of the others adds its own bound.
BoundedLabelling by_parts(const Field& field, const Domains& domains, const EnergyOptions& options,
                          Executor& executor) {
  BoundedLabelling found{Labels(field.nodes()), 0, 0, std::vector<std::uint8_t>(field.nodes(), 1),
                         EnergyMethod::kElimination};
  CompensatedSum bound;
  for (int i = 0; i < field.nodes(); ++i) {
    found.labels[i] = domains.first(i);
    if (domains.count(i) == 1) bound += field.unary(i)[found.labels[i]];
  }
  for (int e = 0; e < field.edges(); ++e) {
    const int i = field.tail(e), j = field.head(e);
    if (domains.count(i) == 1 && domains.count(j) == 1)
      bound += field.cost(e, found.labels[i], found.labels[j]);
  }
  const std::vector<FieldPart> parts = undecided_parts(field, domains);
  std::vector<BoundedLabelling> answers(parts.size());
  for_parts(parts, executor, [&](Index k, Executor& own) {
    const Field part(parts[k].arrays);
    answers[k] = search_part(part, 1.0 * part.nodes() / field.nodes(), options, own);
    const double energy = part.energy(answers[k].labels);
    if (part.meets(energy, answers[k].lower_bound)) answers[k].lower_bound = energy;
  });
  for (Index k = 0; k < length(parts); ++k) {
    for (Index n = 0; n < length(parts[k].nodes); ++n) {
      found.labels[parts[k].nodes[n]] = answers[k].labels[n];
      found.proven[parts[k].nodes[n]] = answers[k].proven[n];
    }
    bound += answers[k].lower_bound;
    if (answers[k].method == EnergyMethod::kFusion) found.method = EnergyMethod::kFusion;
  }
  found.energy = field.energy(found.labels);
  found.lower_bound = bound.value();
  return found;
}

BoundedLabelling by_roof_duality(const Field& field, const EnergyOptions& options,
                                 Executor& executor) {
  std::optional<BinaryEnergy> energy(field);
  const std::vector<std::uint8_t> values = roof_dual(*energy, executor);
  if (!energy->repels()) return exactly(field, {values.begin(), values.end()}, EnergyMethod::kCut);
  energy.reset();
  Domains domains(field);
  for (int i = 0; i < field.nodes(); ++i)
    if (values[i] != kUndecided) domains.fix(i, values[i]);
  BoundedLabelling found = by_parts(field, domains, options, executor);
  found.method = EnergyMethod::kRoofDuality;
  return found;
}

BoundedLabelling by_best_method(const Field& field, const EnergyOptions& options,
                                Executor& executor) {
  if (field.labels() == 2) return by_roof_duality(field, options, executor);
  if (auto labels = minimize_by_enumeration(field))
    return exactly(field, std::move(*labels), EnergyMethod::kEnumeration);
  if (auto labels = minimize_by_layers(field, executor))
    return exactly(field, std::move(*labels), EnergyMethod::kLayeredCut);
  Domains domains(field);
  remove_dead_ends(field, {field.nodes(), field.edges(), field.ends()}, domains, executor);
  return by_parts(field, domains, options, executor);
}

/// The methods round in proportion to the energy's height above its floor. A huge negative cost
/// that cannot be had makes that far more than the energy itself, and then only elimination, which
/// never reads the floor, can prove anything.
void settle_claims(const Field& field, BoundedLabelling& found, Executor& executor) {
  if (found.lower_bound == kInfinity) refuse_contradiction();
  const double level = found.energy < kInfinity ? found.energy : found.lower_bound;
  const bool is_sharp = field.is_negligible(field.rounding(level), found.labels);
  bool is_optimal = is_sharp && field.meets(found.energy, found.lower_bound);
  found.lower_bound = field.safe_bound(found.lower_bound);
  if (!is_sharp) {
    const Incidence incidence(field.nodes(), field.edges(), field.ends());
    if (const auto order =
            EliminationOrder::within(field, incidence, kMostEliminationWork, executor)) {
      const Eliminated best = minimize_by_elimination(field, incidence, *order, executor);
      found = exactly(field, best.labels, EnergyMethod::kElimination);
      found.lower_bound = best.lower_bound;
      is_optimal = field.is_negligible(found.energy - best.lower_bound, found.labels);
    }
  }
  if (is_optimal) found.lower_bound = found.energy;
  if (is_optimal || !is_sharp) found.proven.assign(field.nodes(), is_optimal ? 1 : 0);
}

}  // namespace
}  // namespace detail

std::vector<int> grid_pairs(const Grid& grid) { return detail::pairs_of(grid); }

BoundedLabelling minimize_energy(const RandomField& given, const EnergyOptions& options) {
  using namespace detail;
  require(options.tol >= 0, detail::Named{"tol"}, " cannot be negative or NaN, but is ",
          options.tol);
  require(options.time_limit >= 0, detail::Named{"time_limit"},
          " cannot be negative or NaN, but is ", options.time_limit);
  Executor executor(options.control);
  const Field field(given);
  BoundedLabelling found = by_best_method(field, options, executor);
  settle_claims(field, found, executor);
  return found;
}

}  // namespace graphopt
