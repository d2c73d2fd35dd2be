#include "walk/grid/board.hpp"

#include "graphopt/base/matrix.hpp"

namespace graphopt::detail {

Board::Board(const PixelWeights& weights, const std::uint8_t* is_free, Executor& executor)
    : executor_(executor), shape_(weights.grid.shape()) {
  std::array<int, 3> given_axis{0, 1, 2};
  pixel_strides_ = {shape_[1] * shape_[2], shape_[2], 1};
  if (shape_[1] > shape_[0] && shape_[0] < 64) {  // the threads share out the first axis
    std::swap(shape_[0], shape_[1]);
    std::swap(pixel_strides_[0], pixel_strides_[1]);
    std::swap(given_axis[0], given_axis[1]);
  }
  strides_ = {(shape_[1] | 1) * (shape_[2] | 1), shape_[2] | 1, 1};
  checked_int((shape_[0] + 2) * strides_[0], "pixels");
  size_ = padded(static_cast<int>(shape_[0] * strides_[0] / 2 + 1));
  margin_ = padded(static_cast<int>(strides_[0] / 2 + 1));
  grain_ = kPiece * std::clamp<Index>(size_ / (8 * kPiece), 8, 128);
  arc_along_ = {2, 4, 0};

  // An even arc leads from black forward, and so from red backward.
  for (int axis = 0; axis < 3; ++axis) {
    if (axis == 1 && shape_[1] == 1) continue;
    for (const int back : {0, 1}) {
      const int arc = arc_along_[axis] + back;
      const Index step = back == 0 ? (strides_[axis] - 1) / 2 : -(strides_[axis] + 1) / 2;
      weights_[arc] = field<float>();
      remainders_[arc] = field<float>();
      stencils_[kBlack].weights[arc] = weights_[arc].data();
      stencils_[kBlack].remainders[arc] = remainders_[arc].data();
      stencils_[kBlack].steps[arc] = step;
      stencils_[kRed].weights[arc] = weights_[arc].data() - step;
      stencils_[kRed].remainders[arc] = remainders_[arc].data() - step;
      stencils_[kRed].steps[arc] = -step;
    }
    if (shape_[axis] > 1)
      set_weights(weights, axis, weights.falloffs[given_axis[axis] + weights.grid.axes() - 3]);
  }

  for (const int colour : {kBlack, kRed}) {
    inverse_degrees_[colour] = field<float>();
    stencils_[colour].inverse_degree = inverse_degrees_[colour].data();
    stencils_[colour].degree = shape_[1] == 1 ? 4 : 6;
  }
  for_lines([&](Index place, Index pixel, const Grid::Triple& /*at*/) {
    for (const Index first : {0, 1}) {
      const Stencil stencil = stencils_[(place + first) & 1];
      float* out = inverse_degrees_[(place + first) & 1].data();
      for (Index x = first, k = (place + first) / 2; x < shape_[2]; x += 2, ++k) {
        double degree = 0;
        for (int arc = 0; arc < stencil.degree; ++arc) degree += stencil.weights[arc][k];
        out[k] = is_free[pixel + x] != 0 ? static_cast<float>(1 / degree) : 0;
      }
    }
  });
}

void Board::set_weights(const PixelWeights& weights, int axis, const Falloff& falloff) {
  constexpr Index kRun = 256;
  const Index next = pixel_strides_[axis], edges = shape_[2] - (axis == 2 ? 1 : 0);
  for_lines([&](Index place, Index pixel, const Grid::Triple& at) {
    if (at[axis] + 1 == shape_[axis]) return;
    const Contrast contrast = weights.contrast;
    Eigen::Array<double, Eigen::Dynamic, 1, 0, kRun> run;
    for (Index begin = 0; begin < edges; begin += kRun, place += kRun, pixel += kRun) {
      run.resize(std::min(kRun, edges - begin));
      for (Index x = 0; x < run.size(); ++x)
        run[x] = falloff.rate * contrast.between(pixel + x, pixel + x + next);
      if (falloff.is_gaussian) {
        run = falloff.scale * ((-run.min(Falloff::kSteepest)).exp() + falloff.floor);
      } else {
        run = falloff.scale * ((1 + run).square().inverse() + falloff.floor);
      }
      for (const Index first : {0, 1}) {
        const Index is_red = (place + first) & 1, arc = arc_along_[axis] + is_red;
        const Index black = (place + first + is_red * strides_[axis]) / 2;
        float *high = &weights_[arc][black], *low = &remainders_[arc][black];
        for (Index x = first; x < run.size(); x += 2, ++high, ++low) {
          const double weight = contrast.includes(pixel + x, pixel + x + next) ? run[x] : 0;
          *high = static_cast<float>(weight);
          *low = static_cast<float>(weight - *high);
        }
      }
    }
  });
}

}  // namespace graphopt::detail
