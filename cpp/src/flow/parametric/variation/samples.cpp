#include "flow/parametric/variation/samples.hpp"

#include "flow/capacity.hpp"

namespace graphopt::detail {

Samples::Samples(Index nodes, const Signal& signal)
    : size_(checked_int(nodes, "values")), values_(signal.values), weights_(signal.weights) {
  constexpr double kLargest = 1e100;  // so that a weight times a square cannot overflow
  require(nodes >= 0, "the number of values cannot be negative");
  require(values_ != nullptr || nodes == 0, "values is missing");
  check_length("values", signal.values, nodes);
  check_length("the signal's weights", signal.weights, nodes);
  const auto is_missing = [&](Index i) { return std::isnan(value(i)) || weight(i) == 0; };
  Index observed = 0;
  for (Index i = 0; i < nodes; ++i) {
    if (weight(i) != 0 && !(weight(i) >= 1 / kLargest && weight(i) <= kLargest)) {
      refuse("data_weights is ", weight(i), " at ", i, ", but must be 0 or lie between ",
             1 / kLargest, " and ", kLargest);
    }
    if (is_missing(i)) continue;
    if (std::abs(value(i)) > kLargest) {
      refuse("values is ", value(i), " at ", i, ", but must lie within +-", kLargest,
             "; write a missing value as NaN");
    }
    least_ = std::min(least_, value(i));
    most_ = std::max(most_, value(i));
    mean_ += weight(i) * value(i);
    mean_weight_ += weight(i);
    least_weight_ = std::min(least_weight_, weight(i));
    ++observed;
  }
  if (nodes == 0) return;
  require(observed > 0, "every value is missing, or has a data weight of 0");
  mean_ = std::clamp(mean_ / mean_weight_, least_, most_);
  mean_weight_ /= static_cast<double>(observed);
  has_missing_ = observed < nodes;
  if (!has_missing_) return;
  own_values_.resize(nodes);
  own_weights_.resize(nodes);
  for (Index i = 0; i < nodes; ++i) {
    own_values_[i] = is_missing(i) ? mean_ : value(i);
    own_weights_[i] = is_missing(i) ? 0 : weight(i);
  }
  values_ = own_values_.data();
  weights_ = own_weights_.data();
}

void check_edge_weights(const std::string& name, const double* weights, Index count) {
  require(weights != nullptr || count == 0, name, " is missing");
  const Index bad = first_bad_capacity(weights, count);
  if (bad >= 0)
    refuse(name, " holds ", weights[bad], " at ", bad, ", but cannot be negative or NaN");
}

void refuse_unobserved(Index node) {
  refuse("the value at ", node, " is missing, and no edges of positive weight lead from it to one ",
         "that is observed, so nothing can fill it in");
}

}  // namespace graphopt::detail
