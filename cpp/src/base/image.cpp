#include "graphopt/base/image.hpp"

#include <cmath>

#include "base/contrast.hpp"

namespace graphopt {

ImageWeights image_weights(const Image& image, double beta, const ArrayView<int>& seeds,
                           const Control& control) {
  using namespace detail;
  check_on_grid("seeds", seeds, image.grid.shape());
  Executor executor(control);
  const Contrast contrast(image, seeds);
  if (std::isnan(beta)) {
    const double mean = contrast.typical(executor).mean;
    beta = mean > 1e-300 ? 1 / (2 * mean) : 0;
  }
  check_beta(beta);
  ImageWeights result{GridValues(image.grid.families()), beta};
  for (int k = 0; k < image.grid.families(); ++k) {
    const Family family(image.grid, k);
    const double closeness = 1 / contrast.distance(k);
    std::vector<double>& weights = result.weights[k];
    weights.resize(image.grid.family_size(k));
    executor.for_ranges(family.rows(), family.grain(), [&](Index begin, Index end, int /*thread*/) {
      executor.poll();
      family.for_edges(begin, end, [&](Index edge, Index tail, Index head) {
        if (!contrast.includes(tail, head)) return;
        weights[edge] = closeness * std::exp(-beta * contrast.between(tail, head));
      });
    });
  }
  return result;
}

}  // namespace graphopt
