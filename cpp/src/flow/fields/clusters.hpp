// A lower bound from the relaxation that also makes some triples of nodes agree with their pairs
// (Sontag et al., 2008). Triples are added along the cycles that are found frustrated.
//
// Costs are only ever moved between nodes, links and triples, so that every labelling keeps its
// energy. The sum of all their minima is then a bound.
#pragma once

#include <array>
#include <unordered_map>
#include <unordered_set>

#include "flow/fields/domains.hpp"
#include "graphopt/base/matrix.hpp"

namespace graphopt::detail {

class Clusters {
 public:
  /// Whether the tables fit, and this much work makes enough passes to be of use.
  static bool can_afford(const Field& field, double work);

  /// `upper_bound` is the energy of some labelling, or infinity.
  Clusters(const Field& field, double upper_bound);

  /// Through all the nodes and links, and back.
  void sweep(Executor& executor);

  /// From the field's own costs and the moved ones, less what rounding may have added.
  double bound();

  Labels labelling() const;

  /// Returns whether it found any.
  bool add_frustrated_cycles(Executor& executor);

  /// Removes each label with which the bound would exceed this energy.
  void rule_out_labels(double energy, Domains& domains);

  /// So far, in about the unit of EliminationOrder::work.
  double work() const { return work_; }

 private:
  /// Joins two nodes, the lower first. It stands for all their edges, or is a chord of a cycle.
  struct Link {
    std::array<int, 2> nodes;
    std::vector<int> sides;  // of triples: three times the triple, plus the link's place in it
  };

  double* own_table(Index link) { return &own_tables_[link * area_]; }
  double* table(Index link) { return &tables_[link * area_]; }
  double* belief(Index link) { return &beliefs_[link * area_]; }
  double* side(Index number) { return &sides_[number * area_]; }
  double* node_costs(Index node) { return &node_costs_[node * labels_]; }
  double* taken(Index end) { return &taken_[end * labels_]; }

  int link_between(int i, int j);
  bool add_triple(std::array<int, 3> nodes);
  Index add_best_triangles(Index most, Executor& executor);

  template <int Labels>
  void pass(bool is_forward, Executor& executor);
  template <int Labels>
  void update_node(int node, bool is_forward);
  template <int Labels>
  void update_link(int link, bool is_forward);

  const Field& field_;
  int labels_;
  Index area_;
  double cap_;
  double work_ = 0;
  int next_corner_ = 0;  // in the search for triangles
  std::vector<Link> links_;
  std::vector<std::vector<int>> ends_;  // of each node: twice the link, plus the node's place in it
  std::unordered_map<std::uint64_t, int> link_numbers_;
  std::unordered_set<std::uint64_t> triple_keys_;
  std::vector<double> own_costs_, own_tables_;  // the field's, as heights above their minima
  std::vector<double> node_costs_, tables_;     // as they are now
  std::vector<double> taken_;                   // by each end's node, from its link
  std::vector<double> sides_;                   // a triple's cost is the sum of its three sides
  std::vector<double> beliefs_;                 // all that a link last gathered
  std::vector<double> scratch_;
};

}  // namespace graphopt::detail
