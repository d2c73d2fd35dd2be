#include "statistics/learn/methods/stepwise_search.hpp"

#include "base/sparse_columns.hpp"
#include "data/link_search.hpp"
#include "statistics/learn/local_regression.hpp"
#include "statistics/learn/methods/edge_penalties.hpp"
#include "statistics/learn/node_tests.hpp"

namespace graphopt::detail {
namespace {

constexpr double kSearchRidge = 1e-8;  // so that a repeated column leaves a residual
constexpr int kMostToggles = 5;
constexpr int kMostRounds = 12;  // of proposing candidates; each costs up to a pass over all pairs

/// Of two sorted lists.
int count_shared(const std::vector<int>& a, const std::vector<int>& b) {
  int count = 0;
  for (auto x = a.begin(), y = b.begin(); x != a.end() && y != b.end();) {
    count += *x == *y ? 1 : 0;
    *x < *y ? ++x : ++y;
  }
  return count;
}

class StepwiseSearch {
 public:
  StepwiseSearch(const Correlations& source, const Knowledge& knowledge, Executor& executor)
      : source_(source),
        knowledge_(knowledge),
        executor_(executor),
        size_(source.size()),
        nodes_(size_),
        degrees_(size_) {
    if (sampling_of(source) != nullptr)
      precisions_ = sampling_of(source)->penalty_weights().cwiseInverse();
    if (precisions_.size() == 0) precisions_.setOnes(size_);
    links_ = operator_of(source).link_search(precisions_, executor);
    for (int j = 0; j < size_; ++j) {
      for (SparseMatrix::InnerIterator entry(knowledge.required, j); entry; ++entry)
        nodes_[j].neighbours.push_back(entry.index());
    }
  }

  SparseMatrix run() {
    for (int round = 0; round < kMostRounds; ++round) {
      list_candidates();
      const SparseMatrix before = graph();
      for (int update = 0; update < 4; ++update) {
        const GraphSummary so_far = round + update == 0 ? first_guess() : summary();
        move_until_settled(EdgePenalties(so_far, knowledge_.pairs, source_.n_samples()));
      }
      const SparseMatrix after = graph();
      const Index changes = SparseMatrix((after - before).pruned()).nonZeros();
      executor_.report({"rounds", round + 1, 0});
      if (changes <= after.nonZeros() / 200) break;
    }
    return graph();
  }

 private:
  struct Candidate {
    int other;
    int mirror = 0;  // its place among the other node's
    bool is_edge = false;
    bool is_fixed = false;
    bool is_positive = true;
    std::uint8_t toggles = 0;  // at the present penalties
    bool mirror_is_positive = true;
    double statistic = 0;         // in this node's regression
    double mirror_statistic = 0;  // a copy of the other node's, which is slow to fetch
  };

  struct Node {
    std::vector<int> neighbours;
    std::vector<int> proposals;
    std::vector<int> proposed_with;  // the neighbours that it had then
    std::vector<Candidate> candidates;
    NodeTests tests;
    bool is_stale = true;
    int toggled = -1;  // the candidate that made it stale
    int best = -1;     // the candidate whose toggling gains most
  };

  SparseMatrix graph() const {
    std::vector<SymmetricEntry> edges;
    for (int j = 0; j < size_; ++j) {
      for (const int i : nodes_[j].neighbours) {
        if (i < j) edges.push_back({i, j, 1});
      }
    }
    return symmetric_from_entries(size_, edges);
  }

  GraphSummary first_guess() const {
    return {std::vector<int>(size_, knowledge_.pairs > 2 * size_ ? 1 : 0)};
  }

  GraphSummary summary() const {
    GraphSummary graph;
    std::vector<double> statistics{0};
    double positives = 0;
    for (const Node& node : nodes_) {
      graph.degrees.push_back(static_cast<int>(node.neighbours.size()));
      for (const Candidate& candidate : node.candidates) {
        if (!candidate.is_edge) continue;
        statistics.push_back(candidate.statistic);
        positives += candidate.is_positive ? 1 : 0;
      }
    }
    if (sampling_of(source_) != nullptr && !sampling_of(source_)->is_gaussian)
      count_triangles(graph);
    const auto middle = statistics.begin() + length(statistics) / 2;
    std::nth_element(statistics.begin(), middle, statistics.end());
    graph.strength = *middle;
    graph.positive =
        (positives + 4) / (length(statistics) + 7);  // as if two of each sign were seen
    return graph;
  }

