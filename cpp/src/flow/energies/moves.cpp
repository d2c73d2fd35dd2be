#include "flow/energies/moves.hpp"

#include <cmath>

namespace graphopt::detail {
namespace {

constexpr double kLargestCost = 1e140;  // so that a weight times a cost cannot overflow

void check_pairwise(const Energy& energy, Move move) {
  const int count = energy.labels();
  const auto v = [&](int a, int b) { return energy.pairwise(a, b); };
  const auto at_most = [](double left, double right) {
    return left <= right + 1e-7 * (std::abs(left) + std::abs(right));  // float32 tables round
  };
  for (int a = 0; a < count; ++a) {
    for (int b = 0; b < count; ++b) {
      require(std::abs(v(a, b)) <= kLargestCost, "pairwise[", a, ", ", b, "] is ", v(a, b),
              ", but must be finite");
    }
  }
  for (int a = 0; a < count; ++a) {
    for (int b = 0; b < count; ++b) {
      require(at_most(v(a, a) + v(b, b), v(a, b) + v(b, a)), "pairwise favours giving neighbours ",
              "the different labels ", a, " and ", b,
              "; moves need V(a,a) + V(b,b) <= V(a,b) + V(b,a)");
    }
  }
  for (int a = 0; move == Move::kExpansion && a < count; ++a) {
    for (int b = 0; b < count; ++b) {
      for (int c = 0; c < count; ++c) {
        require(at_most(v(a, b) + v(c, c), v(a, c) + v(c, b)),
                "pairwise is not a metric: going from ", "label ", a, " to ", b,
                " costs more than going through ", c, "; use alpha_beta_swap");
      }
    }
  }
}

}  // namespace

Energy::Energy(const LabelCosts& costs, Index nodes, Move move) : costs_(costs), nodes_(nodes) {
  require(costs.labels >= 1, "unary needs at least one label");
  require(costs.unary != nullptr || nodes == 0, "unary is missing");
  for (Index i = 0; i < nodes; ++i) {
    bool allowed = false;
    for (int label = 0; label < labels(); ++label) {
      const double cost = unary(i, label);
      require(std::abs(cost) <= kLargestCost || cost == kInfinity, "unary is ", cost, " for node ",
              i, " and label ", label, ", but a cost must be finite or +inf");
      allowed |= cost < kInfinity;
    }
    require(allowed, "unary is infinite for every label of node ", i, "; allow at least one");
  }
  if (costs.pairwise != nullptr) check_pairwise(*this, move);
}

std::vector<int> Energy::starting_labels(const int* init) const {
  std::vector<int> start(nodes_);
  for (Index i = 0; i < nodes_; ++i) {
    if (init != nullptr) {
      require(init[i] >= 0 && init[i] < labels(), "init is ", init[i], " for node ", i,
              ", but labels run from 0 to ", labels() - 1);
    }
    const bool given = init != nullptr && unary(i, init[i]) < kInfinity;
    start[i] =
        given ? init[i] : static_cast<int>(std::min_element(row(i), row(i) + labels()) - row(i));
  }
  return start;
}

Labelling cycle_moves(MoveGraph& graph, const Energy& energy, const MoveOptions& options,
                      Executor& executor) {
  check_stopping(1, options.max_iter);
  std::vector<Choice> cycle;
  for (int alpha = 0; alpha < energy.labels(); ++alpha) {
    if (options.move == Move::kExpansion) cycle.push_back({alpha, -1});
    for (int beta = 0; options.move == Move::kSwap && beta < alpha; ++beta)
      cycle.push_back({alpha, beta});
  }
  Labelling result;
  result.labels = energy.starting_labels(options.init);
  result.energy = graph.energy_of(result.labels);
  std::vector<int> proposal(result.labels.size());
  Index settled = 0;  // moves in a row that are known to gain nothing
  for (Index step = 0; settled < length(cycle) && step < options.max_iter * length(cycle); ++step) {
    result.n_iter = static_cast<int>(step / length(cycle)) + 1;
    graph.propose(cycle[step % length(cycle)], result.labels, proposal);
    const double value = proposal == result.labels ? result.energy : graph.energy_of(proposal);
    if (value < result.energy) {
      result.energy = value;
      result.labels.swap(proposal);
      settled = 0;
    }
    ++settled;
    executor.report({"moves", step + 1, 0});
  }
  result.converged = settled >= length(cycle);
  if (!result.converged) result.stop_reason = StopReason::kMaxIter;
  return result;
}

void check_weights(const std::string& name, const double* weights, Index count) {
  require(weights != nullptr || count == 0, name, " is missing");
  for (Index k = 0; k < count; ++k) {
    if (weights[k] >= 0 && weights[k] <= kLargestCost) continue;
    refuse(name, " holds ", weights[k], " at ", k, ", but weights must be finite and not negative");
  }
}

}  // namespace graphopt::detail
