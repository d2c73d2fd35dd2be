#include "walk/grid/patches.hpp"

namespace graphopt::detail {
namespace {

constexpr Index kPatchGrain = 1 << 11;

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

}  // namespace

PatchMembers::PatchMembers(const Board& board, Executor& executor)
    : places(board.shape()[0] * board.strides()[0]),
      numbers{board.field<int>(), board.field<int>()},
      depths{board.field<float>(), board.field<float>()} {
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
        for (Index x = 0; x < shape[2]; x += extents[2]) {
          merger.merge({z, y, x}, places.data(), next, own);
          merger.find_depths(depths);
        }
      }
    }
    found[begin / thickness] = std::move(own);
  });
  const auto first_black = [&](Index slab) {
    return static_cast<int>((std::min(slab * thickness, shape[0]) * plane + 1) / 2);
  };
  for (Index k = 0; k < length(found); ++k) {
    const auto first = static_cast<int>(patches.size());
    patches.insert(patches.end(), found[k].begin(), found[k].end());
    slabs.push_back({first_black(k), first_black(k + 1), first, static_cast<int>(patches.size())});
  }
  executor.for_ranges(length(patches), kPatchGrain, [&](Index begin, Index end, int /*thread*/) {
    for (Index p = begin; p < end; ++p)
      for (int m = patches[p].begin; m < patches[p].end; ++m)
        numbers[places[m] & 1][places[m] >> 1] = static_cast<int>(p + 1);
  });
}

Laplacian patch_graph(const Board& board, const PatchMembers& members, Executor& executor) {
  constexpr Index kGrain = kPatchGrain, kMostExitsAPixel = 36;
  const std::vector<Patch>& patches = members.patches;
  const auto count = static_cast<int>(patches.size());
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
        const auto is_other = [p](int number) { return number != p + 1; };
        members.for_exits(board, p, is_other,
                          [&](int /*place*/, int other, double weight, Index beyond) {
                            other == 0 && board.is_free(beyond)
                                ? add_through_red(board.stencil(kRed), beyond >> 1, weight,
                                                  members.numbers[kBlack].data(), add)
                                : add(other, weight);
                          });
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
  return Laplacian(count, executor, room, [&](int p, RowSum& row) {
    const Rows& rows = pieces[p / kGrain];
    for (int k = rows.starts[p % kGrain]; k < rows.starts[p % kGrain + 1]; ++k)
      row.add_distinct(rows.neighbours[k], rows.weights[k]);
    return rows.grounds[p % kGrain];
  });
}

}  // namespace graphopt::detail
