#include "fields/fusion.hpp"

#include "base/disjoint_sets.hpp"
#include "fields/moves/moves.hpp"
#include "fields/roof_duality.hpp"

namespace graphopt::detail {
namespace {

/// Each connected set of undecided nodes takes the proposal whole, if that is a gain.
void decide_by_parts(const Ising& model, std::vector<std::uint8_t>& values) {
  if (std::find(values.begin(), values.end(), kUndecided) == values.end()) return;
  DisjointSets parts(model.nodes());
  std::vector<double> changes = model.fields, totals(model.nodes());
  for (Index e = 0; e < length(model.couplings); ++e) {
    const int i = model.ends[2 * e], j = model.ends[2 * e + 1];
    if (values[i] == kUndecided && values[j] == kUndecided) {
      parts.join(i, j);
      continue;
    }
    changes[i] += values[j] == 0 ? model.couplings[e] : -model.couplings[e];
    changes[j] += values[i] == 0 ? model.couplings[e] : -model.couplings[e];
  }
  for (int i = 0; i < model.nodes(); ++i) totals[parts.find(i)] += changes[i];
  for (int i = 0; i < model.nodes(); ++i)
    if (values[i] == kUndecided) values[i] = totals[parts.find(i)] < 0 ? 1 : 0;
}

}  // namespace

Fusion::Fusion(const Field& field, const Incidence& incidence, Labels start, Executor& executor)
    : field_(field),
      incidence_(incidence),
      executor_(executor),
      labels_(std::move(start)),
      energy_(field.energy(labels_)),
      number_(field.nodes()) {}

bool Fusion::fuse(const Labels& proposal) {
  executor_.poll();
  std::vector<int> open;
  for (int i = 0; i < field_.nodes(); ++i) {
    number_[i] = proposal[i] == labels_[i] ? -1 : static_cast<int>(open.size());
    if (number_[i] >= 0) open.push_back(i);
  }
  if (open.empty()) return false;
  Ising model(length(open));
  for (const int i : open) {
    const int now = labels_[i], next = proposal[i];
    model.fields[number_[i]] += field_.unary(i)[next] - field_.unary(i)[now];
    for (const Incidence::End end : incidence_.of(i)) {
      const int j = end.other;
      if (number_[j] >= 0 && j < i) continue;
      const double stays = field_.cost(end, now, labels_[j]),
                   moves = field_.cost(end, next, labels_[j]);
      if (number_[j] < 0) {
        model.fields[number_[i]] += moves - stays;
      } else {
        model.add_term(number_[i], number_[j], stays, field_.cost(end, now, proposal[j]), moves,
                       field_.cost(end, next, proposal[j]));
      }
    }
  }
  std::vector<std::uint8_t> values = roof_dual(model, executor_);
  decide_by_parts(model, values);

  const auto is_taken = [&](int i) { return number_[i] >= 0 && values[number_[i]] == 1; };
  CostSum change;
  for (const int i : open) {
    if (!is_taken(i)) continue;
    change.add(field_.unary(i)[proposal[i]] - field_.unary(i)[labels_[i]]);
    for (const Incidence::End end : incidence_.of(i)) {
      const int j = end.other;
      if (is_taken(j) && j < i) continue;
      change.add(field_.cost(end, proposal[i], is_taken(j) ? proposal[j] : labels_[j]) -
                 field_.cost(end, labels_[i], labels_[j]));
    }
  }
  if (!change.is_gain()) return false;
  for (const int i : open)
    if (is_taken(i)) labels_[i] = proposal[i];
  energy_ += change.value;
  return true;
}

}  // namespace graphopt::detail
