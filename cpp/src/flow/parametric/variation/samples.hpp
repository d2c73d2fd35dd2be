// The checked data of a total-variation problem, and the terms of its duality gap.
#pragma once

#include "base/executor.hpp"
#include "base/memory.hpp"
#include "flow/parametric/exact/audit.hpp"
#include "graphopt/flow/total_variation.hpp"

namespace graphopt::detail {

/// The objective, and the duality gap as a sum of terms that are never negative.
struct Certificate {
  void operator+=(const Certificate& other) {
    objective += other.objective;
    gap += other.gap;
    needs_audit |= other.needs_audit;
  }

  /// The flow runs from the tail to the head, and `difference` is the tail's value less the head's.
  void add_edge(double capacity, double flow, double difference) {
    if (difference == 0) return;
    objective += capacity * std::abs(difference);
    gap += (capacity - (difference > 0 ? flow : -flow)) * std::abs(difference);
  }

  double objective = 0, gap = 0;
  bool needs_audit = false;  ///< since some node is out of balance by more than its own rounding
};

/// The flows that leave one node.
struct Outflow {
  void add(double flow, bool is_at_step) {
    sum += flow;
    partial_sums += std::abs(sum);
    at_steps += is_at_step ? std::abs(flow) : 0;
  }

  double sum = 0;
  double partial_sums = 0;  ///< in magnitude, which bounds the rounding of the sum
  double at_steps = 0;      ///< in magnitude
};

class Samples {
 public:
  Samples(Index nodes, const Signal& signal);
  Samples(const Samples&) = delete;
  Samples& operator=(const Samples&) = delete;

  int size() const { return size_; }
  double value(Index i) const { return values_[i]; }  ///< a missing one is the mean
  double weight(Index i) const { return weights_ == nullptr ? 1 : weights_[i]; }
  bool is_uniform() const { return weights_ == nullptr; }
  bool has_missing() const { return has_missing_; }

  /// Of the observed values. No minimiser leaves their range.
  double least() const { return least_; }
  double most() const { return most_; }
  double mean() const { return mean_; }
  double mean_weight() const { return mean_weight_; }

  /// No edge needs to carry so much, so one that can is a constraint.
  double most_flow() const { return (most_ - least_) * mean_weight_ * size_; }

  void certify_node(Index i, double x, const Outflow& outflow, Certificate& certificate) const {
    const double pull = weight(i) * (value(i) - x), excess = pull - outflow.sum;
    const double rounding =
        2 * std::numeric_limits<double>::epsilon() * (std::abs(pull) + outflow.partial_sums);
    const double most_excess = std::abs(excess) + rounding;
    certificate.objective += pull * (value(i) - x) / 2;
    const double in_range =
        std::max((excess + rounding) * (most_ - x), (excess - rounding) * (least_ - x));
    const bool is_observed = weight(i) > 0;
    certificate.gap +=
        is_observed ? std::min(most_excess / (2 * weight(i)) * most_excess, in_range) : in_range;
    const double size =
        is_observed ? weight(i) * (std::abs(value(i)) + std::abs(x)) : least_weight_ * std::abs(x);
    certificate.needs_audit |= !(most_excess <= kMostImbalance * (size + outflow.at_steps));
  }

 private:
  int size_;
  const double *values_, *weights_;
  std::vector<double> own_values_, own_weights_;
  double least_ = kInfinity, most_ = -kInfinity, mean_ = 0, mean_weight_ = 0;
  double least_weight_ = kInfinity;
  bool has_missing_ = false;
};

void check_edge_weights(const std::string& name, const double* weights, Index count);

[[noreturn]] void refuse_unobserved(Index node);

}  // namespace graphopt::detail
