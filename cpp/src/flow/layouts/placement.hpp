// Where each edge's two arcs go, when each node's arcs lie together in the order of their edges.
//
// Each thread counts a part of the edges, and later places the same part. The result does not
// depend on the number of parts.
#pragma once

#include <utility>

#include "base/memory.hpp"
#include "flow/layouts/numbering.hpp"

namespace graphopt::detail {

class Placement {
 public:
  /// ends(e) gives edge e's tail and head. A loop gets no arcs.
  template <class Ends>
  Placement(Index nodes, Index edges, const Ends& ends, Executor& executor)
      : nodes_(nodes),
        edges_(edges),
        parts_(std::clamp<Index>(edges / kLeastEdges, 1, std::min(executor.threads(), kMostParts))),
        spans_(nodes) {
    require_room(4.0 * parts_ * nodes, "use fewer", "a network of ", nodes, " nodes");
    cursors_ = Buffer<int>(parts_ * nodes);
    std::vector<Spans> spans(parts_, spans_);
    executor.for_each(parts_, [&, ends](Index part, int /*thread*/) {
      int* counts = cursors_.data() + part * nodes;
      std::fill_n(counts, nodes, 0);
      Spans own(nodes);
      for_edges(part, ends, executor, [&](Index /*e*/, int tail, int head) {
        ++counts[tail];
        ++counts[head];
        own.add(tail, head);
      });
      spans[part] = own;
    });
    for (const Spans& part : spans) spans_ += part;
    checked_int(2 * spans_.count(), "arcs");
    for (Index i = 0; i < nodes; ++i) {
      for (Index part = 0; part < parts_; ++part)
        arcs_ += std::exchange(cursors_[part * nodes + i], arcs_);
    }
  }

  int arcs() const { return arcs_; }
  int first_arc(int node) const { return cursors_[node]; }
  const Spans& spans() const { return spans_; }

  /// If a better numbering is found, moves the arcs to suit it and returns each node's new number.
  template <class Ends>
  std::vector<int> renumber(const Ends& ends, Executor& executor) {
    if (!spans_.may_gain_by_renumbering() || !has_memory(4.0 * arcs_ + 32.0 * nodes_)) return {};
    Buffer<int> heads(arcs_);
    place(ends, executor,
          [out = heads.data()](Index /*e*/, int tail, int head, int forward, int backward) {
            out[forward] = head;
            out[backward] = tail;
          });
    std::vector<int> starts(cursors_.data(), cursors_.data() + nodes_);
    starts.push_back(arcs_);
    std::optional<Numbering> found =
        number_locally(static_cast<int>(nodes_), starts.data(), heads.data(), executor);
    if (!found) return {};
    for (Index part = 0; part < parts_; ++part) {
      for (Index i = 0; i < nodes_; ++i)
        cursors_[part * nodes_ + i] += found->starts[i] - starts[i];
    }
    spans_ = found->spans;
    return std::move(found->places);
  }

  /// Calls put(edge, tail, head, forward arc, backward arc) for each edge, on several threads.
  template <class Ends, class Put>
  void place(const Ends& ends, Executor& executor, const Put& put) const {
    executor.for_each(parts_, [&](Index part, int /*thread*/) {
      Buffer<int> own(nodes_);
      std::copy_n(cursors_.data() + part * nodes_, nodes_, own.data());
      for_edges(part, ends, executor, [put, next = own.data()](Index e, int tail, int head) {
        put(e, tail, head, next[tail]++, next[head]++);
      });
    });
  }

 private:
  static constexpr Index kLeastEdges = 1 << 15;
  static constexpr int kMostParts = 4;  // each takes a count for every node

  /// The functions are copies, so that the compiler knows that nothing written can change them.
  template <class Ends, class Visit>
  void for_edges(Index part, const Ends ends, Executor& executor, const Visit visit) const {
    constexpr Index kBetweenPolls = 1 << 18;
    const Index end = (part + 1) * edges_ / parts_;
    for (Index begin = part * edges_ / parts_; begin < end; begin += kBetweenPolls) {
      executor.poll();
      for (Index e = begin, last = std::min(begin + kBetweenPolls, end); e < last; ++e) {
        const auto [tail, head] = ends(e);
        if (tail != head) visit(e, tail, head);
      }
    }
  }

  Index nodes_;
  Index edges_;
  Index parts_;
  Spans spans_;
  Buffer<int> cursors_;  // for each part, where each node's arcs from it begin
  int arcs_ = 0;
};

}  // namespace graphopt::detail
