#include "graphopt/flow/select_edges.hpp"

#include <cmath>
#include <map>
#include <queue>

#include "base/check.hpp"
#include "graphopt/flow/energy.hpp"

namespace graphopt {
namespace detail {
namespace {

void check_edge_values(const char* name, const MatrixView& values, bool may_be_infinite) {
  require(values.rows() == values.cols(), name, " must be square, but is ", values.rows(), " by ",
          values.cols());
  const double scale =
      values.size() == 0 ? 0 : values.array().isFinite().select(values.array().abs(), 0).maxCoeff();
  for (Index j = 0; j < values.cols(); ++j) {
    for (Index i = 0; i < j; ++i) {
      const double upper = values(i, j);
      const double lower = values(j, i);
      require(!std::isnan(upper) && !std::isnan(lower) && (may_be_infinite || std::isfinite(upper)),
              name, " is NaN or infinite between nodes ", i, " and ", j, "; fill it in");
      require(upper == lower || std::abs(upper - lower) <= 1e-6 * scale, name,
              " is not symmetric between nodes ", i, " and ", j,
              "; edges are undirected, so combine the two directions first");
    }
  }
}

double score_of(const MatrixView& scores, bool absolute, int i, int j) {
  const double score = scores(i, j) / 2 + scores(j, i) / 2;
  return absolute ? std::abs(score) : score;
}

/// Decides the edges that couplings mention, by one minimum cut.
template <class Gain>
std::map<NodePair, bool> decide_coupled(const SelectionOptions& options, Index nodes,
                                        const Gain& gain) {
  std::map<NodePair, int> variables;
  std::vector<double> unary;
  std::vector<int> ends;
  std::vector<double> pairwise;
  for (Index k = 0; k < length(options.couplings); ++k) {
    const Coupling& coupling = options.couplings[k];
    require(coupling.price >= 0, "coupling[", k, "] has the price ", coupling.price,
            ", but a price cannot be negative or NaN");
    for (const NodePair& given : {coupling.first, coupling.second}) {
      const NodePair edge{std::min(given[0], given[1]), std::max(given[0], given[1])};
      require(edge[0] >= 0 && edge[0] < edge[1] && edge[1] < nodes, "coupling[", k, "] names (",
              given[0], ", ", given[1], "), but an edge joins two different nodes below ", nodes);
      const auto [place, added] = variables.emplace(edge, static_cast<int>(variables.size()));
      const double value = gain(edge[0], edge[1]);
      if (added) unary.insert(unary.end(), {std::max(value, 0.0), std::max(-value, 0.0)});
      ends.push_back(place->second);
    }
    pairwise.insert(pairwise.end(), {0, coupling.price, coupling.price, 0});
  }
  const auto best = minimize_binary({length(variables), length(options.couplings), ends.data()},
                                    unary.data(), pairwise.data(), options.control, options.solver);
  std::map<NodePair, bool> decisions;
  for (const auto& [edge, variable] : variables)
    decisions.emplace(edge, best.labels[variable] != 0);
  return decisions;
}

}  // namespace
}  // namespace detail

std::vector<NodePair> select_edges(const MatrixView& scores, const MatrixView& threshold,
                                   const SelectionOptions& options) {
  using namespace detail;
  check_edge_values("scores", scores, false);
  const bool shared = threshold.size() == 1;
  require(shared || threshold.rows() == scores.rows(), "threshold must be a number or a ",
          scores.rows(), " by ", scores.rows(), " matrix like scores");
  require(!shared || !std::isnan(threshold(0, 0)), "threshold is NaN");
  check_edge_values("threshold", threshold, true);
  const auto gain = [&](int i, int j) {
    return score_of(scores, options.absolute, i, j) - (shared ? threshold(0, 0) : threshold(i, j));
  };
  const std::map<NodePair, bool> coupled = decide_coupled(options, scores.rows(), gain);
  auto next = coupled.begin();
  std::vector<NodePair> kept;
  for (int i = 0; i < scores.rows(); ++i) {
    for (int j = i + 1; j < scores.rows(); ++j) {
      const bool is_coupled = next != coupled.end() && next->first == NodePair{i, j};
      if (is_coupled ? (next++)->second : gain(i, j) > 0) kept.push_back({i, j});
    }
  }
  return kept;
}

std::vector<NodePair> select_best_edges(const MatrixView& scores, Eigen::Index count,
                                        bool absolute) {
  using namespace detail;
  check_edge_values("scores", scores, false);
  const Index pairs = scores.rows() * (scores.rows() - 1) / 2;
  require(count >= 0 && count <= pairs, "k is ", count, ", but there are ", pairs,
          " possible edges");
  std::priority_queue<std::pair<double, NodePair>> best;  // the worst is on top
  for (int i = 0; i < scores.rows() && count > 0; ++i) {
    for (int j = i + 1; j < scores.rows(); ++j) {
      const std::pair entry(-score_of(scores, absolute, i, j), NodePair{i, j});
      if (length(best) == count && !(entry < best.top())) continue;
      best.push(entry);
      if (length(best) > count) best.pop();
    }
  }
  std::vector<NodePair> kept;
  for (; !best.empty(); best.pop()) kept.push_back(best.top().second);
  std::sort(kept.begin(), kept.end());
  return kept;
}

}  // namespace graphopt
