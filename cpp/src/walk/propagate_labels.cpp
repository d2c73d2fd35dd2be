#include "graphopt/walk/propagate_labels.hpp"

#include "base/contrast.hpp"
#include "base/disjoint_sets.hpp"
#include "walk/rough_solver.hpp"
#include "walk/weighted_graph.hpp"

namespace graphopt {
namespace detail {
namespace {

// Chosen on a citation graph, graphs of digits and simulated ones, with other seeds than are
// scored.

/// Of the leak, over the share of nodes that are seeds. More keeps a seed's say nearer to it.
constexpr double kLeak = 0.7;
/// Of the self-trained sources against the seeds. More mends lone seeds, and overrules good ones.
constexpr double kSelfTraining = 5;
/// With less leak in those rounds, the larger class takes all of a cluster that hangs by few edges.
constexpr double kLeastRoundLeak = 0.015;
/// What a solve leaves of its residual. A point source has little of that in the slow errors.
constexpr double kSeedFraction = 3e-4, kRoundFraction = 2e-2;

class Poisson {
 public:
  Poisson(const WeightedGraph& graph, const int* seeds, int labels, Executor& executor)
      : graph_(graph), seeds_(seeds), labels_(labels), executor_(executor) {
    find_components();
    number_nodes();
  }

  Propagation run(int rounds) {
    Propagation result;
    NodeColumns scores = NodeColumns::Zero(labels_, length(nodes_));
    if (!nodes_.empty()) {
      const Laplacian for_seeds = leaky_laplacian(0);
      for (Index row = 0; row < length(nodes_); ++row) {
        const int label = seeds_[nodes_[row]] - 1;
        if (label >= 0) scores(label, row) = 1 / counts_(label, parts_[nodes_[row]]);
      }
      balance(scores);
      result.converged = RoughSolver(for_seeds, executor_).solve(scores, kSeedFraction);
      const Laplacian for_rounds = leaky_laplacian(kLeastRoundLeak);
      RoughSolver solver(for_rounds, executor_);
      NodeColumns earlier = NodeColumns::Zero(labels_, length(nodes_));
      for (int round = 0; round < rounds; ++round) {
        // Only the change is solved for, which needs fewer digits.
        NodeColumns change = sources_from(scores) - earlier;
        earlier += change;
        result.converged &= solver.solve(change, kRoundFraction * (round > 0 ? 10 : 1));
        scores += change;
        executor_.report({"rounds", round + 1, rounds});
      }
    }
    write(scores, result);
    return result;
  }

 private:
  /// Components without a seed have the number -1.
  void find_components() {
    DisjointSets sets(graph_.size());
    for (int i = 0; i < graph_.size(); ++i) {
      graph_.for_neighbours(i, [&](int j, double /*weight*/) {
        if (j < i && seeds_[i] >= 0 && seeds_[j] >= 0) sets.join(i, j);
      });
    }
    parts_.assign(graph_.size(), -1);
    int count = 0;
    for (int i = 0; i < graph_.size(); ++i)
      if (seeds_[i] > 0 && parts_[sets.find(i)] < 0) parts_[sets.find(i)] = count++;
    counts_.setZero(labels_, count);
    sizes_.setZero(count);
    for (int i = 0; i < graph_.size(); ++i) {
      parts_[i] = parts_[sets.find(i)];
      if (parts_[i] >= 0) ++sizes_[parts_[i]];
      if (seeds_[i] > 0) ++counts_(seeds_[i] - 1, parts_[i]);
    }
    classes_ = (counts_ > 0).cast<double>().colwise().sum();
  }

  /// Each label's nearest nodes together, which keeps most of a node's neighbours in the cache.
  void number_nodes() {
    std::vector<int> nearest(graph_.size(), 0), queue;
    for (int i = 0; i < graph_.size(); ++i) {
      if (seeds_[i] <= 0 || classes_[parts_[i]] < 2) continue;
      nearest[i] = seeds_[i];
      queue.push_back(i);
    }
    std::vector<int> starts(labels_ + 2, 0);
    for (Index next = 0; next < length(queue); ++next) {
      const int label = nearest[queue[next]];
      ++starts[label + 1];
      graph_.for_neighbours(queue[next], [&](int j, double /*weight*/) {
        if (nearest[j] != 0 || seeds_[j] < 0) return;
        nearest[j] = label;
        queue.push_back(j);
      });
    }
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    rows_.assign(graph_.size(), -1);
    nodes_.resize(queue.size());
    for (const int i : queue) nodes_[rows_[i] = starts[nearest[i]]++] = i;
  }

  /// It also finds the degrees and the volumes.
  Laplacian leaky_laplacian(double least_leak) {
    const Eigen::ArrayXd leaks =
        (kLeak * counts_.colwise().sum().transpose() / sizes_).max(least_leak);
    degrees_.resize(length(nodes_));
    const auto room = [&](Index begin, Index end) {
      Index total = 0;
      for (Index row = begin; row < end; ++row) total += graph_.degree(nodes_[row]);
      return total;
    };
    Laplacian laplacian(static_cast<int>(nodes_.size()), executor_, room,
                        [&](int row, RowSum& links) {
                          double degree = 0;
                          graph_.for_neighbours(nodes_[row], [&](int j, double weight) {
                            if (rows_[j] < 0) return;
                            links.add_distinct(rows_[j], weight);
                            degree += weight;
                          });
                          degrees_[row] = degree;
                          return leaks[parts_[nodes_[row]]] * degree;
                        });
    volumes_.setZero(sizes_.size());
    for (Index row = 0; row < length(nodes_); ++row) volumes_[parts_[nodes_[row]]] += degrees_[row];
    return laplacian;
  }

