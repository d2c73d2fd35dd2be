#include "graphopt/flow/graph_cut.hpp"

#include "base/contrast.hpp"
#include "base/memory.hpp"
#include "base/reach.hpp"
#include "graphopt/flow/grid_cut.hpp"
#include "segment/stroke_looks.hpp"
#include "segment/tuning.hpp"
#include "segment/walk_costs.hpp"

namespace graphopt {
namespace detail {
namespace {

/// Pixels by labels. A NaN weight asks for the walk's costs beside the looks'.
std::vector<double> region_costs(const Image& image, const int* seeds, int labels, double weight,
                                 double step, Executor& executor) {
  const Index pixels = image.grid.size();
  require_room(12.0 * pixels * labels, "set region_weight to 0", "a region term for ", labels,
               " labels");
  const StrokeLooks looks(image, image.channels, seeds, pixels, labels, step);
  const bool is_automatic = std::isnan(weight);
  const Eigen::ArrayXXf walks =
      is_automatic ? walk_costs(image, seeds, labels, executor) : Eigen::ArrayXXf();
  // An edge's weight is over its length, so the costs are too, and units of length cancel.
  const double finest =
      image.spacing.empty() ? 1 : *std::min_element(image.spacing.begin(), image.spacing.end());
  std::vector<double> costs(pixels * labels);
  executor.for_ranges(pixels, 1 << 14, [&](Index begin, Index end, int /*thread*/) {
    std::vector<float> own(labels);
    std::vector<double> pixel(image.channels);
    for (Index i = begin; i < end; ++i) {
      if (seeds[i] < 0) continue;
      for (int c = 0; c < image.channels; ++c) pixel[c] = image[i * image.channels + c];
      const double* values = pixel.data();
      is_automatic ? looks.doubts(values, own.data()) : looks.unlikelihoods(values, own.data());
      for (int k = 0; k < labels; ++k)
        costs[i * labels + k] = is_automatic ? (walks(k, i) + tuning::kLookWeight * own[k]) /
                                                   (tuning::kPixelOutlineCost * finest)
                                             : weight * own[k];
    }
  });
  return costs;
}

/// Without a region term, pixels with the same seed share a row of costs.
struct SeedCosts {
  SeedCosts(const Image& image, const int* seeds, int count, double region_weight, double step,
            Executor& executor)
      : labels(count) {
    const auto forbid_others = [&](Index row, int seed) {
      std::fill_n(table.begin() + row * labels, labels, kInfinity);
      table[row * labels + seed - 1] = 0;
    };
    if (region_weight != 0) {
      table = region_costs(image, seeds, labels, region_weight, step, executor);
      for (Index i = 0; i < image.grid.size(); ++i) {
        if (seeds[i] > 0) forbid_others(i, seeds[i]);
      }
      return;
    }
    require_room(8.0 * labels * labels, "use fewer", "a cut with ", labels, " labels");
    table.resize(Index{labels} * (labels + 1));
    for (int seed = 1; seed <= labels; ++seed) forbid_others(seed, seed);
    rows.assign(seeds, seeds + image.grid.size());
    for (int& row : rows) row = std::max(row, 0);
  }

  double operator()(Index pixel, int label) const {
    return table[(rows.empty() ? pixel : rows[pixel]) * labels + label];
  }

  int labels;
  std::vector<double> table;
  std::vector<int> rows;
};

Labelling cut_in_two(const Grid& grid, const ArrayViews<double>& weights, const SeedCosts& costs,
                     const GraphCutOptions& options) {
  Buffer<double> source(grid.size());
  Buffer<double> sink(grid.size());
  for (Index i = 0; i < grid.size(); ++i) {
    source[i] = costs(i, 0);
    sink[i] = costs(i, 1);
  }
  const Cut<double> cut = grid_cut<double>(grid, {source.data(), sink.data(), weights},
                                           options.control, options.solver);
  return {{cut.source_side.begin(), cut.source_side.end()}, cut.flow, 1, true};
}

/// Sets to 0 the labels of regions that left-out pixels wall off from every seed, and counts them.
Index clear_unreached(const Grid& grid, const int* seeds, std::vector<int>& labels) {
  const auto pixels = static_cast<int>(grid.size());
  if (std::none_of(seeds, seeds + pixels, [](int seed) { return seed < 0; })) return 0;
  Reach reach(pixels, seeds,
              [&](int pixel, const auto& visit) { for_neighbours(grid, pixel, visit); });
  Index unreached = 0;
  for (int i = 0; i < pixels; ++i) {
    if (seeds[i] != 0 || reach.includes(i)) continue;
    labels[i] = 0;
    ++unreached;
  }
  return unreached;
}

}  // namespace
}  // namespace detail

Segmentation graph_cut(const Image& image, const ArrayView<int>& seeds,
                       const GraphCutOptions& options) {
  using namespace detail;
  const Grid& grid = image.grid;
  check_on_grid("seeds", seeds, grid.shape());
  const int labels = count_labels(seeds, grid.size());
  require(!(options.region_weight < 0 || options.region_weight > 1e100),
          "region_weight must be finite and not negative, but is ", options.region_weight);
  Executor executor(options.control);
  const bool is_automatic = std::isnan(options.region_weight);
  const double step =
      options.region_weight != 0 ? Contrast(image, seeds).step_between_strokes(executor) : 0;
  const double beta = is_automatic && std::isnan(options.beta) && step > 1e-150
                          ? 1 / (2 * step * step)
                          : options.beta;
  const ImageWeights edges = image_weights(image, beta, seeds, executor.nested());
  ArrayViews<double> weights;
  for (const std::vector<double>& family : edges.weights) weights.push_back(family.data());
  const SeedCosts costs(image, seeds, labels, options.region_weight, step, executor);

  const LabelCosts view{labels, costs.table.data(), nullptr,
                        costs.rows.empty() ? nullptr : costs.rows.data()};
  const MoveOptions moves{Move::kExpansion, nullptr, options.max_iter, options.control,
                          options.solver};
  Segmentation result{labels == 2 ? cut_in_two(grid, weights, costs, options)
                                  : minimize_by_moves(grid, weights, view, moves),
                      edges.beta};
  for (Index i = 0; i < grid.size(); ++i)
    result.labels[i] = seeds[i] < 0 ? seeds[i] : result.labels[i] + 1;
  // A given region term labels a pixel on its own merits, wherever it lies.
  if (!(options.region_weight > 0)) result.unreached = clear_unreached(grid, seeds, result.labels);
  return result;
}

}  // namespace graphopt
