#include "segment/filters.hpp"

#include <Eigen/LU>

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

/// The least and the largest, of the leading rows and columns (Smith, 1961).
std::pair<float, float> extreme_eigenvalues(const Eigen::Matrix3f& matrix, Index size) {
  if (size < 3) {
    const float mean = (matrix(0, 0) + matrix(1, 1)) / 2, half = matrix(0, 0) - mean;
    const float radius = std::sqrt(half * half + matrix(0, 1) * matrix(0, 1));
    return {mean - radius, mean + radius};
  }
  const float mean = matrix.trace() / 3;
  const Eigen::Matrix3f rest = matrix - mean * Eigen::Matrix3f::Identity();
  const float radius = std::sqrt(rest.squaredNorm() / 6) + 1e-30F;
  const float angle = std::acos(std::clamp((rest / radius).determinant() / 2, -1.0F, 1.0F)) / 3;
  const float cosine = std::cos(angle), sine = std::sqrt(3 * (1 - cosine * cosine));
  return {mean - radius * (cosine + sine), mean + 2 * radius * cosine};
}

/// The lower envelope of parabolas, along one line of squared distances.
class Envelope {
 public:
  void apply(float* squares, int* nearest, Index count, Index stride, double spacing) {
    sites_.clear();
    const double scale = spacing * spacing;
    for (Index k = 0; k < count; ++k) {
      if (!(squares[k * stride] < kFar)) continue;
      Site site{static_cast<double>(k), squares[k * stride] / scale, -kInfinity,
                nearest != nullptr ? nearest[k * stride] : -1};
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
      if (nearest != nullptr) nearest[k * stride] = sites_[next].source;
    }
  }

  static constexpr float kFar = 1e30F;

 private:
  struct Site {
    double place, height, from;
    int source;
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
                                Executor& executor, std::vector<int>* nearest) {
  if (nearest != nullptr) nearest->resize(grid.size());
  for (int pixel = 0; nearest != nullptr && pixel < grid.size(); ++pixel)
    (*nearest)[pixel] = is_source[pixel] != 0 ? pixel : -1;
  std::vector<float> squares(grid.size());
  for (Index pixel = 0; pixel < grid.size(); ++pixel)
    squares[pixel] = is_source[pixel] != 0 ? 0 : Envelope::kFar;
  for (int axis = 0; axis < 3; ++axis) {
    const Index count = grid.shape[axis], stride = grid.strides()[axis];
    if (count == 1) continue;
    executor.for_ranges(grid.size() / count, 256, [&](Index begin, Index end, int /*thread*/) {
      executor.poll();
      Envelope envelope;
      for (Index line = begin; line < end; ++line) {
        const Index first = line / stride * stride * count + line % stride;
        envelope.apply(&squares[first], nearest != nullptr ? &(*nearest)[first] : nullptr, count,
                       stride, grid.spacing[axis]);
      }
    });
  }
  for (float& square : squares) square = std::sqrt(square);
  return squares;
}

// A neighbour that is beyond the border, or left out, has the pixel's own value.
Derivatives derivatives_of(const Raster& grid, const std::vector<float>& values,
                           Executor& executor) {
  Derivatives found{values, values, values};
  std::vector<int> axes;
  for (int axis = 0; axis < 3; ++axis)
    if (grid.shape[axis] > 1) axes.push_back(axis);
  const Place strides = grid.strides();
  const Index width = grid.shape[2], count = length(axes);
  executor.for_ranges(
      grid.size() / width, (1 << 14) / width + 1, [&](Index begin, Index end, int /*thread*/) {
        executor.poll();
        for (Index row = begin; row < end; ++row) {
          Place at = grid.place(row * width);
          for (Index pixel = row * width; at[2] < width; ++at[2], ++pixel) {
            const auto value = [&](Index step) {
              return grid.includes(pixel + step) ? values[pixel + step] - values[pixel] : 0;
            };
            Eigen::Matrix3f hessian = Eigen::Matrix3f::Zero();
            Place ahead{}, behind{};
            std::array<float, 3> rates{};
            float square = 0;
            for (Index a = 0; a < count; ++a) {
              ahead[a] = at[axes[a]] + 1 < grid.shape[axes[a]] ? strides[axes[a]] : 0;
              behind[a] = at[axes[a]] > 0 ? -strides[axes[a]] : 0;
              rates[a] = static_cast<float>(1 / grid.spacing[axes[a]]);
              const float next = value(ahead[a]), last = value(behind[a]),
                          slope = (next - last) * rates[a] / 2;
              square += slope * slope;
              hessian(a, a) = (next + last) * rates[a] * rates[a];
              for (Index b = 0; b < a; ++b) {
                hessian(a, b) = hessian(b, a) =
                    rates[a] * rates[b] / 4 *
                    (value(ahead[a] + ahead[b]) + value(behind[a] + behind[b]) -
                     value(ahead[a] + behind[b]) - value(behind[a] + ahead[b]));
              }
            }
            found.slope[pixel] = std::sqrt(square);
            std::tie(found.ridge[pixel], found.valley[pixel]) = extreme_eigenvalues(hessian, count);
          }
        }
      });
  return found;
}

}  // namespace graphopt::detail
