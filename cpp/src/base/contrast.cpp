#include "base/contrast.hpp"

#include <array>
#include <cmath>
#include <cstdint>
#include <cstring>

#include "base/stroke_gap.hpp"

namespace graphopt::detail {

Contrast::Contrast(const Image& image, const int* seeds) : image_(image), seeds_(seeds) {
  const Grid& grid = image.grid;
  require(image.channels >= 1, "image needs at least one channel");
  require(image.values || image.bytes || grid.size() == 0, "image has no values");
  check_on_grid("image", image.values, grid.shape(), image.channels);
  check_on_grid("image", image.bytes, grid.shape(), image.channels);
  require(image.spacing.empty() || length(image.spacing) == grid.axes(), detail::Named{"spacing"},
          " needs ", grid.axes(), " values, one for each axis, but has ", image.spacing.size());
  for (const double step : image.spacing) {
    require(step >= 1e-100 && step <= 1e100, detail::Named{"spacing"},
            " must be positive and finite, but holds ", step);
  }
  for (Index k = 0; !image.bytes && k < grid.size() * image.channels; ++k) {
    if (std::abs(image.values[k]) <= 1e140 || !includes(k / image.channels)) continue;
    refuse("image", position_in(grid.shape(), grid.axes(), k / image.channels), " is ",
           std::isnan(image.values[k]) ? "NaN" : "infinite or too large to square",
           "; replace it, or leave the pixel out with a negative seed or a mask");
  }
}

double Contrast::distance(int family) const {
  const int axes = image_.grid.axes();
  double square = 0;
  for (int axis = 0; axis < axes; ++axis) {
    const double step = image_.spacing.empty() ? 1 : image_.spacing[axis];
    square += std::pow(step * image_.grid.offset(family)[3 - axes + axis], 2);
  }
  return std::sqrt(square);
}

struct Contrast::Tally {
  static constexpr int kBins = 1024;  // each is two octaves of the square, so one of the step

  void add(double square) {
    std::uint64_t bits = 0;
    std::memcpy(&bits, &square, sizeof(bits));
    ++histogram[bits >> 53];
    sum += square;
    count += 1;
  }
  void operator+=(const Tally& other) {
    sum += other.sum;
    count += other.count;
    for (int bin = 0; bin < kBins; ++bin) histogram[bin] += other.histogram[bin];
  }
  double mean() const { return count > 0 ? sum / count : 0; }

  /// Just above the square of this rank from the top, or 0 if there are fewer that are not 0.
  double above_rank(Index rank) const {
    for (int bin = kBins - 1; bin > 0; --bin) {
      rank -= histogram[bin];
      if (rank <= 0) return std::ldexp(1.0, 2 * bin + 2 - 1023);
    }
    return 0;
  }

  double sum = 0;
  double count = 0;
  std::array<Index, kBins> histogram{};
};

template <class Counts>
Contrast::Tally Contrast::tally(Executor& executor, const Counts& counts) const {
  Tally total;
  for (int k = 0; k < image_.grid.families(); ++k) {
    const Family family(image_.grid, k);
    total += executor.sum_ranges(family.rows(), family.grain(), [&](Index begin, Index end, int) {
      Tally part;
      family.for_edges(begin, end, [&](Index /*edge*/, Index tail, Index head) {
        if (includes(tail, head) && counts(tail) && counts(head)) part.add(between(tail, head));
      });
      return part;
    });
  }
  return total;
}

std::vector<int> Contrast::pixels_standing_out(double square) const {
  std::vector<int> pixels;
  for (int k = 0; k < image_.grid.families(); ++k) {
    const Family family(image_.grid, k);
    family.for_edges(0, family.rows(), [&](Index /*edge*/, Index tail, Index head) {
      if (!includes(tail, head) || between(tail, head) <= square) return;
      pixels.insert(pixels.end(), {static_cast<int>(tail), static_cast<int>(head)});
    });
  }
  std::sort(pixels.begin(), pixels.end());
  pixels.erase(std::unique(pixels.begin(), pixels.end()), pixels.end());
  const auto blends_in = [&](int pixel) {
    int alike = 0;
    int unlike = 0;
    for_neighbours(image_.grid, pixel, [&](int other) {
      if (includes(other)) ++(between(pixel, other) > square ? unlike : alike);
    });
    return alike > 1 || alike >= unlike;
  };
  pixels.erase(std::remove_if(pixels.begin(), pixels.end(), blends_in), pixels.end());
  return pixels;
}

Contrast::Typical Contrast::typical(Executor& executor) const {
  const Tally all = tally(executor, [](Index /*pixel*/) { return true; });
  // The steepest edges are those left if a few pixels, or one in ten thousand, were hot.
  const Index suspects = 2 * image_.grid.families() * (5 + image_.grid.size() / 10000);
  const double steep = all.above_rank(suspects + 1);
  if (steep == 0 || all.above_rank(1) <= 16 * steep) return {all.mean(), {}};
  std::vector<int> hot = pixels_standing_out(16 * steep);
  if (hot.empty()) return {all.mean(), {}};
  std::vector<char> is_hot(image_.grid.size(), 0);
  for (const int pixel : hot) is_hot[pixel] = 1;
  return {tally(executor, [&](Index pixel) { return is_hot[pixel] == 0; }).mean(), std::move(hot)};
}

double Contrast::step_between_strokes(Executor& executor) const {
  const Lattice lattice = lattice_of(image_);
  const double step = StrokeGap(lattice, seeds_).typical_step(lattice, [this](Index a, Index b) {
    return includes(a, b) ? between(a, b) : -1;
  });
  return step > 0 ? step : std::sqrt(typical(executor).mean);
}

void check_beta(double beta) {
  require(beta >= 0 && beta < kInfinity, detail::Named{"beta"},
          " must be finite and not negative, but is ", beta);
}

int count_labels(const ArrayView<int>& seeds, Index size) {
  check_length("seeds", seeds, size);
  require(seeds != nullptr || size == 0, "seeds is null");
  const int labels = size > 0 ? *std::max_element(seeds.data(), seeds + size) : 0;
  require(labels > 0, "there are no seeds; give at least one of them a positive label");
  return labels;
}

}  // namespace graphopt::detail
