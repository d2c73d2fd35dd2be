// Whether neighbours have nearby numbers, and a numbering in which they do.
//
// Only then can ranges of nodes be solved apart, and a search stay within the cache.
#pragma once

#include <optional>
#include <vector>

#include "base/executor.hpp"

namespace graphopt::detail {

/// How far apart the numbers of the edges' ends are.
class Spans {
 public:
  explicit Spans(Index nodes) : nodes_(nodes) {}

  void add(int tail, int head) {
    const Index span = std::abs(tail - head);
    longest_ = std::max(longest_, span);
    far_ += span > far_span();
    ++count_;
  }

  void operator+=(const Spans& other) {
    longest_ = std::max(longest_, other.longest_);
    far_ += other.far_;
    count_ += other.count_;
  }

  Index count() const { return count_; }
  Index far_span() const { return nodes_ / 8; }
  Index longest() const { return longest_; }
  Index usual() const { return 8 * far_ < count_ ? std::min(longest_, far_span()) : longest_; }

  bool may_gain_by_renumbering() const {
    constexpr Index kLeastNodes = 1 << 15;  // fewer fit the cache in any order
    return nodes_ >= kLeastNodes && 4 * far_ > count_;
  }

 private:
  Index nodes_;
  Index longest_ = 0;
  Index far_ = 0;
  Index count_ = 0;
};

struct Numbering {
  std::vector<int> places;  ///< each node's new number
  std::vector<int> starts;  ///< where its arcs then begin
  Spans spans;
};

/// Breadth first (Cuthill and McKee, 1969). Node i's neighbours are heads[starts[i]] onward. It
/// gives up once the front is so wide that most edges would still be long, as in a random graph.
std::optional<Numbering> number_locally(int nodes, const int* starts, const int* heads,
                                        Executor& executor);

}  // namespace graphopt::detail
