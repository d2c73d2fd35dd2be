// The checked data of a total-variation problem, and the terms of its duality gap.
#pragma once

#include "base/executor.hpp"
#include "base/memory.hpp"
#include "graphopt/flow/total_variation.hpp"

namespace graphopt::detail {

/// The objective, and the duality gap as a sum of terms that are never negative.
struct Certificate {
  void operator+=(const Certificate& other) {
    objective += other.objective;
    gap += other.gap;
  }

  /// The flow runs from the tail to the head, and `difference` is the tail's value less the head's.
  void add_edge(double capacity, double flow, double difference) {
    if (difference == 0) return;
    objective += capacity * std::abs(difference);
    gap += (capacity - (difference > 0 ? flow : -flow)) * std::abs(difference);
  }

  double objective = 0, gap = 0;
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

  /// No edge needs to carry more.
  double most_flow() const { return (most_ - least_) * mean_weight_ * size_; }

  void certify_node(Index i, double x, double outflow, Certificate& certificate) const {
    const double pull = weight(i) * (value(i) - x), excess = pull - outflow;
    certificate.objective += pull * (value(i) - x) / 2;
    const double in_range = excess > 0 ? excess * (most_ - x) : excess * (least_ - x);
    certificate.gap +=
        weight(i) > 0 ? std::min(excess * excess / (2 * weight(i)), in_range) : in_range;
  }

 private:
  int size_;
  const double *values_, *weights_;
  std::vector<double> own_values_, own_weights_;
  double least_ = kInfinity, most_ = -kInfinity, mean_ = 0, mean_weight_ = 0;
  bool has_missing_ = false;
};

void check_edge_weights(const std::string& name, const double* weights, Index count);

[[noreturn]] void refuse_unobserved(Index node);

}  // namespace graphopt::detail