  /// What flows in at the sources flows out evenly over their component.
  void balance(NodeColumns& sources) const {
    const Eigen::ArrayXXd totals = totals_of(sources);
    for (Index row = 0; row < length(nodes_); ++row) {
      const int part = parts_[nodes_[row]];
      sources.col(row).array() -= degrees_[row] / volumes_[part] * totals.col(part);
    }
  }

  Eigen::ArrayXXd totals_of(const NodeColumns& sources) const {
    Eigen::ArrayXXd totals = Eigen::ArrayXXd::Zero(labels_, sizes_.size());
    for (Index row = 0; row < length(nodes_); ++row)
      totals.col(parts_[nodes_[row]]) += sources.col(row).array();
    return totals;
  }

  /// The best label, from 0, and its lead over the next.
  std::pair<int, double> leader_at(const NodeColumns& scores, Index row) const {
    int leader = 0;
    double best = -kInfinity, second = -kInfinity;
    for (int label = 0; label < labels_; ++label) {
      if (counts_(label, parts_[nodes_[row]]) == 0) continue;
      second = std::max(second, std::min(best, scores(label, row)));
      if (scores(label, row) > best) std::tie(best, leader) = std::pair(scores(label, row), label);
    }
    return {seeds_[nodes_[row]] > 0 ? seeds_[nodes_[row]] - 1 : leader, best - second};
  }

  /// Each node is a source of its label, in full if its lead is the median or more. A class's total
  /// grows as the root of its size, so that a large one neither swamps nor yields to a small one.
  NodeColumns sources_from(const NodeColumns& scores) const {
    std::vector<std::pair<int, double>> leaders(nodes_.size());
    std::vector<std::vector<double>> leads(sizes_.size());
    for (Index row = 0; row < length(nodes_); ++row) {
      leaders[row] = leader_at(scores, row);
      leads[parts_[nodes_[row]]].push_back(leaders[row].second);
    }
    for (std::vector<double>& own : leads)
      std::nth_element(own.begin(), own.begin() + length(own) / 2, own.end());
    NodeColumns sources = NodeColumns::Zero(labels_, length(nodes_));
    for (Index row = 0; row < length(nodes_); ++row) {
      const int part = parts_[nodes_[row]];
      const auto [label, lead] = leaders[row];
      const double median = leads[part][leads[part].size() / 2];
      sources(label, row) = degrees_[row] / volumes_[part] * (lead < median ? lead / median : 1);
    }
    const Eigen::ArrayXXd roots = totals_of(sources).sqrt();
    const Eigen::ArrayXd scales = kSelfTraining * classes_ / roots.colwise().sum().transpose();
    for (Index row = 0; row < length(nodes_); ++row) {
      const int part = parts_[nodes_[row]], label = leaders[row].first;
      if (roots(label, part) > 0) sources(label, row) *= scales[part] / roots(label, part);
    }
    balance(sources);
    return sources;
  }

  /// Scores are given in units of their component's root mean square.
  void write(NodeColumns& scores, Propagation& result) const {
    Eigen::ArrayXd largest = Eigen::ArrayXd::Constant(sizes_.size(), 1e-300), squares = 0 * largest;
    for (Index row = 0; row < length(nodes_); ++row)
      largest[parts_[nodes_[row]]] =
          std::max(largest[parts_[nodes_[row]]], scores.col(row).cwiseAbs().maxCoeff());
    for (Index row = 0; row < length(nodes_); ++row) {
      const int part = parts_[nodes_[row]];
      scores.col(row) /= largest[part];
      squares[part] +=
          degrees_[row] / volumes_[part] * scores.col(row).squaredNorm() / classes_[part];
    }
    result.labels.assign(seeds_, seeds_ + graph_.size());
    result.scores.setConstant(graph_.size(), labels_, -kInfinity);
    for (int i = 0; i < graph_.size(); ++i) {
      const int part = parts_[i];
      result.unreached += part < 0 && seeds_[i] == 0 ? 1 : 0;
      if (part < 0) continue;
      const double unit = 1 / std::sqrt(squares[part] + 1e-300);
      for (int label = 0; label < labels_; ++label) {
        if (counts_(label, part) == 0) continue;
        result.scores(i, label) = rows_[i] < 0 ? 0 : unit * scores(label, rows_[i]);
        if (rows_[i] < 0) result.labels[i] = label + 1;
      }
      if (rows_[i] >= 0) result.labels[i] = leader_at(scores, rows_[i]).first + 1;
    }
  }

  const WeightedGraph& graph_;
  const int* seeds_;
  int labels_;
  Executor& executor_;
  std::vector<int> parts_;                    // each node's component
  Eigen::ArrayXXd counts_;                    // of seeds: labels by components
  Eigen::ArrayXd sizes_, classes_, volumes_;  // of each component
  std::vector<int> nodes_, rows_;  // those in components with several labels, and their inverse
  Vector degrees_;
};

}  // namespace
}  // namespace detail

Propagation propagate_labels(const SparseMatrix& weights, const int* seeds,
                             const PropagationOptions& options) {
  using namespace detail;
  require(options.rounds >= 0, "rounds must not be negative");
  const int labels = count_labels(seeds, weights.rows());
  require_memory((500 + 48.0 * labels) * weights.rows() + 30.0 * weights.nonZeros(),
                 message("propagating ", labels, " labels over ", weights.rows(), " nodes"),
                 "use fewer labels or nodes");
  Executor executor(options.control);
  const WeightedGraph graph(weights, executor);
  return Poisson(graph, seeds, labels, executor).run(options.rounds);
}

}  // namespace graphopt
