#include "data/product_screen.hpp"

#include <random>

#include "base/rough_products.hpp"
#include "precision/problem/problem.hpp"

namespace graphopt {
namespace detail {
namespace {

/// Passes the pairs above the store's floor to visit(), which should add them.
void screen_into(const PairStore& store, const Correlations& source, int split, Executor& executor,
                 const std::function<void(const std::vector<SymmetricEntry>&)>& visit,
                 const std::function<void(double)>& after_strip) {
  require(source.columns().size() > 0, "these correlations have no columns to screen");
  const bool is_plain = source.from_product(0.5) == 0.5;
  RoughColumns(source.columns(), source.scales(), executor)
      .for_large_products(
          split, [&] { return source.to_product(store.floor()); },
          [&](const std::vector<SymmetricEntry>& found) {
            if (is_plain) return visit(found);
            std::vector<SymmetricEntry> converted = found;
            for (SymmetricEntry& pair : converted) pair.value = source.from_product(pair.value);
            visit(converted);
          },
          after_strip);
}

}  // namespace

PairStore::PairStore(int size, double floor, std::optional<double> deciding)
    : size_(size), floor_(floor), deciding_(deciding), joined_(size) {}

void PairStore::add(const std::vector<SymmetricEntry>& pairs) {
  for (const SymmetricEntry& pair : pairs) {
    if (is_complete_ || !deciding_) {
      pairs_.push_back(pair);
    } else if (pair.value > *deciding_ && joined_.find(pair.row) != joined_.find(pair.col)) {
      joined_.join(pair.row, pair.col);
      pairs_.push_back(pair);
    }
  }
  if (is_complete_) review(1);
  if (!is_complete_ && length(pairs_) > 1000000 + 2 * Index{size_}) thin();
}

void PairStore::review(double share) {
  constexpr double kMostPerVariable = 100;
  // A table's first columns may be a tight cluster, so only a large count is projected.
  const auto count = static_cast<double>(pairs_.size());
  if (is_complete_ && count > 2.0 * size_ &&
      count > kMostPerVariable * size_ * std::min(3 * share, 1.0))
    thin();
}

/// Kruskal's algorithm.
void PairStore::thin() {
  is_complete_ = false;
  floor_ = deciding_.value_or(floor_);
  const auto is_below = [&](const SymmetricEntry& pair) { return !(pair.value > floor_); };
  pairs_.erase(std::remove_if(pairs_.begin(), pairs_.end(), is_below), pairs_.end());
  if (!deciding_)
    std::sort(pairs_.begin(), pairs_.end(),
              [](const auto& a, const auto& b) { return a.value > b.value; });
  joined_ = DisjointSets(size_);
  std::vector<SymmetricEntry> forest;
  for (const SymmetricEntry& pair : pairs_) {
    if (joined_.find(pair.row) == joined_.find(pair.col)) continue;
    joined_.join(pair.row, pair.col);
    forest.push_back(pair);
  }
  pairs_.swap(forest);
}

std::vector<std::vector<int>> PairStore::components_above(double threshold) const {
  DisjointSets sets(size_);
  for (const SymmetricEntry& pair : pairs_)
    if (pair.value > threshold) sets.join(pair.row, pair.col);
  return sets.sets();
}

/// From a sample of the pairs, about where each variable has a hundred above it.
double Linkage::level_of_sparse_graphs() const {
  const Index size = source_.size();
  std::mt19937_64 random;
  std::vector<double> sample(4 * size);
  for (double& entry : sample) {
    const Index i = static_cast<Index>(random() % size);
    const Index j = (i + 1 + static_cast<Index>(random() % std::max<Index>(size - 1, 1))) % size;
    entry = std::abs(source_(i, j)) * source_.scales()[i] * source_.scales()[j];
  }
  if (size <= 100) return 0;
  std::nth_element(sample.begin(), sample.begin() + 400, sample.end(), std::greater<>());
  return 0.999 * sample[400];
}

void Linkage::screen(double floor, std::optional<double> deciding, Executor& executor) {
  PairStore store(source_.size(), floor, deciding);
  store_.reset();
  double largest = 0;
  const auto add = [&](const std::vector<SymmetricEntry>& pairs) {
    for (const auto& [i, j, bound] : pairs) {
      if (!deciding && bound > largest)
        largest =
            std::max(largest, std::abs(source_(i, j)) * source_.scales()[i] * source_.scales()[j]);
    }
    store.add(pairs);
  };
  if (screen_) {
    const std::vector<LargePairs> tiles = screen_(floor);
    for (const LargePairs& tile : tiles) {
      require(tile.first.size() == tile.bounds.size() && tile.second.size() == tile.bounds.size(),
              "a tile's lists differ in length");
      if (!tile.complete) store.thin();
      std::vector<SymmetricEntry> pairs;
      for (Index k = 0; k < length(tile.bounds); ++k) {
        const auto [i, j] = std::minmax(tile.first[k], tile.second[k]);
        require(i >= 0 && i < j && j < source_.size(), "a tile's pair is not of two variables");
        pairs.push_back({i, j, tile.bounds[k]});
      }
      add(pairs);
    }
  } else {
    double next_check = 0;
    screen_into(store, source_, 0, executor, add, [&](double share) {
      store.review(share);
      if (store.is_complete() || !deciding || share < next_check) return;
      next_check = 1.3 * share;
      const auto joined = length(store.components_above(*deciding)[0]);
      require_room_for_component(joined, 1, source_.size());
    });
  }
  if (!store.is_complete()) store.thin();
  store_.emplace(std::move(store));
  if (!deciding && !largest_) largest_ = largest;
}

double Linkage::largest(Executor& executor) {
  if (!largest_) screen(level_of_sparse_graphs(), {}, executor);
  return largest_.value_or(0);
}

std::vector<std::vector<int>> Linkage::components_above(double threshold, Executor& executor) {
  const bool wants_pairs =
      source_.size() > kLargestAlwaysDense && (!store_ || store_->is_complete());
  const double needed = wants_pairs ? kScreenedShare * threshold : threshold;
  if (!store_ || needed < store_->floor()) {
    screen(largest_ ? 0.7 * threshold : kScreenedShare * threshold,
           largest_ ? std::nullopt : std::optional(threshold), executor);
  }
  return store_->components_above(threshold);  // NOLINT(bugprone-unchecked-optional-access)
}

const std::vector<SymmetricEntry>* Linkage::pairs_near(double threshold) const {
  return store_ && store_->is_complete() && store_->floor() <= kScreenedShare * threshold
             ? &store_->pairs()
             : nullptr;
}

}  // namespace detail

LargePairs large_pairs(const Correlations& correlations, double threshold, int split,
                       const Control& control) {
  using namespace detail;
  require(threshold >= 0, "the threshold must be zero or positive, but is ", threshold);
  require(split >= 0 && split <= correlations.size(), "split must lie among the columns");
  Executor executor(control);
  PairStore store(correlations.size(), threshold, {});
  screen_into(
      store, correlations, split, executor, [&](const auto& pairs) { store.add(pairs); },
      [&](double share) { store.review(share); });
  if (!store.is_complete()) store.thin();
  LargePairs result;
  result.complete = store.is_complete();
  for (const auto& [i, j, bound] : store.pairs()) {
    result.first.push_back(i);
    result.second.push_back(j);
    result.bounds.push_back(bound);
  }
  return result;
}

}  // namespace graphopt
