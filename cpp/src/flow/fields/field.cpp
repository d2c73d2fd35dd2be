#include "flow/fields/field.hpp"

#include "base/memory.hpp"
#include "flow/capacity.hpp"
#include "flow/fields/moves/moves.hpp"

namespace graphopt::detail {
namespace {

/// The greatest common divisor of some numbers, to within their rounding. So a model of whole
/// numbers is known as one in any units.
class Grain {
 public:
  void add(double number) {
    const double size = std::abs(number);
    if (size == 0 || step_ == 0) return;
    most_ = std::max(most_, size);
    if (step_ == kInfinity) step_ = size;
    // Euclid's algorithm, as a continued fraction whose denominators divide the step.
    double rest = size / step_, parts = 1, fewer_parts = 0;
    while (most_ * parts <= kMostSteps * step_ && !is_whole(size / step_ * parts)) {
      rest = 1 / (rest - std::floor(rest));
      fewer_parts = std::exchange(parts, std::floor(rest) * parts + fewer_parts);
    }
    step_ = most_ * parts <= kMostSteps * step_ ? step_ / parts : 0;
  }

  /// Infinite if every number was zero.
  double step() const { return step_; }

 private:
  static constexpr double kMostSteps = 0x1p26;

  static bool is_whole(double ratio) {
    const auto nearest = std::rint(ratio);
    return std::abs(ratio - nearest) <= 4 * kRoundoff * ratio;
  }

  double step_ = kInfinity, most_ = 0;
};

/// Of some finite costs.
struct CostRange {
  CostRange(const double* costs, Index count, Grain& grain) {
    for (Index k = 0; k < count; ++k) {
      const double cost = costs[k];
      has_infinity |= cost == kInfinity;
      if (cost == kInfinity) continue;
      least = std::min(least, cost);
      most = std::max(most, cost);
      finest = cost == 0 ? finest : std::min(finest, std::abs(cost));
      grain.add(cost);
    }
  }

