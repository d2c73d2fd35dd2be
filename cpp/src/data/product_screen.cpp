#include "data/product_screen.hpp"

#include <random>

#include "base/rough_products.hpp"
#include "data/tile_job.hpp"

namespace graphopt::detail {
namespace {

/// Passes the pairs above the store's floor to visit(), which should add them.
void screen_into(const PairStore& store, const MatrixView& columns, Link link, const Vector& scales,
                 int split, Executor& executor,
                 const std::function<void(const std::vector<SymmetricEntry>&)>& visit,
                 const std::function<void(double)>& after_strip) {
  RoughColumns(columns, scales, executor)
      .for_large_products(
          split, [&] { return product_for(link, store.floor()); },
          [&](const std::vector<SymmetricEntry>& found) {
            if (link == Link::kIdentity) return visit(found);
            std::vector<SymmetricEntry> converted = found;
            for (SymmetricEntry& pair : converted) pair.value = apply_link(link, pair.value);
            visit(converted);
          },
          after_strip);
}

}  // namespace

ScreenedPairs pairs_above(const MatrixView& columns, Link link, const Vector& scales,
                          double threshold, int split, Executor& executor) {
  PairStore store(static_cast<int>(columns.cols()), threshold, {});
  screen_into(
      store, columns, link, scales, split, executor, [&](const auto& pairs) { store.add(pairs); },
      [&](double share) { store.review(share); });
  if (!store.is_complete()) store.thin();
  return {store.pairs(), store.is_complete()};
}

/// From a sample of the pairs, about where each variable has a hundred above it.
double ProductScreen::level_of_sparse_graphs() const {
  const Index size = source_.size();
  std::mt19937_64 random;
  std::vector<double> sample(4 * size);
  for (double& entry : sample) {
    const Index i = static_cast<Index>(random() % size);
    const Index j = (i + 1 + static_cast<Index>(random() % std::max<Index>(size - 1, 1))) % size;
    entry = magnitude(i, j);
  }
  if (size <= 100) return 0;
  std::nth_element(sample.begin(), sample.begin() + 400, sample.end(), std::greater<>());
  return 0.999 * sample[400];
}

void ProductScreen::screen(double floor, std::optional<double> deciding, Executor& executor) {
  PairStore store(source_.size(), floor, deciding);
  store_.reset();
  double largest = 0;
  const auto add = [&](const std::vector<SymmetricEntry>& pairs) {
    for (const auto& [i, j, bound] : pairs) {
      if (!deciding && bound > largest) largest = std::max(largest, magnitude(i, j));
    }
    store.add(pairs);
  };
  if (executor.can_send()) {
    const TileJob job{floor, source_.link(), scales_, BorrowedMatrix(source_.columns())};
    for (const ScreenedPairs& tile : send_tasks("tiles", job, tiles_of(source_.size()), executor)) {
      if (!tile.complete) store.thin();
      add(tile.bounds);
    }
  } else {
    double next_check = 0;
    screen_into(store, source_.columns(), source_.link(), scales_, 0, executor, add,
                [&](double share) {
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

double ProductScreen::largest(Executor& executor) {
  if (!largest_) screen(level_of_sparse_graphs(), {}, executor);
  return largest_.value_or(0);
}

std::vector<std::vector<int>> ProductScreen::separate_sets(double threshold, Executor& executor) {
  const bool wants_pairs =
      source_.size() > kLargestAlwaysDense && (!store_ || store_->is_complete());
  const double needed = wants_pairs ? kScreenedShare * threshold : threshold;
  if (!store_ || needed < store_->floor()) {
    // On a path, a pass reaches below its alpha, at the cost of more pairs, to serve the next few.
    constexpr double kPathReach = 0.7;
    screen(largest_ ? kPathReach * threshold : kScreenedShare * threshold,
           largest_ ? std::nullopt : std::optional(threshold), executor);
  }
  return store_->components_above(threshold);  // NOLINT(bugprone-unchecked-optional-access)
}

std::optional<Products> ProductScreen::unformed(const std::vector<int>& variables,
                                                double alpha) const {
  if (length(variables) <= kLargestFormed) return {};
  Products products{source_.columns(), variables, scales_(variables), {}, {}};
  if (source_.link() != Link::kIdentity)
    products.transform = [link = source_.link()](double r) { return apply_link(link, r); };
  if (store_ && store_->is_complete() && store_->floor() <= kScreenedShare * alpha) {
    std::vector<int> place(source_.size(), -1);
    for (int k = 0; k < length(variables); ++k) place[variables[k]] = k;
    std::vector<SymmetricEntry>& own = products.near_alpha.emplace();
    for (const auto& [i, j, bound] : store_->pairs())
      if (bound > kScreenedShare * alpha && place[i] >= 0 && place[j] >= 0)
        own.push_back({place[i], place[j], bound});
  }
  return products;
}

double product_for(Link link, double correlation) {
  if (link != Link::kSpearman) return correlation;
  return 6 / kPi * std::asin(std::min(correlation, 2.0) / 2);
}

}  // namespace graphopt::detail