  void count_triangles(GraphSummary& graph) const {
    std::vector<int> shared(size_, 0), reached;
    for (int j = 0; j < size_; ++j) {
      const std::vector<int>& neighbours = nodes_[j].neighbours;
      for (const int between : neighbours) {
        for (const int i : nodes_[between].neighbours)
          if (i < j && shared[i]++ == 0) reached.push_back(i);
      }
      for (const int i : std::exchange(reached, {})) {
        const int kind = std::min(std::exchange(shared[i], 0), 2);
        ++graph.pairs_sharing[kind];
        graph.edges_sharing[kind] +=
            std::binary_search(neighbours.begin(), neighbours.end(), i) ? 1 : 0;
      }
    }
  }

  /// Each of these nodes proposes the variables that best explain its residual.
  void propose(const int* targets, Index count) {
    std::vector<LinkSearch::Query> queries(count);
    executor_.for_each(count, [&](Index k, int /*thread*/) {
      const std::vector<int>& neighbours = nodes_[targets[k]].neighbours;
      queries[k] = {LocalRegression(source_, targets[k], neighbours, kSearchRidge)
                        .residual(targets[k], neighbours),
                    10 + 2 * length(neighbours)};
    });
    const std::vector<std::vector<int>> found =
        knowledge_.allowed.size() == 0 ? links_->strongest(queries)
                                       : links_->strongest_among(queries, knowledge_.allowed);
    for (Index k = 0; k < count; ++k) {
      Node& node = nodes_[targets[k]];
      node.proposals = node.proposed_with = node.neighbours;
      node.proposals.insert(node.proposals.end(), found[k].begin(), found[k].end());
    }
  }

  /// A proposal counts for both its ends.
  void list_candidates() {
    std::vector<int> changed;
    for (int j = 0; j < size_; ++j) {
      if (nodes_[j].proposals.empty() || nodes_[j].proposed_with != nodes_[j].neighbours)
        changed.push_back(j);
    }
    const Index batch = std::clamp(4000000 / size_, 128, 512);
    for (Index first = 0; first < length(changed); first += batch)
      propose(&changed[first], std::min(batch, length(changed) - first));
    std::vector<std::vector<int>> others(size_);
    for (int j = 0; j < size_; ++j) {
      for (const int i : nodes_[j].proposals) others[i].push_back(j);
    }
    for_nodes([&](int j) {
      std::vector<int>& own = others[j];
      own.insert(own.end(), nodes_[j].proposals.begin(), nodes_[j].proposals.end());
      std::sort(own.begin(), own.end());
      own.erase(std::unique(own.begin(), own.end()), own.end());
    });
    for_nodes([&](int j) {
      Node& node = nodes_[j];
      node.is_stale = true;
      node.toggled = -1;
      node.candidates.clear();
      node.candidates.reserve(others[j].size());
      for (const int i : others[j]) {
        const auto mirror =
            std::lower_bound(others[i].begin(), others[i].end(), j) - others[i].begin();
        const bool is_edge = std::binary_search(node.neighbours.begin(), node.neighbours.end(), i);
        node.candidates.push_back({i, static_cast<int>(mirror), is_edge,
                                   is_edge && knowledge_.required.coeff(i, j) != 0});
      }
    });
  }

  template <class Visit>
  void for_nodes(const Visit& visit) {
    executor_.for_ranges(size_, 256, [&](Index begin, Index end, int /*thread*/) {
      for (auto j = static_cast<int>(begin); j < end; ++j) visit(j);
    });
  }

  void update_statistics(int j) {
    Node& node = nodes_[j];
    if (node.toggled < 0) {  // the candidates are new
      std::vector<int> others;
      others.reserve(node.candidates.size());
      for (const Candidate& candidate : node.candidates) others.push_back(candidate.other);
      node.tests = NodeTests(source_, j, std::move(others), kSearchRidge);
      for (int k = 0; k < length(node.candidates); ++k)
        if (node.candidates[k].is_edge) node.tests.add(k);
    } else {
      node.candidates[node.toggled].is_edge ? node.tests.add(node.toggled)
                                            : node.tests.drop(node.toggled);
    }
    for (int k = 0; k < length(node.candidates); ++k) {
      Candidate& candidate = node.candidates[k];
      const CoefficientTest test =
          candidate.is_edge ? node.tests.test_of_neighbour(k) : node.tests.test_of_other(k);
      candidate.is_positive = test.is_positive;
      candidate.statistic = (source_.n_samples() - 1) * test.evidence;
      Candidate& mirror = nodes_[candidate.other].candidates[candidate.mirror];
      mirror.mirror_is_positive = candidate.is_positive;
      mirror.mirror_statistic = candidate.statistic;
    }
    degrees_[j] = static_cast<int>(node.neighbours.size());
    node.is_stale = false;
  }

