// The labels that each node may still take, and the rules that strike others out.
#pragma once

#include <optional>

#include "flow/fields/field.hpp"

namespace graphopt::detail {

class Domains {
 public:
  /// All that the unary costs allow.
  explicit Domains(const Field& field);

  bool has(Index node, int label) const { return is_live_[node * labels_ + label] != 0; }
  int count(int node) const { return counts_[node]; }
  int first(int node) const;

  void remove(Index node, int label) {
    counts_[node] -= std::exchange(is_live_[node * labels_ + label], 0);
  }
  void restore(Index node, int label) {
    counts_[node] += 1 - std::exchange(is_live_[node * labels_ + label], 1);
  }
  void fix(int node, int label);

 private:
  int labels_;
  std::vector<std::uint8_t> is_live_;
  std::vector<int> counts_;
};

/// Removes the labels that a constraint leaves no partner, and those that are never better than
/// another, whatever the neighbours' are (Goldstein, 1994). Some minimiser remains.
void remove_dead_ends(const Field& field, const Incidence& incidence, Domains& domains,
                      Executor& executor);

/// An allowed labelling near `wish`, by backtracking, unless that takes too long.
std::optional<Labels> satisfy_constraints(const Field& field, const Incidence& incidence,
                                          const Labels& wish, Executor& executor);

}  // namespace graphopt::detail
