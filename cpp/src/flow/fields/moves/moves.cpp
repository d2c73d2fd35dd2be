#include "flow/fields/moves/moves.hpp"

#include <cmath>

#include "base/memory.hpp"

namespace graphopt::detail {
namespace {

void check_pairwise(const Energy& energy, Move move) {
  const int count = energy.labels();
  const auto v = [&](int a, int b) { return energy.pairwise(a, b); };
  const auto at_most = [](double left, double right) {
    return left <= right + 1e-7 * (std::abs(left) + std::abs(right));  // float32 tables round
  };
  for (int a = 0; a < count; ++a) {
    for (int b = 0; b < count; ++b) {
      require(std::abs(v(a, b)) <= kLargestCost, "pairwise[", a, ", ", b, "] is ", v(a, b),
              ", but must be finite, and not exceed ", kLargestCost);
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

void refuse_cost(const std::string& place, double cost) {
  if (!std::isfinite(cost)) refuse(place, " ", cost, ", but a cost must be finite or +inf");
  refuse(place, " ", cost, ", but a finite cost cannot exceed ", kLargestCost,
         " in size; write inf for a choice that is forbidden");
}

Energy::Energy(const LabelCosts& costs, Index nodes, Move move) : costs_(costs), nodes_(nodes) {
  require(costs.labels >= 1, "unary needs at least one label");
  require(costs.unary != nullptr || nodes == 0, "unary is missing");
  if (!costs.unary_rows) check_length("unary", costs.unary, nodes, labels());
  check_length("unary_rows", costs.unary_rows, nodes);
  check_length("pairwise", costs.pairwise, Index{labels()} * labels());
  totals_.resize(labels());
  for (Index i = 0; i < nodes; ++i) {
    bool allowed = false;
    for (int label = 0; label < labels(); ++label) {
      const double cost = unary(i, label);
      if (!(std::abs(cost) <= kLargestCost) && cost != kInfinity)
        refuse_cost(message("unary, for node ", i, " and label ", label, ", is"), cost);
      allowed |= cost < kInfinity;
      totals_[label] += cost < kInfinity ? cost : 0;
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

double Energy::largest_pairwise() const {
  if (costs_.pairwise == nullptr) return 1;
  double largest = 0;
  for (Index k = 0; k < Index{labels()} * labels(); ++k)
    largest = std::max(largest, std::abs(costs_.pairwise[k]));
  return largest;
}

std::vector<Choice> all_moves(int labels, Move move) {
  const double count = labels * (move == Move::kSwap ? (labels - 1.0) / 2 : 1);
  require_room(sizeof(Choice) * count, "use expansion moves", "swapping every pair of ", labels,
               " labels");
  std::vector<Choice> moves;
  moves.reserve(static_cast<std::size_t>(count));
  for (int alpha = 0; alpha < labels; ++alpha) {
    if (move == Move::kExpansion) moves.push_back({alpha, -1});
    for (int beta = 0; move == Move::kSwap && beta < alpha; ++beta) moves.push_back({alpha, beta});
  }
  return moves;
}

/// Labels that suit most nodes expand first. The others then take few nodes that they must give
/// back.
std::vector<Choice> Energy::cycle(Move move) const {
  std::vector<Choice> cycle = all_moves(labels(), move);
  if (move == Move::kExpansion) {
    std::stable_sort(cycle.begin(), cycle.end(),
                     [&](Choice a, Choice b) { return totals_[a.alpha] < totals_[b.alpha]; });
  }
  return cycle;
}

Labelling cycle_moves(MoveGraph& graph, const std::vector<Choice>& cycle, int max_iter,
                      Executor& executor) {
  check_stopping(1, max_iter);
  const Index moves = length(cycle);
  const auto check_finds_gain = [&] {
    return graph.forget_if_inexact() && std::count_if(cycle.begin(), cycle.end(), [&](Choice c) {
                                          return graph.improve(c);
                                        }) > 0;
  };
  Labelling result;
  Index settled = 0;  // moves in a row that are known to gain nothing
  for (Index step = 0; settled < moves && step < max_iter * moves; ++step) {
    result.n_iter = static_cast<int>(step / moves) + 1;
    settled = graph.improve(cycle[step % moves]) ? 1 : settled + 1;
    if (settled == moves && check_finds_gain()) settled = 0;
    executor.report({"moves", step + 1, 0});
  }
  result.labels = graph.labels();
  result.energy = graph.energy();
  result.converged = settled >= moves;
  if (!result.converged) result.stop_reason = StopReason::kMaxIter;
  return result;
}

void check_weights(const std::string& name, const double* weights, Index count) {
  require(weights != nullptr || count == 0, name, " is missing");
  for (Index k = 0; k < count; ++k) {
    if (weights[k] >= 0 && weights[k] <= kLargestCost) continue;
    refuse(name, " holds ", weights[k], " at ", k,
           ", but weights must be finite, not negative, and not exceed ", kLargestCost);
  }
}

}  // namespace graphopt::detail
