// Conjugate gradients scaled by the diagonal, in single precision.
//
// Where a walk mixes in a few steps, as on social networks or in many dimensions, the only slow
// error is the constant, which is corrected separately. An iteration costs a tenth of a multigrid
// cycle, and nothing is set up. The walker uses its answers only as corrections under a proof.
#pragma once

#include "walk/iteration.hpp"
#include "walk/lanes.hpp"
#include "walk/laplacian.hpp"

namespace graphopt::detail {

class DiagonalSolver {
 public:
  /// The least fraction of the error that one solve can leave, in single precision.
  static constexpr double kLeastFraction = 1e-5;

  /// It takes this many systems at once too, for little more than the time of four.
  static constexpr int kWideLanes = 12;

  /// Whether a few steps from the seeds reach a good part of the graph.
  static bool may_suit(const Laplacian& graph);

  /// Only solve() uses the executor's threads.
  DiagonalSolver(const Laplacian& graph, Executor& executor);

  /// Solves L x = r from zero, to stopping.fraction.
  template <int Count>
  Outcome solve(const Lanes<Count>* r, Lanes<Count>* x, const Stopping& stopping) const;

 private:
  static constexpr int kQuad = 4;

  struct Link {
    int node;
    float share;  // weight / degree
  };

  /// The rows of a block are sorted by length and padded to whole quads, so that the processor can
  /// predict where each ends.
  struct Line {
    int node;
    int quads;
    float degree;
    float ground_share;
  };

  void lay_out_block(Index begin, Index end, Link* links);

  /// image = L direction / degree for a block's rows. Returns their part of direction' L direction.
  template <class Row>
  Row multiply_block(Index begin, Index end, const Row* direction, Row* image) const;

  const Laplacian& graph_;
  Executor& executor_;
  Buffer<Line> lines_;
  Buffer<Link> links_;
  std::vector<Index> block_starts_{0};  // in links_
  Buffer<float> degrees_;
  double ground_ = 0;  // in total
};

}  // namespace graphopt::detail
