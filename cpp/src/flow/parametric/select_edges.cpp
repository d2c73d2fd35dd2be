#include "graphopt/flow/select_edges.hpp"

#include <cmath>
#include <map>
#include <queue>

#include "base/check.hpp"
#include "graphopt/flow/energy.hpp"
#include "graphopt/flow/parametric_cut.hpp"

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

/// The edges that couplings mention, as the nodes of another graph.
struct CoupledEdges {
  CoupledEdges(const std::vector<Coupling>& couplings, Index nodes) {
    for (Index k = 0; k < length(couplings); ++k) {
      const Coupling& coupling = couplings[k];
      require(coupling.price >= 0, "coupling[", k, "] has the penalty ", coupling.price,
              ", but that cannot be negative or NaN");
      for (const NodePair& given : {coupling.first, coupling.second}) {
        const NodePair edge{std::min(given[0], given[1]), std::max(given[0], given[1])};
        require(edge[0] >= 0 && edge[0] < edge[1] && edge[1] < nodes, "coupling[", k, "] names (",
                given[0], ", ", given[1], "), but an edge joins two different nodes below ", nodes);
        ends.push_back(numbers.emplace(edge, static_cast<int>(numbers.size())).first->second);
      }
    }
  }

  std::map<NodePair, int> numbers;
  std::vector<int> ends;  ///< two for each coupling
};

/// By one minimum cut.
template <class Gain>
std::map<NodePair, bool> decide_coupled(const SelectionOptions& options, Index nodes,
                                        const Gain& gain) {
  const CoupledEdges coupled(options.couplings, nodes);
  std::vector<double> unary(2 * coupled.numbers.size()), pairwise;
  for (const auto& [edge, number] : coupled.numbers) {
    const double value = gain(edge[0], edge[1]);
    unary[2 * number + (value > 0 ? 0 : 1)] = std::abs(value);
  }
  for (const Coupling& coupling : options.couplings)
    pairwise.insert(pairwise.end(), {0, coupling.price, coupling.price, 0});
  const auto best =
      minimize_binary({length(coupled.numbers), length(options.couplings), coupled.ends.data()},
                      unary.data(), pairwise.data(), options.control, options.solver);
  std::map<NodePair, bool> decisions;
  for (const auto& [edge, number] : coupled.numbers)
    decisions.emplace(edge, best.labels[number] != 0);
  return decisions;
}

}  // namespace
}  // namespace detail

std::vector<NodePair> select_edges(const MatrixView& scores, const MatrixView& threshold,
                                   const SelectionOptions& options) {
  using namespace detail;
  check_edge_values("scores", scores, false);
  const bool shared = threshold.size() == 1;
  require(shared || threshold.rows() == scores.rows(), detail::Named{"threshold"},
          " must be a number or a ", scores.rows(), " by ", scores.rows(), " matrix like scores");
  require(!shared || !std::isnan(threshold(0, 0)), detail::Named{"threshold"}, " is NaN");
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

Matrix edge_thresholds(const MatrixView& scores, const SelectionOptions& options) {
  using namespace detail;
  check_edge_values("scores", scores, false);
  const CoupledEdges coupled(options.couplings, scores.rows());
  Matrix thresholds = Matrix::NullaryExpr(scores.rows(), scores.rows(), [&](Index i, Index j) {
    return i == j ? -kInfinity : score_of(scores, options.absolute, i, j);
  });
  const Index count = length(coupled.numbers), arcs = length(coupled.ends);
  std::vector<double> own(count), penalties(arcs);
  std::vector<int> heads(arcs);
  for (const auto& [edge, number] : coupled.numbers) own[number] = thresholds(edge[0], edge[1]);
  for (Index arc = 0; arc < arcs; ++arc) {
    heads[arc] = coupled.ends[arc ^ 1];
    penalties[arc] = options.couplings[arc / 2].price;
  }
  const std::vector<double> zeros(count), ones(count, 1);
  const ParametricCut cut = parametric_cut(
      {count, arcs, coupled.ends.data(), heads.data(), penalties.data()},
      {own.data(), zeros.data(), nullptr, ones.data()}, {-kInfinity, kInfinity, options.control});
  for (const auto& [edge, number] : coupled.numbers)
    thresholds(edge[0], edge[1]) = thresholds(edge[1], edge[0]) = cut.thresholds[number];
  return thresholds;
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
