#include "graphopt/walk/propagate_labels.hpp"

#include "base/contrast.hpp"
#include "base/disjoint_sets.hpp"
#include "walk/calibration.hpp"
#include "walk/held_out.hpp"
#include "walk/rough_solver.hpp"
#include "walk/weighted_graph.hpp"

namespace graphopt {
namespace detail {
namespace {

// Chosen on a citation graph, graphs of digits and simulated ones, with other seeds than are
// scored.

/// Of the leak, over the share of nodes that are seeds. More keeps a seed's say nearer to it.
constexpr double kLeak = 0.7;
constexpr int kRounds = 2;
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

  Propagation run(std::optional<int> rounds) {
    NodeColumns scores(labels_, 0);
    if (!nodes_.empty()) {
      rounds_ = rounds.value_or(kRounds);
      const std::vector<FoldedSeed> dealt = rounds ? std::vector<FoldedSeed>() : deal_seeds();
      set_up_solvers();
      Evidence evidence = spread(seeds_, !dealt.empty());
      if (!dealt.empty()) calibrate(dealt, evidence);
      scores = std::move(evidence[1]);
    }
    write(scores, result_);
    return std::move(result_);
  }

 private:
  void set_up_solvers() {
    leaks_ = kLeak * counts_.colwise().sum().transpose() / sizes_;
    seed_solver_ = std::make_unique<RoughSolver>(for_seeds_ = leaky_laplacian(leaks_), executor_);
    if (rounds_ == 0 || leaks_.minCoeff() >= kLeastRoundLeak) return;
    for_rounds_ = leaky_laplacian(leaks_.max(kLeastRoundLeak));
    round_solver_ = std::make_unique<RoughSolver>(for_rounds_, executor_, seed_solver_.get());
  }

  /// From seeds of the same classes in each component. Only Calibration needs the first kind.
  Evidence spread(const int* seeds, bool for_calibration) {
    NodeColumns scores = NodeColumns::Zero(labels_, length(nodes_));
    for (Index row = 0; row < length(nodes_); ++row)
      if (seeds[nodes_[row]] > 0) scores(seeds[nodes_[row]] - 1, row) = 1;
    const Eigen::ArrayXXd counts = totals_of(scores);
    for (Index row = 0; row < length(nodes_); ++row) {
      const int label = seeds[nodes_[row]] - 1;
      if (label >= 0) scores(label, row) /= counts(label, parts_[nodes_[row]]);
    }
    balance(scores);
    result_.converged &= seed_solver_->solve(scores, kSeedFraction);
    Matrix densities = for_calibration ? log_densities(scores) : Matrix();

    RoughSolver& solver = round_solver_ ? *round_solver_ : *seed_solver_;
    NodeColumns earlier = NodeColumns::Zero(labels_, length(nodes_));
    for (int round = 0; round < rounds_; ++round) {
      // Only the change is solved for, which needs fewer digits.
      NodeColumns change = sources_from(scores, seeds) - earlier;
      earlier += change;
      result_.converged &= solver.solve(change, kRoundFraction * (round > 0 ? 10 : 1));
      scores += change;
      executor_.report({"rounds", round + 1, rounds_});
    }
    if (for_calibration) divide_by_even_level(scores);
    return {std::move(densities), std::move(scores)};
  }

  /// The level that a unit source would reach if it were spread over its whole component.
  void divide_by_even_level(NodeColumns& scores) const {
    constexpr double kLargest = 1e30;  // so that squares stay finite, however the weights range
    for (Index row = 0; row < length(nodes_); ++row)
      scores.col(row) *= leaks_[parts_[nodes_[row]]] * volumes_[parts_[nodes_[row]]];
    scores = scores.cwiseMin(kLargest).cwiseMax(-kLargest);
  }

  /// Without the sink, a class's scores are a kernel estimate of its density.
  Matrix log_densities(NodeColumns scores) const {
    constexpr double kFloor = 0.01;  // above the error of a rough solve
    divide_by_even_level(scores);
    return ((scores.array() + 1).max(0.0) + kFloor).cast<float>().log().cast<double>();
  }

  /// Of the components in which enough seeds, and most of them, can be held out.
  std::vector<FoldedSeed> deal_seeds() const {
    constexpr double kFewest = 4;
    const Eigen::ArrayXd spare = (counts_ > 1).select(counts_, 0).colwise().sum(),
                         all = counts_.colwise().sum();
    std::vector<FoldedSeed> seeds;
    for (const int i : nodes_) {
      const int part = parts_[i];
      if (seeds_[i] == 0 || spare[part] < kFewest || 2 * spare[part] <= all[part]) continue;
      double degree = 0;
      graph_.for_neighbours(i, [&](int j, double weight) { degree += rows_[j] < 0 ? 0 : weight; });
      seeds.push_back({Index{part} * labels_ + seeds_[i] - 1, degree, i});
    }
    return deal_into_folds(std::move(seeds));
  }

