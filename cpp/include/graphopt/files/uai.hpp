// Pairwise graphical models in the format of the UAI inference competitions.
#pragma once

#include <string>
#include <string_view>

#include "graphopt/flow/random_field.hpp"

namespace graphopt {

/// A cost is minus the natural logarithm of a factor's value, so the least energy is the most
/// probable assignment (MAP). Each variable has `labels` labels, of which those past its own count
/// are forbidden.
struct PairwiseModel {
  int labels = 0;
  std::vector<int> label_counts;  ///< of each variable
  std::vector<double> unary;      ///< variables by labels
  std::vector<int> ends;          ///< two for each pair
  std::vector<double> pairwise;   ///< pairs by labels by labels

  /// The view that minimize_energy() takes.
  RandomField field() const {
    const PairList pairs{static_cast<std::ptrdiff_t>(label_counts.size()),
                         static_cast<std::ptrdiff_t>(ends.size() / 2), ends.data()};
    return {pairs, labels, unary.data(), pairwise.data(), true};
  }
};

/// Reads a MARKOV or BAYES model whose factors have at most two variables. Throws InvalidInput with
/// the line at fault, or OutOfMemory.
PairwiseModel parse_uai(std::string_view text, const Control& control = {});

PairwiseModel read_uai(const std::string& path, const Control& control = {});

}  // namespace graphopt
