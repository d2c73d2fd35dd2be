#include "flow/fields/fusion.hpp"

#include "base/disjoint_sets.hpp"
#include "flow/fields/moves/moves.hpp"
#include "flow/fields/parts.hpp"

namespace graphopt::detail {
namespace {

/// A move's terms as they are, without the rounding of a BinaryEnergy's sums.
struct PlainMove : FieldArrays {
  explicit PlainMove(Index nodes) : FieldArrays{2, std::vector<double>(2 * nodes), {}, {}, {}} {}

  void add_term(Index i, double e0, double e1) {
    unary[2 * i] += e0;
    unary[2 * i + 1] += e1;
  }
  void add_term(int i, int j, double e00, double e01, double e10, double e11) {
    ends.insert(ends.end(), {i, j});
    tables.insert(tables.end(), {e00, e01, e10, e11});
    weights.push_back(1);
  }
};

void decide_by_elimination(const PlainMove& move, std::vector<std::uint8_t>& values, double work,
                           Executor& executor) {
  const Field field(move);
  Domains domains(field);
  for (int i = 0; i < field.nodes(); ++i)
    if (values[i] != kUndecided) domains.fix(i, values[i]);
  eliminate_parts(field, domains, work, executor);
  for (int i = 0; i < field.nodes(); ++i)
    if (domains.count(i) == 1) values[i] = static_cast<std::uint8_t>(domains.first(i));
}

/// Each connected set of undecided nodes takes the proposal whole, if that is a gain.
void decide_by_parts(const BinaryEnergy& move, std::vector<std::uint8_t>& values) {
  DisjointSets parts(move.nodes());
  std::vector<std::array<double, 2>> costs = move.costs, totals(move.nodes());
  for (const BinaryEnergy::Pair& pair : move.pairs) {
    const int i = pair.first, j = pair.second;
    if (values[i] == kUndecided && values[j] == kUndecided) parts.join(i, j);
    for (const int x : {0, 1}) {
      const auto value = [&](int node) { return values[node] == kUndecided ? x : values[node]; };
      costs[values[i] == kUndecided ? i : j][x] += pair.cost(value(i), value(j));
    }
  }
  for (int i = 0; i < move.nodes(); ++i)
    for (const int x : {0, 1}) totals[parts.find(i)][x] += costs[i][x];
  for (int i = 0; i < move.nodes(); ++i) {
    const auto [kept, taken] = totals[parts.find(i)];
    if (values[i] == kUndecided) values[i] = taken < kept ? 1 : 0;
  }
}

}  // namespace

Fusion::Fusion(const Field& field, const Incidence& incidence, Labels start, Executor& executor,
               double exact_work)
    : field_(field),
      incidence_(incidence),
      executor_(executor),
      exact_work_(exact_work),
      labels_(std::move(start)),
      number_(field.nodes()) {
  take_stock();
}

void Fusion::take_stock() {
  energy_ = field_.energy(labels_);
  is_sharp_ = exact_work_ == 0 || energy_ == kInfinity ||
              field_.is_negligible(field_.rounding(energy_), labels_);
  const double range = field_.largest_magnitude() * 4 * (field_.nodes() + field_.edges());
  breach_cost_ = energy_ < kInfinity ? kInfinity : range > 0 ? range : 1;
}

template <class Move>
Move Fusion::move_to(const Labels& proposal, const std::vector<int>& open) const {
  Move move(length(open));
  for (const int i : open) {
    const int now = labels_[i], next = proposal[i];
    move.add_term(number_[i], field_.unary(i)[now], field_.unary(i)[next]);
    for (const Incidence::End end : incidence_.of(i)) {
      const int j = end.other;
      if (number_[j] >= 0 && j < i) continue;
      const double stays = cost(end, now, labels_[j]), moves = cost(end, next, labels_[j]);
      if (number_[j] < 0) {
        move.add_term(number_[i], stays, moves);
      } else {
        move.add_term(number_[i], number_[j], stays, cost(end, now, proposal[j]), moves,
                      cost(end, next, proposal[j]));
      }
    }
  }
  return move;
}

void Fusion::offer(const Labels& labels) {
  if (field_.energy(labels) > energy_) {
    fuse(labels);
    return;
  }
  labels_ = labels;
  take_stock();
}

bool Fusion::fuse(const Labels& proposal) {
  executor_.poll();
  std::vector<int> open;
  for (int i = 0; i < field_.nodes(); ++i) {
    const bool differs = proposal[i] != labels_[i] && field_.unary(i)[proposal[i]] < kInfinity;
    number_[i] = differs ? static_cast<int>(open.size()) : -1;
    if (differs) open.push_back(i);
  }
  if (open.empty()) return false;
  const auto move = move_to<BinaryEnergy>(proposal, open);
  std::vector<std::uint8_t> values(open.size(), kUndecided);
  const auto is_open = [&] {
    return std::find(values.begin(), values.end(), kUndecided) != values.end();
  };
  const auto eliminate = [&] {
    decide_by_elimination(move_to<PlainMove>(proposal, open), values, exact_work_, executor_);
  };
  if (!is_sharp_) eliminate();
  if (is_open()) values = roof_dual(move, executor_);
  if (exact_work_ > 0 && is_open()) eliminate();
  if (is_open()) decide_by_parts(move, values);

  const auto is_taken = [&](int i) { return number_[i] >= 0 && values[number_[i]] == 1; };
  CostSum change;
  for (const int i : open) {
    if (!is_taken(i)) continue;
    change.add(field_.unary(i)[proposal[i]] - field_.unary(i)[labels_[i]]);
    for (const Incidence::End end : incidence_.of(i)) {
      const int j = end.other;
      if (is_taken(j) && j < i) continue;
      change.add(cost(end, proposal[i], is_taken(j) ? proposal[j] : labels_[j]) -
                 cost(end, labels_[i], labels_[j]));
    }
  }
  if (!change.is_gain()) return false;
  for (const int i : open)
    if (is_taken(i)) labels_[i] = proposal[i];
  take_stock();
  return true;
}

}  // namespace graphopt::detail
