#include "walk/reduction.hpp"

namespace graphopt::detail {
namespace {

/// Whether a good part of a sample of edges joins nodes with distant numbers.
bool is_scattered(const Laplacian& graph) {
  Index near = 0;
  Index far = 0;
  for (int i = 0; i < graph.size; i += 1 + graph.size / 500) {
    graph.for_neighbours(i,
                         [&](int j, double) { ++(std::abs(i - j) > graph.size / 8 ? far : near); });
  }
  return graph.size > 4096 && 3 * far > near;
}

/// Renumbers the nodes whose place is not negative.
void number_breadth_first(const Laplacian& graph, Buffer<int>& place) {
  Buffer<int> queue(graph.size + 1);
  std::vector<char> seen(graph.size, 0);
  int found = 0;
  const auto visit = [&](int j, double /*weight*/) {
    queue[found] = j;
    found += 1 - std::exchange(seen[j], 1);
  };
  for (int next = 0, root = 0, number = 0; next < graph.size; ++next) {
    while (next == found) visit(root++, 0);
    graph.prefetch(queue[std::min(next + 8, found - 1)], queue[std::min(next + 4, found - 1)]);
    if (place[queue[next]] >= 0) place[queue[next]] = number++;
    graph.for_neighbours(queue[next], visit);
  }
}

}  // namespace

std::optional<Reduction> Reduction::apply(Laplacian& graph, bool may_eliminate,
                                          Executor& executor) {
  const Laplacian& full = graph;
  // A kept node's place is its new number, and an eliminated one's is ~(its star's number).
  Buffer<int> place(full.size);
  int kept = 0;
  int stars = 0;
  Index longest_row = 0;
  for (int i = 0; i < full.size; ++i) {
    longest_row = std::max(longest_row, full.entries_in(i, i + 1));
    bool free = may_eliminate && full.entries_in(i, i + 1) <= kMostNeighbours;
    if (free)
      full.for_neighbours(i, [&](int j, double /*weight*/) { free &= j > i || place[j] >= 0; });
    place[i] = free ? ~stars++ : kept++;
  }
  const bool scattered = is_scattered(full);
  if (stars < full.size / 4) {
    if (!scattered) return {};
    std::fill(place.begin(), place.end(), 0);
    kept += std::exchange(stars, 0);
  }
  if (scattered) number_breadth_first(full, place);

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
    return stars > 0 ? (kMostNeighbours - 1) * total : total;
  };
  Laplacian reduced(kept, executor, room, [&](int k, RowSum& row) {
    const int i = reduction.kept_[k];
    full.prefetch(reduction.kept_[std::min(k + 8, kept - 1)],
                  reduction.kept_[std::min(k + 4, kept - 1)]);
    double ground = full.ground[i];
    row.hide(k);
    row.add_all(kMostNeighbours * full.entries_in(i, i + 1), [&](const auto& add) {
      full.for_neighbours(i, [&](int j, double weight) {
        if (place[j] >= 0) return add(place[j], weight);
        const Star& star = reduction.stars_[~place[j]];
        ground += weight * (star.inverse_degree * full.ground[j]);
        for (int n = 0; n < star.count; ++n) add(star.neighbours[n], weight * star.shares[n]);
      });
    });
    row.take_hidden(k);
    return ground;
  });
  // Each new value is a sum of positive terms, each made of two old values and a degree.
  const auto roundings = static_cast<double>(longest_row + kMostNeighbours + 3);
  reduced.weight_error =
      3 * full.weight_error + roundings * std::numeric_limits<double>::epsilon() / 2;
  graph = std::move(reduced);
  return reduction;
}

}  // namespace graphopt::detail
