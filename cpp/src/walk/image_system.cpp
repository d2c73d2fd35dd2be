#include "walk/image_system.hpp"

namespace graphopt::detail {
namespace {

/// Each pixel holds the weight to its next neighbour along each axis, or 0 if it has none.
class PixelGraph {
 public:
  PixelGraph(const PixelWeights& image, Executor& executor)
      : size_(static_cast<int>(image.grid.size())), axes_(image.grid.axes()) {
    const Contrast& contrast = image.contrast;
    for (int axis = 0; axis < axes_; ++axis) {
      const Family family(image.grid, axis);
      const Falloff falloff = image.falloffs[axis];
      steps_[axis] = static_cast<int>(family.step);
      Buffer<double>& weights = weights_[axis] = Buffer<double>(size_, 0.0);
      executor.for_ranges(family.rows(), family.grain(), [&](Index begin, Index end, int) {
        executor.poll();
        family.for_edges(begin, end, [&](Index /*edge*/, Index tail, Index head) {
          if (!contrast.includes(tail, head)) return;
          weights[tail] = falloff(contrast.between(tail, head));
        });
      });
    }
  }

  int size() const { return size_; }
  int degree(int /*pixel*/) const { return 2 * axes_; }

  template <class Visit>
  void for_neighbours(int pixel, const Visit& visit) const {
    for (int axis = 0; axis < axes_; ++axis) {
      const int before = pixel - steps_[axis];
      if (before >= 0 && weights_[axis][before] > 0) visit(before, weights_[axis][before]);
      if (weights_[axis][pixel] > 0) visit(pixel + steps_[axis], weights_[axis][pixel]);
    }
  }

 private:
  int size_;
  int axes_;
  std::array<int, 3> steps_{};
  std::array<Buffer<double>, 3> weights_;
};

}  // namespace

Buffer<std::uint8_t> free_pixels(const Grid& grid, const int* seeds) {
  const auto size = static_cast<int>(grid.size());
  const bool connected = std::none_of(seeds, seeds + size, [](int seed) { return seed < 0; });
  return free_nodes(size, seeds, connected, [&](int pixel, const auto& visit) {
    for (int axis = 2, step = 1; axis >= 0; step *= static_cast<int>(grid.shape()[axis--])) {
      const auto extent = static_cast<int>(grid.shape()[axis]), at = pixel / step % extent;
      if (at > 0) visit(pixel - step);
      if (at + 1 < extent) visit(pixel + step);
    }
  });
}

Dirichlet image_system(const PixelWeights& weights, const int* seeds, const std::uint8_t* is_free,
                       Executor& executor) {
  return assemble(PixelGraph(weights, executor), seeds, is_free, executor);
}

}  // namespace graphopt::detail
