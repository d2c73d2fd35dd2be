#include "segment/filters.hpp"

#include "graphopt/base/matrix.hpp"

namespace graphopt::detail {
namespace {

using FloatRun = Eigen::Map<Eigen::ArrayXf>;

void blur_along(const Raster& grid, int axis, int depth, double sigma, std::vector<float>& values,
                Executor& executor) {
  constexpr double kReach = 2.5, kLeastSigma = 0.3;  // beyond these the weights are negligible
  const Index count = grid.shape[axis], inner = grid.strides()[axis] * depth;
  if (count == 1 || sigma < kLeastSigma) return;
  const Index radius = std::min<Index>(std::lrint(std::ceil(kReach * sigma)), count - 1);
  Eigen::ArrayXf weights = Eigen::ArrayXf::NullaryExpr(radius + 1, [&](Index k) {
    return static_cast<float>(std::exp(-std::pow(k / sigma, 2) / 2));
  });
  weights /= 2 * weights.sum() - weights[0];
  std::vector<float> blurred(values.size());
  const auto mirrored = [count](Index k) {
    return k < 0 ? -k - 1 : k < count ? k : 2 * count - k - 1;
  };
  constexpr Index kValuesPerPiece = 1 << 15;
  const Index rows = length(values) / inner;
  // Along the last axis a whole line is one run, and along the others each row is.
  const Index grain = count * std::max<Index>(kValuesPerPiece / (count * inner), 1);
  executor.for_ranges(rows, axis == 2 ? grain : kValuesPerPiece / inner + 1,
                      [&](Index begin, Index end, int /*thread*/) {
                        executor.poll();
                        for (Index row = begin, run = 1; row < end; row += run) {
                          const Index k = row % count, line = row - k;
                          const bool is_inside = k >= radius && k + radius < count;
                          run = is_inside && axis == 2 ? count - radius - k : 1;
                          const auto source = [&](Index step) {
                            return FloatRun(&values[(line + mirrored(k + step)) * inner],
                                            run * inner);
                          };
                          FloatRun sum(&blurred[row * inner], run * inner);
                          sum = weights[0] * source(0);
                          for (Index step = 1; step <= radius; ++step)
                            sum += weights[step] * (source(-step) + source(step));
                        }
                      });
  values.swap(blurred);
}

/// The lower envelope of parabolas, along one line of squared distances.
class Envelope {
 public:
  void apply(float* squares, Index count, Index stride, double spacing) {
    sites_.clear();
    const double scale = spacing * spacing;
    for (Index k = 0; k < count; ++k) {
      if (!(squares[k * stride] < kFar)) continue;
      Site site{static_cast<double>(k), squares[k * stride] / scale, -kInfinity};
      for (; !sites_.empty(); sites_.pop_back()) {
        const Site& last = sites_.back();
        site.from =
            ((site.height - last.height) / (site.place - last.place) + site.place + last.place) / 2;
        if (site.from > last.from) break;
      }
      sites_.push_back(site);
    }
    for (Index k = 0, next = 0; k < count && !sites_.empty(); ++k) {
      while (next + 1 < length(sites_) && sites_[next + 1].from <= k) ++next;
      const double gap = k - sites_[next].place;
      squares[k * stride] = static_cast<float>((gap * gap + sites_[next].height) * scale);
    }
  }

  static constexpr float kFar = 1e30F;

 private:
  struct Site {
    double place, height, from;
  };
  std::vector<Site> sites_;
};

}  // namespace

void gaussian_blur(const Raster& grid, int depth, double sigma, std::vector<float>& values,
                   Executor& executor) {
  const auto blur = [&](int own_depth, std::vector<float>& own) {
    for (int axis = 0; axis < 3; ++axis)
      blur_along(grid, axis, own_depth, sigma / grid.spacing[axis], own, executor);
  };
  if (std::find(grid.zones.begin(), grid.zones.end(), Zone::kLeftOut) == grid.zones.end())
    return blur(depth, values);
  std::vector<float> shares(grid.size());
  for (Index pixel = 0; pixel < grid.size(); ++pixel) {
    shares[pixel] = grid.includes(pixel) ? 1 : 0;
    FloatRun(&values[pixel * depth], depth) *= shares[pixel];
  }
  blur(depth, values);
  blur(1, shares);
  for (Index pixel = 0; pixel < grid.size(); ++pixel)
    FloatRun(&values[pixel * depth], depth) *= grid.includes(pixel) ? 1 / shares[pixel] : 0;
}

double white_noise(const Raster& raster) {
  // Second differences cancel slopes, and their median passes over outlines.
  constexpr double kMedianOfChiSquare = 0.455, kGain = 6;
  constexpr Index kSample = 4000;
  const Place axes = axes_to_halve(raster);
  const int axis = axes[2] != 0 ? 2 : axes[1] != 0 ? 1 : 0;
  const Index stride = raster.strides()[axis];
  double total = 0;
  for (int c = 0; c < raster.depth; ++c) {
    std::vector<float> squares;
    for (Index pixel = stride; pixel + stride < raster.size();
         pixel += raster.size() / kSample * 2 + 1) {
      if (!raster.includes(pixel - stride) || !raster.includes(pixel) ||
          !raster.includes(pixel + stride))
        continue;
      const float bend =
          raster.at(pixel - stride)[c] - 2 * raster.at(pixel)[c] + raster.at(pixel + stride)[c];
      squares.push_back(bend * bend);
    }
    if (squares.empty()) break;
    const auto middle = squares.begin() + length(squares) / 2;
    std::nth_element(squares.begin(), middle, squares.end());
    total += *middle / (kMedianOfChiSquare * kGain);
  }
  return total;
}

std::vector<float> distances_to(const Raster& grid, const std::vector<std::uint8_t>& is_source,
                                Executor& executor) {
  std::vector<float> squares(grid.size());
  for (Index pixel = 0; pixel < grid.size(); ++pixel)
    squares[pixel] = is_source[pixel] != 0 ? 0 : Envelope::kFar;
  for (int axis = 0; axis < 3; ++axis) {
    const Index count = grid.shape[axis], stride = grid.strides()[axis];
    if (count == 1) continue;
    executor.for_ranges(grid.size() / count, 256, [&](Index begin, Index end, int /*thread*/) {
      executor.poll();
      Envelope envelope;
      for (Index line = begin; line < end; ++line)
        envelope.apply(&squares[line / stride * stride * count + line % stride], count, stride,
                       grid.spacing[axis]);
    });
  }
  for (float& square : squares) square = std::sqrt(square);
  return squares;
}

}  // namespace graphopt::detail
