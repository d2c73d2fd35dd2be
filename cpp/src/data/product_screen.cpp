#include "data/product_screen.hpp"

#include <random>

#include "base/rough_products.hpp"
#include "data/tile_job.hpp"

namespace graphopt {
namespace detail {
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

LargePairs large_pairs_of(const MatrixView& columns, Link link, const Vector& scales,
                          double threshold, int split, Executor& executor) {
  PairStore store(static_cast<int>(columns.cols()), threshold, {});
  screen_into(
      store, columns, link, scales, split, executor, [&](const auto& pairs) { store.add(pairs); },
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
  if (elsewhere_ || executor.can_send()) {
    const std::vector<LargePairs> tiles =
        elsewhere_
            ? elsewhere_(floor)
            : send_tasks("tiles",
                         TileJob{floor, source_.link(), scales_, BorrowedMatrix(source_.columns())},
                         tiles_of(source_.size()), executor);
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

}  // namespace detail

LargePairs large_pairs(const Correlations& correlations, double threshold, int split,
                       const Control& control) {
  using namespace detail;
  require(threshold >= 0, "the threshold must be zero or positive, but is ", threshold);
  require(split >= 0 && split <= correlations.size(), "split must lie among the columns");
  const CovarianceOperator& source = correlations.covariance();
  require(source.columns().size() > 0, "these correlations have no columns to screen");
  Executor executor(control);
  return large_pairs_of(source.columns(), source.link(), correlations.scales(), threshold, split,
                        executor);
}

}  // namespace graphopt