  void find_best_move(int j, const EdgePenalties& penalties, const std::vector<double>& shares,
                      const double* signs) {
    Node& node = nodes_[j];
    double most = 1e-6;
    node.best = -1;
    for (int k = 0; k < length(node.candidates); ++k) {
      const Candidate& candidate = node.candidates[k];
      const Node& other = nodes_[candidate.other];
      const int own = candidate.is_edge ? 1 : 0;
      // Signs can change as others move, and so let a few edges cycle. Those end absent.
      const bool is_spent = !candidate.is_edge && candidate.toggles >= kMostToggles;
      if (candidate.is_fixed || is_spent) continue;
      const double evidence = ((candidate.statistic - signs[candidate.is_positive]) +
                               (candidate.mirror_statistic - signs[candidate.mirror_is_positive])) /
                              2;
      const double ends = shares[degrees_[j] - own] + shares[degrees_[candidate.other] - own];
      // Shared neighbours are counted only for a move that could win.
      double gain = candidate.is_edge ? ends - evidence : evidence - penalties.least_total(ends);
      if (gain > most && penalties.rewards_triangles()) {
        const double surplus =
            evidence - penalties.total(ends, count_shared(node.neighbours, other.neighbours));
        gain = candidate.is_edge ? -surplus : surplus;
      }
      if (!(gain > most)) continue;
      most = gain;
      node.best = k;
    }
  }

  void toggle(int j) {
    Node& node = nodes_[j];
    Candidate& candidate = node.candidates[node.best];
    std::vector<int>& neighbours = node.neighbours;
    const auto place = std::lower_bound(neighbours.begin(), neighbours.end(), candidate.other);
    candidate.is_edge ? neighbours.erase(place) : neighbours.insert(place, candidate.other);
    candidate.is_edge = !candidate.is_edge;
    ++candidate.toggles;
    node.toggled = node.best;
    node.is_stale = true;
  }

  /// A move changes only the statistics of its two ends. So all that are the best at both their
  /// ends are made at once, whatever the order of the variables.
  void move_until_settled(const EdgePenalties& penalties) {
    std::vector<double> shares(size_);
    for (int degree = 0; degree < size_; ++degree) shares[degree] = penalties.share(degree);
    const double signs[2] = {penalties.for_sign(false), penalties.for_sign(true)};
    std::vector<int> touched(size_);
    std::iota(touched.begin(), touched.end(), 0);
    std::vector<char> is_listed(size_, 0);
    const auto for_touched = [&](const auto& visit) {
      executor_.for_ranges(length(touched), 32, [&](Index begin, Index end, int /*thread*/) {
        executor_.poll();
        std::for_each(touched.begin() + begin, touched.begin() + end, visit);
      });
    };
    for (Node& node : nodes_) {
      for (Candidate& candidate : node.candidates) candidate.toggles = 0;
    }
    while (!touched.empty()) {
      for_touched([&](int j) {
        if (nodes_[j].is_stale) update_statistics(j);
      });
      for_touched([&](int j) { find_best_move(j, penalties, shares, signs); });
      std::vector<int> next;
      for (const int j : touched) {
        const Node& node = nodes_[j];
        if (node.is_stale || node.best < 0) continue;
        const Candidate& move = node.candidates[node.best];
        if (nodes_[move.other].best != move.mirror) continue;
        for (const int end : {j, move.other}) {
          toggle(end);
          for (const Candidate& candidate : nodes_[end].candidates) {
            if (std::exchange(is_listed[candidate.other], 1) == 0) next.push_back(candidate.other);
          }
        }
      }
      for (const int j : next) is_listed[j] = 0;
      touched.swap(next);
    }
  }

  const Correlations& source_;
  const Knowledge& knowledge_;
  Executor& executor_;
  int size_;
  std::vector<Node> nodes_;
  std::vector<int> degrees_;
  Vector precisions_;  // one over each variable's share of a standard error
  std::unique_ptr<LinkSearch> links_;
};

}  // namespace

SparseMatrix stepwise_graph(const Correlations& source, const Knowledge& knowledge,
                            Executor& executor) {
  return StepwiseSearch(source, knowledge, executor).run();
}

}  // namespace graphopt::detail
