// The pass over all pairs of a wide table, in tiles that can be screened anywhere.
#pragma once

#include "base/jobs.hpp"
#include "data/product_screen.hpp"

namespace graphopt::detail {

struct TileJob {
  static constexpr JobKind kKind = JobKind::kTile;
  using Task = std::vector<int>;  ///< where two strips of columns begin and end
  using Result = ScreenedPairs;   ///< in the table's numbering

  Result run(const Task& ends, Executor& executor) const;

  double threshold = 0;
  Link link = Link::kIdentity;
  Vector scales;
  BorrowedMatrix columns;
};

inline void fields(Archive& archive, TileJob& x) {
  archive(x.threshold, x.link, x.scales, x.columns);
}
inline void fields(Archive& archive, SymmetricEntry& x) { archive(x.row, x.col, x.value); }
inline void fields(Archive& archive, ScreenedPairs& x) { archive(x.bounds, x.complete); }

/// Tiles that cover every pair once.
std::vector<TileJob::Task> tiles_of(Index columns);

}  // namespace graphopt::detail
