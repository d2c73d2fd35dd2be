#include "fields/field.hpp"

#include "base/memory.hpp"
#include "fields/moves/moves.hpp"
#include "flow/capacity.hpp"

namespace graphopt::detail {
namespace {

/// Of some finite costs.
struct CostRange {
  CostRange(const char* name, Index item, const double* costs, Index count) {
    for (Index k = 0; k < count; ++k) {
      const double cost = costs[k];
      if (!(std::abs(cost) <= kLargestCost)) {
        require(cost == kInfinity, name, "[", item, "] holds ", cost,
                ", but a cost must be finite or +inf");
        has_infinity = true;
        continue;
      }
      least = std::min(least, cost);
      most = std::max(most, cost);
      is_whole = is_whole && is_integer(cost);
    }
  }

  static bool is_integer(double value) {
    return std::abs(value) < 0x1p52 &&
           value == static_cast<double>(static_cast<std::int64_t>(value));
  }

  double least = kInfinity, most = -kInfinity;
  bool is_whole = true, has_infinity = false;
};

}  // namespace

Field::Field(const RandomField& given)
    : given_(given),
      unary_(given.unary),
      weights_(given.weights),
      table_stride_(given.has_table_for_each ? Index{given.labels} * given.labels : 0) {
  require(checked_int(2 * given.pairs.nodes, "nodes") >= 0,
          "the number of nodes cannot be negative");
  checked_int(4 * given.pairs.count, "pairs");
  check_pairs(ends(), given.pairs.count, nodes());
  require(labels() >= 1, "unary needs at least one label");
  require(unary_ != nullptr || nodes() == 0, "unary is missing");
  require(given.pairwise != nullptr || !given.has_table_for_each || edges() == 0,
          "pairwise is missing");
  if (given.pairwise == nullptr) {
    require_room(8.0 * labels() * labels(), "use fewer labels", "a table of ", labels(), " labels");
    potts_.assign(Index{labels()} * labels(), 1);
    for (Index a = 0; a < labels(); ++a) potts_[a * labels() + a] = 0;
    given_.pairwise = potts_.data();
  }
  tables_ = given_.pairwise;
  survey();
  if (has_infinity_) replace_infinities();
  absorb_loops();
}

void Field::survey() {
  double size = 0;
  const auto add = [&](const CostRange& range, double weight) {
    const auto [least, most] = std::minmax({weight * range.least, weight * range.most});
    floor_ += least;
    ceiling_ += most;
    size += std::max(most, -least);
    is_whole_ = is_whole_ && range.is_whole && CostRange::is_integer(weight);
    has_infinity_ |= range.has_infinity;
  };
  for (int i = 0; i < nodes(); ++i) {
    const CostRange range("unary", i, unary(i), labels());
    require(range.least < kInfinity, "unary is infinite for every label of node ", i,
            "; allow at least one");
    add(range, 1);
  }
  std::optional<CostRange> range;
  for (int e = 0; e < edges(); ++e) {
    if (!range || !shares_table())
      range.emplace("pairwise", e, table(e), Index{labels()} * labels());
    if (!(std::abs(weight(e)) <= kLargestCost))
      refuse("weights holds ", weight(e), " at ", e, ", but must be finite");
    if (range->has_infinity && weight(e) != 0) {
      require(weight(e) > 0, "pair ", e, " has a negative weight and an infinite cost");
      require(range->least < kInfinity, "pairwise is infinite for all labels of pair ", e);
    }
    has_infinity_ |= range->has_infinity;
    if (weight(e) != 0) add(*range, weight(e));
  }
  // Each term is rounded a few times, and the errors of the many terms seldom add up.
  constexpr double kRoundings = 8;
  rounding_ = kRoundings * std::numeric_limits<double>::epsilon() * size *
              std::sqrt(1.0 + nodes() + edges());
}

/// One such cost then puts a labelling above all that are allowed.
void Field::replace_infinities() {
  const double high = 2 * (ceiling_ - floor_) + 1;
  const auto lower = [](double* costs, Index count, double height) {
    const double least = *std::min_element(costs, costs + count);
    std::replace(costs, costs + count, kInfinity,
                 std::ceil(height) + (least < kInfinity ? least : 0));
  };
  own_unary_.assign(unary_, unary(nodes()));
  for (Index i = 0; i < nodes(); ++i) lower(&own_unary_[i * labels()], labels(), high);
  unary_ = own_unary_.data();
  const Index entries = Index{labels()} * labels(), count = shares_table() ? 1 : edges();
  own_tables_.assign(tables_, tables_ + count * entries);
  double lightest = 1;
  for (int e = 0; e < edges(); ++e)
    lightest = weight(e) > 0 ? std::min(lightest, weight(e)) : lightest;
  for (Index e = 0; e < count; ++e) {
    const double own = shares_table() || weight(e) <= 0 ? lightest : weight(e);
    lower(&own_tables_[e * entries], entries, std::min(high / own, kLargestCost));
  }
  tables_ = own_tables_.data();
  double heaviest = lightest;  // a shared table's high cost grows with the weight
  for (int e = 0; e < edges() && shares_table(); ++e) heaviest = std::max(heaviest, weight(e));
  const bool is_in_table = !std::equal(own_tables_.begin(), own_tables_.end(), given_.pairwise);
  rounding_ *= 4 * (is_in_table ? heaviest / lightest : 1);
}

void Field::absorb_loops() {
  for (int e = 0; e < edges(); ++e) {
    if (tail(e) != head(e)) continue;
    if (own_unary_.empty()) own_unary_.assign(unary_, unary(nodes()));
    for (int k = static_cast<int>(own_weights_.size()); k < edges(); ++k)
      own_weights_.push_back(weight(k));
    for (int a = 0; a < labels(); ++a) own_unary_[Index{tail(e)} * labels() + a] += cost(e, a, a);
    own_weights_[e] = 0;
  }
  if (own_weights_.empty()) return;
  unary_ = own_unary_.data();
  weights_ = own_weights_.data();
}

double Field::energy(const Labels& x) const {
  double sum = 0;
  for (int i = 0; i < nodes(); ++i) sum += unary(i)[x[i]];
  for (int e = 0; e < edges(); ++e) sum += cost(e, x[tail(e)], x[head(e)]);
  return sum;
}

double Field::true_energy(const Labels& x) const {
  double sum = 0;
  for (Index i = 0; i < nodes(); ++i) sum += given_.unary[i * labels() + x[i]];
  for (Index e = 0; e < edges(); ++e) {
    const double own = given_.weights == nullptr ? 1 : given_.weights[e];
    if (own != 0)
      sum += own * given_.pairwise[e * table_stride_ + Index{x[tail(e)]} * labels() + x[head(e)]];
  }
  return sum;
}

Labels Field::cheapest_labels() const {
  Labels x(nodes());
  for (int i = 0; i < nodes(); ++i)
    x[i] = static_cast<int>(std::min_element(unary(i), unary(i + 1)) - unary(i));
  return x;
}

}  // namespace graphopt::detail