  /// Each dealt seed's evidence from the other folds. Returns how many folds it took.
  int hold_out(const std::vector<FoldedSeed>& dealt, Evidence& held_out) {
    constexpr double kEnoughAClass = 100;
    double fewest = kInfinity;
    int folds = 0;
    for (const FoldedSeed& seed : dealt) {
      fewest = std::min(fewest, counts_(seed.group));
      folds = std::max(folds, seed.fold + 1);
    }
    folds = std::min(folds, static_cast<int>(std::ceil(kSeedFolds * kEnoughAClass / fewest)));
    held_out.fill(Matrix(labels_, length(dealt)));
    for (int fold = 0; fold < folds; ++fold) {
      std::vector<int> fewer(seeds_, seeds_ + graph_.size());
      for (const FoldedSeed& seed : dealt)
        if (seed.fold == fold) fewer[seed.node] = 0;
      const Evidence found = spread(fewer.data(), true);
      for (Index k = 0; k < length(dealt); ++k) {
        for (int kind = 0; kind < 2 && dealt[k].fold == fold; ++kind)
          held_out[kind].col(k) = found[kind].col(rows_[dealt[k].node]);
      }
    }
    return folds;
  }

  /// Replaces the self-trained scores by log-odds, in the components that have dealt seeds.
  void calibrate(const std::vector<FoldedSeed>& dealt, Evidence& evidence) {
    Evidence held_out;
    const int folds = hold_out(dealt, held_out);
    std::vector<std::vector<int>> tested(sizes_.size()), members(sizes_.size());
    for (int k = 0; k < length(dealt); ++k)
      if (dealt[k].fold < folds) tested[parts_[dealt[k].node]].push_back(k);
    for (int row = 0; row < length(nodes_); ++row) members[parts_[nodes_[row]]].push_back(row);
    Index largest = 0;
    (classes_ > 1).select(sizes_, 0).maxCoeff(&largest);

    for (Index part = 0; part < sizes_.size(); ++part) {
      if (tested[part].empty()) continue;
      std::vector<int> classes, truth, unlabelled;
      for (int label = 0; label < labels_; ++label)
        if (counts_(label, part) > 0) classes.push_back(label);
      for (const int k : tested[part]) {
        const auto own =
            std::lower_bound(classes.begin(), classes.end(), seeds_[dealt[k].node] - 1);
        truth.push_back(static_cast<int>(own - classes.begin()));
      }
      const std::vector<int>& rows = members[part];
      for (int k = 0; k < length(rows); ++k)
        if (seeds_[nodes_[rows[k]]] == 0) unlabelled.push_back(k);
      Evidence tests{held_out[0](classes, tested[part]), held_out[1](classes, tested[part])},
          all{evidence[0](classes, rows), evidence[1](classes, rows)};
      level_peaks(all[1], tests[1]);
      const Calibration model(std::move(tests), truth, executor_);
      Matrix log_odds = model.log_likelihoods(all);
      const ClassShares sizes =
          class_shares(counts_.col(part)(classes), log_odds(Eigen::all, unlabelled));
      log_odds.colwise() += sizes.shares.array().log().matrix();
      log_odds.rowwise() -= log_odds.colwise().mean().eval();
      evidence[1](classes, rows) = log_odds;
      if (part != largest) continue;
      result_.sizes_from = sizes.is_from_seeds ? SizeSource::kSeeds : SizeSource::kGraph;
      result_.class_shares.assign(labels_, 0);
      Vector::Map(result_.class_shares.data(), labels_)(classes) = sizes.shares;
      result_.self_training = model.second_share();
      result_.held_out = length(truth);
    }
  }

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
  Laplacian leaky_laplacian(const Eigen::ArrayXd& leaks) {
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
  std::pair<int, double> leader_at(const NodeColumns& scores, const int* seeds, Index row) const {
    int leader = 0;
    double best = -kInfinity, second = -kInfinity;
    for (int label = 0; label < labels_; ++label) {
      if (counts_(label, parts_[nodes_[row]]) == 0) continue;
      second = std::max(second, std::min(best, scores(label, row)));
      if (scores(label, row) > best) std::tie(best, leader) = std::pair(scores(label, row), label);
    }
    return {seeds[nodes_[row]] > 0 ? seeds[nodes_[row]] - 1 : leader, best - second};
  }

  /// Each node is a source of its label, in full if its lead is the median or more. A class's total
  /// grows as the root of its size, so that a large one neither swamps nor yields to a small one.
  NodeColumns sources_from(const NodeColumns& scores, const int* seeds) const {
    std::vector<std::pair<int, double>> leaders(nodes_.size());
    std::vector<std::vector<double>> leads(sizes_.size());
    for (Index row = 0; row < length(nodes_); ++row) {
      leaders[row] = leader_at(scores, seeds, row);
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
      if (rows_[i] >= 0) result.labels[i] = leader_at(scores, seeds_, rows_[i]).first + 1;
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
  Eigen::ArrayXd leaks_;  // of each component
  int rounds_ = 0;
  Laplacian for_seeds_, for_rounds_;
  std::unique_ptr<RoughSolver> seed_solver_, round_solver_;  // the second only if its leaks differ
  Propagation result_;
};

}  // namespace
}  // namespace detail

Propagation propagate_labels(const SparseMatrix& weights, const ArrayView<int>& seeds,
                             const PropagationOptions& options) {
  using namespace detail;
  require(options.rounds.value_or(0) >= 0, detail::Named{"rounds"}, " must not be negative");
  const int labels = count_labels(seeds, weights.rows());
  const double bytes_a_score = options.rounds ? 48 : 72;
  require_memory((500 + bytes_a_score * labels) * weights.rows() + 40.0 * weights.nonZeros(),
                 message("propagating ", labels, " labels over ", weights.rows(), " nodes"),
                 "use fewer labels or nodes");
  Executor executor(options.control);
  const WeightedGraph graph(weights, executor);
  return Poisson(graph, seeds, labels, executor).run(options.rounds);
}

}  // namespace graphopt
