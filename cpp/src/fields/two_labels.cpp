// Roof duality decides most nodes of most binary fields. Each connected set of the others is then a
// small field of its own.
#include "base/disjoint_sets.hpp"
#include "fields/annealing.hpp"
#include "fields/exact.hpp"
#include "fields/methods.hpp"
#include "fields/roof_duality.hpp"

namespace graphopt::detail {
namespace {

Ising as_ising(const Field& field) {
  Ising model(field.nodes());
  model.ends.reserve(2 * Index{field.edges()});
  model.couplings.reserve(field.edges());
  for (int i = 0; i < field.nodes(); ++i) {
    model.constant += field.unary(i)[0];
    model.fields[i] = field.unary(i)[1] - field.unary(i)[0];
  }
  for (int e = 0; e < field.edges(); ++e)
    model.add_term(field.tail(e), field.head(e), field.cost(e, 0, 0), field.cost(e, 0, 1),
                   field.cost(e, 1, 0), field.cost(e, 1, 1));
  return model;
}

struct Remainder {
  std::vector<int> nodes, ends;
  std::vector<double> unary, couplings;
};

std::vector<Remainder> remainders_of(const Ising& model, const std::vector<std::uint8_t>& values) {
  if (std::find(values.begin(), values.end(), kUndecided) == values.end()) return {};
  DisjointSets sets(model.nodes());
  std::vector<int> touching;
  for (int e = 0; e < length(model.couplings); ++e) {
    const int i = model.ends[2 * e], j = model.ends[2 * e + 1];
    if (values[i] == kUndecided || values[j] == kUndecided) touching.push_back(e);
    if (values[i] == kUndecided && values[j] == kUndecided) sets.join(i, j);
  }
  std::vector<Remainder> parts;
  std::vector<int> part_of(model.nodes(), -1), number(model.nodes());
  for (int i = 0; i < model.nodes(); ++i) {
    if (values[i] != kUndecided) continue;
    int& part = part_of[sets.find(i)];
    if (part < 0) part = static_cast<int>(parts.size());
    parts.resize(std::max<std::size_t>(parts.size(), part + 1));
    number[i] = static_cast<int>(parts[part].nodes.size());
    parts[part].nodes.push_back(i);
    parts[part].unary.insert(parts[part].unary.end(), {0, model.fields[i]});
  }
  for (const int e : touching) {
    int i = model.ends[2 * e], j = model.ends[2 * e + 1];
    if (values[i] != kUndecided) std::swap(i, j);
    Remainder& part = parts[part_of[sets.find(i)]];
    if (values[j] == kUndecided) {
      part.ends.insert(part.ends.end(), {number[i], number[j]});
      part.couplings.push_back(model.couplings[e]);
    } else {
      part.unary[2 * number[i] + 1 - values[j]] += model.couplings[e];
    }
  }
  return parts;
}

}  // namespace

BoundedLabelling minimize_two_labels(const Field& field, const EnergyOptions& options,
                                     Executor& executor) {
  const Ising model = as_ising(field);
  std::vector<std::uint8_t> values = roof_dual(model, executor);
  const bool repels = std::any_of(model.couplings.begin(), model.couplings.end(),
                                  [](double coupling) { return coupling < 0; });
  BoundedLabelling found{{values.begin(), values.end()}};
  found.method = repels ? EnergyMethod::kRoofDuality : EnergyMethod::kCut;

  const std::vector<Remainder> parts = remainders_of(model, values);
  const auto undecided = static_cast<double>(std::count(values.begin(), values.end(), kUndecided));
  executor.for_each(length(parts), [&](Index k, int /*thread*/) {
    const Remainder& part = parts[k];
    const Field own({{length(part.nodes), length(part.couplings), part.ends.data()},
                     2,
                     part.unary.data(),
                     nullptr,
                     false,
                     part.couplings.data()});
    const Incidence incidence(own.nodes(), own.edges(), own.ends());
    std::optional<Labels> best = minimize_by_enumeration(own, incidence);
    for (int n = 0; best && n < own.nodes(); ++n) values[part.nodes[n]] = (*best)[n];
    if (!best) {
      Executor alone = executor.serial();
      Fusion fusion(own, incidence, own.cheapest_labels(), alone);
      // The less that is left undecided, the less it can matter.
      const double work = kAnnealingWork * own.nodes() / field.nodes() * undecided / field.nodes();
      improve_at_random(
          own, incidence, fusion, work, options.seed + k,
          [&] { return executor.elapsed() > options.time_limit; }, alone);
      best = fusion.labels();
    }
    for (int n = 0; n < own.nodes(); ++n) found.labels[part.nodes[n]] = (*best)[n];
  });
  found.lower_bound = relaxed_energy(model, values);
  found.proven.resize(values.size());
  std::transform(values.begin(), values.end(), found.proven.begin(),
                 [](int value) { return value != kUndecided; });
  return found;
}

}  // namespace graphopt::detail
