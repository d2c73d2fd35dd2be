// A checked random field, in which a forbidden choice has a cost that is merely very high.
#pragma once

#include "base/executor.hpp"
#include "flow/layouts/incidence.hpp"
#include "graphopt/flow/random_field.hpp"

namespace graphopt::detail {

using Labels = std::vector<int>;

class Field {
 public:
  explicit Field(const RandomField& given);
  Field(const Field&) = delete;
  Field& operator=(const Field&) = delete;

  int nodes() const { return static_cast<int>(given_.pairs.nodes); }
  int edges() const { return static_cast<int>(given_.pairs.count); }
  int labels() const { return given_.labels; }
  const int* ends() const { return given_.pairs.ends; }
  int tail(Index edge) const { return ends()[2 * edge]; }
  int head(Index edge) const { return ends()[2 * edge + 1]; }

  /// It includes the node's loops, whose weights are then zero.
  const double* unary(Index node) const { return unary_ + node * labels(); }
  bool shares_table() const { return table_stride_ == 0; }
  const double* table(Index edge) const { return tables_ + edge * table_stride_; }
  double weight(Index edge) const { return weights_ == nullptr ? 1 : weights_[edge]; }
  double cost(Index edge, int a, int b) const {
    return weight(edge) * table(edge)[Index{a} * labels() + b];
  }

  /// With the label of the node whose end this is first.
  double cost(Incidence::End end, int own, int other) const {
    return end.place % 2 == 0 ? cost(end.place / 2, own, other) : cost(end.place / 2, other, own);
  }

  double energy(const Labels& x) const;
  double true_energy(const Labels& x) const;  ///< infinite if it makes a forbidden choice
  Labels cheapest_labels() const;

  double floor() const { return floor_; }        ///< the sum of the terms' minima
  double ceiling() const { return ceiling_; }    ///< and of their finite maxima
  double rounding() const { return rounding_; }  ///< of a sum over all terms
  bool is_whole() const { return is_whole_; }    ///< every finite cost is an integer

 private:
  void survey();
  void replace_infinities();
  void absorb_loops();

  RandomField given_;
  const double *unary_, *tables_, *weights_;
  Index table_stride_;
  std::vector<double> potts_, own_unary_, own_tables_, own_weights_;
  double floor_ = 0, ceiling_ = 0, rounding_ = 0;
  bool is_whole_ = true, has_infinity_ = false;
};

}  // namespace graphopt::detail
