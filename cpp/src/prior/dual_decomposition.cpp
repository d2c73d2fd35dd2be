#include "prior/dual_decomposition.hpp"

namespace graphopt::detail {
namespace {

/// Largest first. By insertion, unless that proves slow.
void sort_nearly_sorted(std::vector<std::pair<double, Index>>& entries) {
  Index moves_left = 6 * length(entries);
  for (Index k = 1; k < length(entries) && moves_left >= 0; ++k) {
    const auto held = entries[k];
    Index place = k;
    for (; place > 0 && entries[place - 1].first < held.first; --place)
      entries[place] = entries[place - 1];
    entries[place] = held;
    moves_left -= k - place;
  }
  if (moves_left < 0)
    std::sort(entries.begin(), entries.end(),
              [](const auto& a, const auto& b) { return a.first > b.first; });
}

}  // namespace

DualDecomposition::DualDecomposition(const Candidates& candidates, Vector multipliers,
                                     Executor& executor)
    : candidates_(candidates),
      executor_(executor),
      spaces_(executor),
      anchor_(std::move(multipliers)),
      next_(anchor_),
      solved_at_(anchor_),
      copies_(2 * candidates.size()),
      places_(copies_.size()),
      order_(copies_.size()) {
  for (Index place = 0; place < copies_.size(); ++place)
    places_[order_[place] = candidates.half(place)] = place;
}

void DualDecomposition::step() {
  solved_at_.swap(next_);
  const Index rows_at_once = 1 + 1500 * Index{candidates_.nodes()} / (1 + copies_.size());
  executor_.for_ranges(candidates_.nodes(), rows_at_once,
                       [this](Index begin, Index end, int thread) {
                         for (Index node = begin; node < end; ++node)
                           solve_row(node, spaces_[thread]);
                       });
  executor_.poll();

  disagreement_ = 0;
  double progress = 0;
  for (Index e = 0; e < candidates_.size(); ++e) {
    const double gradient = copy(2 * e) - copy(2 * e + 1);
    const double ascended = solved_at_[e] + gradient / 2;  // the gradient's Lipschitz constant is 2
    next_[e] = ascended - anchor_[e];
    anchor_[e] = ascended;
    progress += gradient * next_[e];
    disagreement_ = std::max(disagreement_, std::abs(gradient));
  }
  const double before = progress < 0 ? 1 : momentum_;
  momentum_ = (1 + std::sqrt(1 + 4 * before * before)) / 2;
  next_ = anchor_ + ((before - 1) / momentum_) * next_;
}

/// The sorted-l1 prox, by pooling adjacent violators.
void DualDecomposition::solve_row(Index node, RowSpace& space) {
  const Vector& weights = candidates_.weights();
  auto& entries = space.entries;
  Index* order = order_.data() + candidates_.begin(node);
  const Index count = candidates_.begin(node + 1) - candidates_.begin(node);
  entries.resize(count);
  for (Index k = 0; k < count; ++k) entries[k] = {input(order[k]), order[k]};
  sort_nearly_sorted(entries);
  for (Index k = 0; k < count; ++k) order[k] = entries[k].second;

  auto& pools = space.pools;
  pools.clear();
  for (Index k = 0; k < length(entries); ++k) {
    std::pair pool(entries[k].first - weights[k], 1);
    while (!pools.empty() && pool.first * pools.back().second >= pools.back().first * pool.second) {
      pool = {pool.first + pools.back().first, pool.second + pools.back().second};
      pools.pop_back();
    }
    pools.push_back(pool);
  }
  auto entry = entries.begin();
  for (const auto& [sum, size] : pools) {
    const double value = std::max(sum / size, 0.0);
    for (int k = 0; k < size; ++k) copies_[places_[(entry++)->second]] = value;
  }
}

/// A pair that is no larger than the copies' disagreement cannot be told from zero, and becomes
/// zero.
Vector DualDecomposition::x() const {
  return Vector::NullaryExpr(candidates_.size(), [this](Index e) {
    const bool alive =
        std::min(copy(2 * e), copy(2 * e + 1)) > disagreement_ + 1e-14 * candidates_.target()[e];
    return alive ? (copy(2 * e) + copy(2 * e + 1)) / 2 : 0;
  });
}

/// Each row's prox residual lies in that row's dual ball, however wrong the multipliers are.
Vector DualDecomposition::share() const {
  const auto residual = [this](Index half) { return std::max(input(half) - copy(half), 0.0); };
  return Vector::NullaryExpr(candidates_.size(), [&](Index e) {
    return std::min((residual(2 * e) + residual(2 * e + 1)) / 2, candidates_.target()[e]);
  });
}

}  // namespace graphopt::detail
