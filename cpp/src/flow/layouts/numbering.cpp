#include "flow/layouts/numbering.hpp"

namespace graphopt::detail {

std::optional<Numbering> number_locally(int nodes, const int* starts, const int* heads,
                                        Executor& executor) {
  constexpr int kAhead = 8;  // nodes, whose arcs are fetched while earlier ones are read
  Numbering result{std::vector<int>(nodes, -1), std::vector<int>(nodes), Spans(nodes)};
  std::vector<int>& places = result.places;
  std::vector<int> order(nodes + 2 * kAhead);
  int found = 0, unseen = 0, arcs = 0;
  for (int place = 0; place < nodes; ++place) {
    if (place % 65536 == 0) executor.poll();
    if (place == found) {
      while (places[unseen] >= 0) ++unseen;
      places[order[found] = unseen] = found;
      ++found;
    }
    if (found - place > result.spans.far_span()) return {};
    __builtin_prefetch(starts + order[place + 2 * kAhead]);
    __builtin_prefetch(heads + starts[order[place + kAhead]]);
    const int i = order[place];
    result.starts[i] = arcs;
    arcs += starts[i + 1] - starts[i];
    for (int arc = starts[i]; arc < starts[i + 1]; ++arc) {
      int& next = places[heads[arc]];
      order[found] = heads[arc];
      next = next < 0 ? found : next;
      found += next == found;
    }
    result.spans.add(place, found - 1);  // no arc from here is longer
  }
  return result;
}

}  // namespace graphopt::detail
