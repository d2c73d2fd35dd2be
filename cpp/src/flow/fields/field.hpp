// A checked random field. A forbidden choice costs infinity, here as in the caller's tables.
#pragma once

#include <cmath>

#include "base/executor.hpp"
#include "flow/layouts/incidence.hpp"
#include "graphopt/flow/random_field.hpp"

namespace graphopt::detail {

using Labels = std::vector<int>;

constexpr double kRoundoff = std::numeric_limits<double>::epsilon();

[[noreturn]] void refuse_contradiction();

/// Around a cut whose capacities are known to be valid, and which fails only if it is infinite.
template <class Cut>
void unless_contradictory(const Cut& cut) {
  try {
    cut();
  } catch (const InvalidInput&) {
    refuse_contradiction();
  }
}

/// A sum whose rounding does not grow with the number of terms (Neumaier, 1974).
class CompensatedSum {
 public:
  void operator+=(double term) {
    const double sum = high_ + term, taken = sum - high_;
    low_ += (high_ - (sum - taken)) + (term - taken);
    high_ = sum;
  }
  double value() const { return std::isfinite(high_) ? high_ + low_ : high_; }

 private:
  double high_ = 0, low_ = 0;
};

/// The arrays of a field that the library made out of another.
struct FieldArrays {
  int labels = 0;
  std::vector<double> unary, tables, weights;
  std::vector<int> ends;
  const double* shared_table = nullptr;  ///< in place of `tables`
};

class Field {
 public:
  explicit Field(const RandomField& given);
  explicit Field(const FieldArrays& arrays);
  Field(const Field&) = delete;
  Field& operator=(const Field&) = delete;

  int nodes() const { return static_cast<int>(terms_.pairs.nodes); }
  int edges() const { return static_cast<int>(terms_.pairs.count); }
  int labels() const { return terms_.labels; }
  const int* ends() const { return terms_.pairs.ends; }
  int tail(Index edge) const { return ends()[2 * edge]; }
  int head(Index edge) const { return ends()[2 * edge + 1]; }

  /// It includes the node's loops, whose weights are then zero.
  const double* unary(Index node) const { return terms_.unary + node * labels(); }
  bool shares_table() const { return !terms_.has_table_for_each; }
  const double* table(Index edge) const { return terms_.pairwise + edge * table_stride_; }
  double weight(Index edge) const { return terms_.weights == nullptr ? 1 : terms_.weights[edge]; }

  /// An edge that weighs nothing forbids nothing.
  double cost(Index edge, int a, int b) const {
    return weight(edge) == 0 ? 0 : weight(edge) * table(edge)[Index{a} * labels() + b];
  }

  /// With the label of the node whose end this is first.
  double cost(Incidence::End end, int own, int other) const {
    return end.place % 2 == 0 ? cost(end.place / 2, own, other) : cost(end.place / 2, other, own);
  }

  double least_cost(Index edge) const;

  double energy(const Labels& x) const;
  double magnitude(const Labels& x) const;  ///< the sum of its terms' absolute values
  Labels cheapest_labels() const;

  double floor() const { return floor_; }      ///< the sum of the terms' minima
  double ceiling() const { return ceiling_; }  ///< and of their finite maxima
  bool forbids_pairs() const { return forbids_pairs_; }

  /// Every finite cost is a multiple of this, so every energy is. It is 0 if there is no such step.
  double grain() const { return grain_; }

  double largest_magnitude() const { return largest_magnitude_; }  ///< of a finite cost

  /// How far rounding can move an energy at this level, in a method that works with each term's
  /// height above its minimum. A huge cost that is not paid then does no harm.
  double rounding(double level) const;

  /// Whether that is nothing beside the terms that make up these labels' energy. It is not if a
  /// huge negative cost cannot be had.
  bool is_negligible(double rounding, const Labels& x) const;

  /// For a lower bound from such a method: less its rounding, and raised to the next grain.
  double safe_bound(double bound) const;

  /// A height above which a relaxation gains little from a cost, given an energy that some
  /// labelling has, or infinity. To lower a cost to this can only lower a bound.
  double relaxation_cap(double upper_bound) const;

  /// Whether the two differ only by rounding.
  bool meets(double energy, double bound) const;

 private:
  void check_terms() const;
  void absorb_loops();
  void survey();

  RandomField terms_;
  Index table_stride_;
  std::vector<double> potts_, own_unary_, own_weights_;
  double floor_ = 0, floor_size_ = 0, ceiling_ = 0, grain_ = 0;
  double least_magnitude_ = kInfinity, largest_magnitude_ = 0;
  bool forbids_pairs_ = false;
};

}  // namespace graphopt::detail
