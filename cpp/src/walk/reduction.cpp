#include "walk/reduction.hpp"

namespace graphopt::detail {

std::optional<Reduction> Reduction::of(const Laplacian& full, Executor& executor) {
  // A kept node's place is its new number, and an eliminated one's is ~(its star's number).
  Buffer<int> place(full.size);
  int kept = 0;
  int stars = 0;
  for (int i = 0; i < full.size; ++i) {
    bool free = full.entries_in(i, i + 1) <= kMostNeighbours;
    if (free)
      full.for_neighbours(i, [&](int j, double /*weight*/) { free &= j > i || place[j] >= 0; });
    place[i] = free ? ~stars++ : kept++;
  }
  if (stars < full.size / 4) return {};

  Reduction reduction;
  reduction.kept_ = Buffer<int>(kept);
  reduction.stars_ = Buffer<Star>(stars);
  executor.for_ranges(full.size, 1 << 15, [&](Index begin, Index end, int /*thread*/) {
    executor.poll();
    for (auto i = static_cast<int>(begin); i < end; ++i) {
      if (place[i] >= 0) {
        reduction.kept_[place[i]] = i;
        continue;
      }
      Star& star = reduction.stars_[~place[i]] = {i, 0, {}, {}, full.inverse_degree[i]};
      full.for_neighbours(i, [&](int j, double weight) {
        star.neighbours[star.count] = place[j];
        star.shares[star.count++] = weight * star.inverse_degree;
      });
    }
  });

  const auto room = [&](Index begin, Index end) {
    Index total = 0;
    for (Index k = begin; k < end; ++k)
      total += full.entries_in(reduction.kept_[k], reduction.kept_[k] + 1);
    return (kMostNeighbours - 1) * total;
  };
  reduction.graph_ = Laplacian(kept, executor, room, [&](int k, RowSum& row) {
    const int i = reduction.kept_[k];
    double ground = full.ground[i];
    full.for_neighbours(i, [&](int j, double weight) {
      if (place[j] >= 0) return row.add(place[j], weight);
      const Star& star = reduction.stars_[~place[j]];
      ground += weight * star.inverse_degree * full.ground[j];
      for (int n = 0; n < star.count; ++n) {
        if (star.neighbours[n] != k) row.add(star.neighbours[n], weight * star.shares[n]);
      }
    });
    return ground;
  });
  return reduction;
}

}  // namespace graphopt::detail