  double least = kInfinity, most = -kInfinity, finest = kInfinity;
  bool has_infinity = false;
};

/// Returns how many are infinite.
Index check_costs(const char* name, Index item, const double* costs, Index count) {
  Index forbidden = 0;
  for (Index k = 0; k < count; ++k) {
    if (std::abs(costs[k]) <= kLargestCost) continue;
    if (costs[k] != kInfinity) refuse_cost(message(name, "[", item, "] holds"), costs[k]);
    ++forbidden;
  }
  return forbidden;
}

}  // namespace

void refuse_contradiction() {
  refuse("every labelling has an infinite cost, so the constraints contradict each other");
}

Field::Field(const RandomField& given)
    : terms_(given),
      table_stride_(given.has_table_for_each ? Index{given.labels} * given.labels : 0) {
  require(checked_int(2 * given.pairs.nodes, "nodes") >= 0,
          "the number of nodes cannot be negative");
  checked_int(4 * given.pairs.count, "pairs");
  check_pairs(given.pairs.ends, given.pairs.count, nodes());
  require(labels() >= 1, "unary needs at least one label");
  require(given.unary != nullptr || nodes() == 0, "unary is missing");
  require(given.pairwise != nullptr || !given.has_table_for_each || edges() == 0,
          "pairwise is missing");
  check_length("unary", given.unary, nodes(), labels());
  check_length("pairwise", given.pairwise,
               (given.has_table_for_each ? given.pairs.count : 1) * labels() * labels());
  check_length("weights", given.weights, edges());
  if (given.pairwise == nullptr) {
    require_room(8.0 * labels() * labels(), "use fewer labels", "a table of ", labels(), " labels");
    potts_.assign(Index{labels()} * labels(), 1);
    for (Index a = 0; a < labels(); ++a) potts_[a * labels() + a] = 0;
    terms_.pairwise = potts_.data();
  }
  check_terms();
  absorb_loops();
  survey();
}

Field::Field(const FieldArrays& arrays)
    : terms_{{length(arrays.unary) / arrays.labels, length(arrays.weights), arrays.ends.data()},
             arrays.labels,
             arrays.unary.data(),
             arrays.shared_table != nullptr ? arrays.shared_table : arrays.tables.data(),
             arrays.shared_table == nullptr,
             arrays.weights.data()},
      table_stride_(shares_table() ? 0 : Index{labels()} * labels()) {
  survey();
}

void Field::check_terms() const {
  for (int i = 0; i < nodes(); ++i) {
    require(check_costs("unary", i, unary(i), labels()) < labels(),
            "unary is infinite for every label of node ", i, "; allow at least one");
  }
  const Index entries = Index{labels()} * labels();
  Index forbidden = 0;
  for (int e = 0; e < edges(); ++e) {
    if (e == 0 || !shares_table()) forbidden = check_costs("pairwise", e, table(e), entries);
    require(std::abs(weight(e)) <= kLargestCost, "weights holds ", weight(e), " at ", e,
            ", but must be finite, and not exceed ", kLargestCost);
    if (forbidden == 0 || weight(e) == 0) continue;
    require(weight(e) > 0, "pair ", e, " has a negative weight and an infinite cost");
    require(forbidden < entries, "pairwise is infinite for all labels of pair ", e);
  }
}

void Field::absorb_loops() {
  for (int e = 0; e < edges(); ++e) {
    if (tail(e) != head(e)) continue;
    if (own_unary_.empty()) own_unary_.assign(unary(0), unary(nodes()));
    for (int k = static_cast<int>(own_weights_.size()); k < edges(); ++k)
      own_weights_.push_back(weight(k));
    for (int a = 0; a < labels(); ++a) own_unary_[Index{tail(e)} * labels() + a] += cost(e, a, a);
    own_weights_[e] = 0;
  }
  if (own_weights_.empty()) return;
  terms_.unary = own_unary_.data();
  terms_.weights = own_weights_.data();
}

void Field::survey() {
  CompensatedSum floor;
  const auto add = [&](const CostRange& range, double weight) {
    if (range.least == kInfinity) refuse_contradiction();
    const auto [least, most] = std::minmax({weight * range.least, weight * range.most});
    floor += least;
    floor_size_ += std::abs(least);
    ceiling_ += most;
    least_magnitude_ = std::min(least_magnitude_, std::abs(weight) * range.finest);
    largest_magnitude_ = std::max({largest_magnitude_, most, -least});
  };
  Grain of_all, of_table;
  for (int i = 0; i < nodes(); ++i) add({unary(i), labels(), of_all}, 1);
  std::optional<CostRange> range;
  for (int e = 0; e < edges(); ++e) {
    if (weight(e) == 0) continue;
    if (!range || !shares_table()) {
      if (of_all.step() > 0) of_table = {};
      range.emplace(table(e), Index{labels()} * labels(), of_table);
    }
    if (of_table.step() == 0) of_all = of_table;
    if (of_table.step() < kInfinity) of_all.add(weight(e) * of_table.step());
    forbids_pairs_ |= range->has_infinity;
    add(*range, weight(e));
  }
  floor_ = floor.value();
  grain_ = of_all.step() < kInfinity ? of_all.step() : 0;
}

double Field::least_cost(Index edge) const {
  const auto [least, most] =
      std::minmax_element(table(edge), table(edge) + Index{labels()} * labels());
  return weight(edge) == 0 ? 0 : weight(edge) * (weight(edge) > 0 ? *least : *most);
}

double Field::energy(const Labels& x) const {
  CompensatedSum sum;
  for (int i = 0; i < nodes(); ++i) sum += unary(i)[x[i]];
  for (int e = 0; e < edges(); ++e) sum += cost(e, x[tail(e)], x[head(e)]);
  return sum.value();
}

double Field::magnitude(const Labels& x) const {
  double sum = 0;
  for (int i = 0; i < nodes(); ++i) sum += std::abs(unary(i)[x[i]]);
  for (int e = 0; e < edges(); ++e) sum += std::abs(cost(e, x[tail(e)], x[head(e)]));
  return sum;
}

Labels Field::cheapest_labels() const {
  Labels x(nodes());
  for (int i = 0; i < nodes(); ++i)
    x[i] = static_cast<int>(std::min_element(unary(i), unary(i + 1)) - unary(i));
  return x;
}

double Field::rounding(double level) const {
  // Each term is rounded a few times, and the errors of the many terms seldom add up.
  constexpr double kRoundings = 8;
  return kRoundings * kRoundoff * std::sqrt(1.0 + nodes() + edges()) *
         (floor_size_ + std::max(level - floor_, 0.0));
}

bool Field::is_negligible(double rounding, const Labels& x) const {
  constexpr double kNegligible = 1e-9;
  // The least cost stands in where every term is zero.
  return 4 * rounding < grain_ ||
         rounding <= kNegligible * std::max(magnitude(x), least_magnitude_);
}

double Field::safe_bound(double bound) const {
  const double raised = std::max(bound, floor_), safe = raised - rounding(raised);
  if (bound == kInfinity) return bound;
  const bool has_grain = grain_ > 4 * rounding(raised);
  return has_grain ? grain_ * std::ceil(safe / grain_) - rounding(raised) : safe;
}

double Field::relaxation_cap(double upper_bound) const {
  constexpr double kMultiple = 16;
  const double level = std::min(upper_bound, ceiling_), height = level - floor_ + rounding(level);
  return height > 0 ? kMultiple * height : 1;
}

bool Field::meets(double energy, double bound) const {
  return energy < kInfinity && energy <= safe_bound(bound) + 8 * rounding(energy);
}

}  // namespace graphopt::detail
