#include "walk/grid/patches.hpp"

#include "walk/grid/block_merger.hpp"

namespace graphopt::detail {
namespace {

std::vector<Patch> find_patches(const Board& board, int* members, std::vector<Patches::Slab>& slabs,
                                Executor& executor) {
  const Grid::Triple extents = BlockMerger::extents(board), &shape = board.shape();
  const Index plane = board.strides()[0];
  const Index thickness = extents[0] * (1 + (1 << 14) / (extents[0] * plane));
  std::vector<std::vector<Patch>> found((shape[0] + thickness - 1) / thickness);
  executor.for_ranges(shape[0], thickness, [&](Index begin, Index end, int /*thread*/) {
    BlockMerger merger(board);
    auto next = static_cast<int>(begin * plane);
    std::vector<Patch> own;
    for (Index z = begin; z < end; z += extents[0]) {
      for (Index y = 0; y < shape[1]; y += extents[1]) {
        executor.poll();
        for (Index x = 0; x < shape[2]; x += extents[2])
          merger.merge({z, y, x}, members, next, own);
      }
    }
    found[begin / thickness] = std::move(own);
  });
  std::vector<Patch> patches;
  const auto first_black = [&](Index slab) {
    return static_cast<int>((std::min(slab * thickness, shape[0]) * plane + 1) / 2);
  };
  for (Index k = 0; k < length(found); ++k) {
    const auto first = static_cast<int>(patches.size());
    patches.insert(patches.end(), found[k].begin(), found[k].end());
    slabs.push_back({first_black(k), first_black(k + 1), first, static_cast<int>(patches.size())});
  }
  return patches;
}

/// The sum of the edges between two patches overstates how well their middles are joined, so it is
/// put in series with their own resistance.
double eased(double weight, double resistance) {
  constexpr double kMostEasing = 3;  // the smoothing could not absorb larger steps
  return weight / std::min(1 + weight * resistance, kMostEasing);
}

/// A red pixel that is free, but in no patch, is eliminated exactly: its neighbours are joined.
template <class Add>
void add_through_red(const Stencil& red, Index k, double weight, const int* of_black,
                     const Add& add) {
  double degree = 0;
  for (int arc = 0; arc < red.degree; ++arc) degree += red.weights[arc][k];
  for (int arc = 0; arc < red.degree; ++arc) {
    if (red.weights[arc][k] > 0)
      add(of_black[k + red.steps[arc]], weight * red.weights[arc][k] / degree);
  }
}

/// The coarse graph's rows, gathered before their lengths are known.
struct Rows {
  std::vector<int> starts{0}, neighbours;
  std::vector<double> weights, grounds;
};

/// Calls add(number, weight) for each way out of a patch, where 0 is the ground.
template <class Add>
void for_exits(const Board& board, const std::array<int*, 2>& numbers, int own, const int* first,
               const int* last, const Add& add) {
  const Stencil& red = board.stencil(kRed);
  for (; first < last; ++first) {
    const int colour = *first & 1, k = *first >> 1;
    const Stencil& stencil = board.stencil(colour);
    for (int arc = 0; arc < stencil.degree; ++arc) {
      const Index j = k + stencil.steps[arc];
      const int other = numbers[1 - colour][j];
      if (other == own) continue;
      const double weight = stencil.weights[arc][k];
      if (weight == 0) continue;
      const bool is_loose = other == 0 && colour == kBlack && red.inverse_degree[j] > 0;
      is_loose ? add_through_red(red, j, weight, numbers[kBlack], add) : add(other, weight);
    }
  }
}

}  // namespace

Patches::Patches(const Board& board, Executor& executor) : of(board.field<int>()) {
  constexpr Index kGrain = 1 << 11, kMostExitsAPixel = 36;
  Buffer<int> members(board.shape()[0] * board.strides()[0]);
  const std::vector<Patch> patches = find_patches(board, members.data(), slabs, executor);
  const auto count = static_cast<int>(patches.size());
  const Field<int> of_red = board.field<int>();
  const std::array<int*, 2> numbers{of.data(), of_red.data()};
  executor.for_ranges(count, kGrain, [&](Index begin, Index end, int /*thread*/) {
    for (Index p = begin; p < end; ++p)
      for (int m = patches[p].begin; m < patches[p].end; ++m)
        numbers[members[m] & 1][members[m] >> 1] = static_cast<int>(p + 1);
  });

  std::vector<Rows> pieces((count + kGrain - 1) / kGrain);
  PerThread<RowSum> sums(executor, count);
  executor.for_ranges(count, kGrain, [&](Index begin, Index end, int thread) {
    executor.poll();
    RowSum& row = sums[thread];
    Rows rows;
    for (auto p = static_cast<int>(begin); p < end; ++p) {
      const Patch& patch = patches[p];
      const double resistance = patch.resistance;
      row.hide(0);
      row.hide(p + 1);
      row.add_all(kMostExitsAPixel * Index{patch.end - patch.begin}, [&](const auto& add) {
        for_exits(board, numbers, p + 1, members.data() + patch.begin, members.data() + patch.end,
                  add);
      });
      row.take_hidden(p + 1);
      rows.grounds.push_back(eased(row.take_hidden(0), resistance));
      for (int k = 0, links = row.close(); k < links; ++k) {
        const int other = row.node(k) - 1;
        rows.neighbours.push_back(other);
        rows.weights.push_back(eased(row.weight(k), resistance + patches[other].resistance));
      }
      rows.starts.push_back(static_cast<int>(rows.neighbours.size()));
    }
    pieces[begin / kGrain] = std::move(rows);
  });

  const auto room = [&](Index begin, Index end) {
    Index total = 0;
    for (Index k = begin / kGrain; k * kGrain < end; ++k) total += pieces[k].starts.back();
    return total;
  };
  graph = Laplacian(count, executor, room, [&](int p, RowSum& row) {
    const Rows& rows = pieces[p / kGrain];
    for (int k = rows.starts[p % kGrain]; k < rows.starts[p % kGrain + 1]; ++k)
      row.add_distinct(rows.neighbours[k], rows.weights[k]);
    return rows.grounds[p % kGrain];
  });
}

}  // namespace graphopt::detail
