#include "walk/diagonal.hpp"

#include <Eigen/Core>

namespace graphopt::detail {
namespace {

constexpr Index kDiagonalGrain = 2048;  // few enough nodes for sums in single precision
constexpr int kLookAhead = 48;

template <class Row>
struct Moments {
  Row first = Row::Zero();
  Row second = Row::Zero();
  void operator+=(const Moments& other) {
    first += other.first;
    second += other.second;
  }
};

/// A lane that has no energy has converged, and takes no step.
template <class Row>
Row over_energy(const Row& value, const Row& energy) {
  return (energy > 0).select(value / energy, 0);
}

}  // namespace

bool DiagonalSolver::may_suit(const Laplacian& graph) {
  constexpr int kSteps = 6;
  const Index enough = graph.size / 16;
  std::vector<char> seen(graph.size, 0);
  std::vector<int> found;
  const auto visit = [&](int i, double /*weight*/) {
    if (std::exchange(seen[i], 1) == 0) found.push_back(i);
  };
  for (int i = 0; i < graph.size; ++i) {
    if (graph.ground[i] > 0) visit(i, 0);
  }
  Index next = 0;
  for (int step = 0; step < kSteps; ++step) {
    for (const Index end = length(found); next < end && length(found) < enough; ++next) {
      graph.for_neighbours(found[next], visit);
    }
  }
  return length(found) >= enough;
}

DiagonalSolver::DiagonalSolver(const Laplacian& graph, Executor& executor)
    : graph_(graph), executor_(executor), lines_(graph.size), degrees_(graph.size) {
  Index links = 0;
  for (int i = 0; i < graph.size; ++i) {
    const auto quads = static_cast<int>((graph.entries_in(i, i + 1) + kQuad - 1) / kQuad);
    degrees_[i] = static_cast<float>(1 / graph.inverse_degree[i]);
    lines_[i] = {i, quads, degrees_[i],
                 static_cast<float>(graph.ground[i] * graph.inverse_degree[i])};
    ground_ += graph.ground[i];
    links += Index{kQuad} * quads;
    if ((i + 1) % kDiagonalGrain == 0) block_starts_.push_back(links);
  }
  links_ = Buffer<Link>(links + kLookAhead + kQuad);
  std::fill(links_.begin() + links, links_.end(), Link{0, 0});
  for (Index begin = 0; begin < graph.size; begin += kDiagonalGrain) {
    lay_out_block(begin, std::min<Index>(begin + kDiagonalGrain, graph.size),
                  &links_[block_starts_[begin / kDiagonalGrain]]);
  }
}

void DiagonalSolver::lay_out_block(Index begin, Index end, Link* links) {
  constexpr int kLengths = 16;  // longer rows stay in their order
  const std::vector<Line> unsorted(lines_.begin() + begin, lines_.begin() + end);
  Index places[kLengths + 1] = {begin};
  for (const Line& line : unsorted) ++places[std::min(line.quads + 1, kLengths)];
  std::partial_sum(places, places + kLengths, places);
  for (const Line& line : unsorted) lines_[places[std::min(line.quads, kLengths - 1)]++] = line;
  for (Index k = begin; k < end; ++k) {
    const int i = lines_[k].node;
    Link* const last = links + kQuad * lines_[k].quads;
    graph_.for_neighbours(i, [&](int j, double weight) {
      *links++ = {j, static_cast<float>(weight * graph_.inverse_degree[i])};
    });
    while (links < last) *links++ = {i, 0};
  }
}

template <class Row>
Row DiagonalSolver::multiply_block(Index begin, Index end, const Row* direction, Row* image) const {
  const Link* link = &links_[block_starts_[begin / kDiagonalGrain]];
  const bool outgrows_cache = graph_.size * sizeof(Row) > 1 << 18;
  Row curvature = Row::Zero();
  for (Index k = begin; k < end; ++k) {
    const Line line = lines_[k];
    const Row own = direction[line.node];
    // Differences, because the rounding of a hub's sum would otherwise act as a leak.
    const auto flux = [&](int n) -> Row { return link[n].share * (own - direction[link[n].node]); };
    Row sum = line.ground_share * own;
    for (int quad = 0; quad < line.quads; ++quad, link += kQuad) {
      for (int n = 0; n < kQuad && outgrows_cache; ++n) {
        __builtin_prefetch(direction + link[kLookAhead + n].node);
      }
      sum += (flux(0) + flux(1)) + (flux(2) + flux(3));
    }
    image[line.node] = sum;
    curvature += line.degree * sum * own;
  }
  return curvature;
}

// The residual is held divided by the degrees, so inner products are weighted by them.
template <int Count>
Outcome DiagonalSolver::solve(const Lanes<Count>* r, Lanes<Count>* x,
                              const Stopping& stopping) const {
  using Row = Eigen::Array<float, Count == 3 ? 4 : Count, 1>;
  const auto over_nodes = [&](const auto& term) {
    return executor_.sum_ranges(graph_.size, kDiagonalGrain, [&](Index begin, Index end, int) {
      Moments<Row> sums;
      for (Index i = begin; i < end; ++i) sums += term(i);
      return sums;
    });
  };
  Buffer<Row> solution(graph_.size);
  Buffer<Row> residual(graph_.size);
  Buffer<Row> direction(graph_.size);
  Buffer<Row> image(graph_.size);
  const auto moments_at = [&](Index i) {
    return Moments<Row>{degrees_[i] * residual[i], degrees_[i] * residual[i].square()};
  };

  Lanes<Count> unit{};  // keeps every lane far from underflow
  for (int i = 0; i < graph_.size; ++i) unit += r[i].magnitude() * graph_.inverse_degree[i];
  const auto scale = Lanes<Count>::all(1).over(unit);
  Moments<Row> moments = over_nodes([&](Index i) {
    solution[i] = residual[i] = direction[i] = Row::Zero();
    for (int k = 0; k < Count; ++k) {
      residual[i][k] = static_cast<float>(r[i].at[k] * graph_.inverse_degree[i] * scale.at[k]);
    }
    return moments_at(i);
  });

  const Row first_square = moments.second;
  Row energy = Row::Zero();
  Outcome outcome{StopReason::kMaxIter};
  // At which multigrid, which takes four systems at a time, would be as quick.
  constexpr int kIterationsADigit = 25 * ((Count + kMostLanes - 1) / kMostLanes);
  DigitWatch watch(kIterationsADigit);
  while (outcome.stop == StopReason::kMaxIter && outcome.n_iter < stopping.max_iter) {
    const Row constant = moments.first / static_cast<float>(ground_);
    const Row next_energy = moments.second + moments.first * constant;
    const Row momentum = over_energy(next_energy, std::exchange(energy, next_energy));
    executor_.for_ranges(graph_.size, 4 * kDiagonalGrain, [&](Index begin, Index end, int) {
      for (Index i = begin; i < end; ++i) {
        direction[i] = residual[i] + constant + momentum * direction[i];
      }
    });
    const Row curvature = executor_
                              .sum_ranges(graph_.size, kDiagonalGrain,
                                          [&](Index begin, Index end, int) {
                                            return Moments<Row>{multiply_block(
                                                begin, end, direction.data(), image.data())};
                                          })
                              .first;
    const Row step = over_energy(energy, curvature);
    moments = over_nodes([&](Index i) {
      solution[i] += step * direction[i];
      residual[i] -= step * image[i];
      return moments_at(i);
    });
    const double left = std::sqrt(over_energy(moments.second, first_square).maxCoeff());
    executor_.report({"iterations", ++outcome.n_iter, 0, left});
    if (watch.is_slow_at(left)) outcome.stop = StopReason::kStalled;
    if (left <= stopping.fraction) outcome.stop = StopReason::kConverged;
  }
  executor_.for_ranges(graph_.size, 4 * kDiagonalGrain, [&](Index begin, Index end, int) {
    for (Index i = begin; i < end; ++i) {
      x[i] = Lanes<Count>::each([&](int k) { return solution[i][k] * unit.at[k]; });
    }
  });
  return outcome;
}

template Outcome DiagonalSolver::solve(const Lanes<1>*, Lanes<1>*, const Stopping&) const;
template Outcome DiagonalSolver::solve(const Lanes<2>*, Lanes<2>*, const Stopping&) const;
template Outcome DiagonalSolver::solve(const Lanes<3>*, Lanes<3>*, const Stopping&) const;
template Outcome DiagonalSolver::solve(const Lanes<4>*, Lanes<4>*, const Stopping&) const;
template Outcome DiagonalSolver::solve(const Lanes<kWideLanes>*, Lanes<kWideLanes>*,
                                       const Stopping&) const;

}  // namespace graphopt::detail
