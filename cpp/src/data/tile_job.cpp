#include "data/tile_job.hpp"

namespace graphopt::detail {

ScreenedPairs TileJob::run(const Task& ends, Executor& executor) const {
  const bool is_diagonal = ends[0] == ends[2];
  std::vector<int> chosen;
  for (int strip = 0; strip < (is_diagonal ? 2 : 4); strip += 2)
    for (int j = ends[strip]; j < ends[strip + 1]; ++j) chosen.push_back(j);
  ScreenedPairs found =
      pairs_above(Matrix(columns.view()(Eigen::all, chosen)), link, scales(chosen), threshold,
                  is_diagonal ? 0 : ends[1] - ends[0], executor);
  for (SymmetricEntry& pair : found.bounds)
    std::tie(pair.row, pair.col) = std::minmax(chosen[pair.row], chosen[pair.col]);
  return found;
}

std::vector<TileJob::Task> tiles_of(Index columns) {
  // Each task rounds its own columns. At this width that costs a tenth of their products.
  constexpr Index kWidth = 12000;
  const Index strips = std::min(std::max<Index>((columns + kWidth - 1) / kWidth, 2), columns);
  const auto start = [&](Index strip) { return static_cast<int>(columns * strip / strips); };
  std::vector<TileJob::Task> tiles;
  for (Index a = 0; a < strips; ++a)
    for (Index b = a; b < strips; ++b)
      tiles.push_back({start(a), start(a + 1), start(b), start(b + 1)});
  return tiles;
}

}  // namespace graphopt::detail
