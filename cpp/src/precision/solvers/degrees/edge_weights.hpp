// The weights of a graphical lasso whose answer is the scale-free prior's.
//
// Omega is the largest of the weighted l1 penalties over a polytope of weights. If P and Z = W - S
// solve the lasso at some weights, then what the prox of Omega takes off P + tZ, over t, is a step
// of projected ascent in them. It also lies in the polytope, so it is a dual point.
#pragma once

#include <memory>

#include "precision/problem/box.hpp"
#include "precision/solvers/shared/anderson.hpp"
#include "prior/candidates.hpp"

namespace graphopt::detail {

template <class T>
class EdgeWeights {
 public:
  /// `weights` are Omega's, in the original units. The box's widths are this object's to set.
  EdgeWeights(const Component& component, const Vector& weights, Box<T>& box, Executor& executor);

  /// From the degrees of a precision matrix, or if that is empty, from a guess at them.
  void start_from(const SparseMatrix& guess);

  /// Takes the prox for the lasso's present state. Returns how far that moved P, squared and per
  /// variable.
  double propose(const SparseMatrix& precision, const PaddedMatrix<T>& w);

  /// Puts the next weights into the box.
  void apply();

  /// Steps shorten when the moves grow.
  void shorten_steps();

  /// The prox's answer, with its ties, and a feasible W. Both are scaled.
  struct Proposal {
    SparseMatrix precision;
    SparseMatrix duals;  ///< wherever W must change, or the precision matrix has an entry
    double linear;       ///< tr(SP) + Omega(P)
    double slack;        ///< by which Omega(P) exceeds the duals' inner product with P
  };
  Proposal proposal(const PaddedMatrix<T>& w, double accuracy);

 private:
  struct Pair {
    int row, col;
    double multiplier = 0;
    double size = 0, pull = 0;  // of P's entry, and Z's, in the direction `sign`
    double sign = 1;
    double proposed_size = 0, proposed_weight = 0;
  };

  double unit(Index i, Index j) const { return component_.scale(i) * component_.scale(j); }
  Pair& pair_at(int row, int col);
  void choose_step(const SparseMatrix& precision);
  std::vector<SymmetricEntry> find_candidates(const SparseMatrix& precision,
                                              const PaddedMatrix<T>& w) const;
  void read(const SparseMatrix& precision, const PaddedMatrix<T>& w);
  void solve_prox(double accuracy, int most_steps);

  const Component& component_;
  const Vector& weights_;
  Box<T>& box_;
  Executor& executor_;
  Anderson anderson_{5};
  std::vector<Pair> pairs_;                                 // all that have ever been candidates
  std::vector<std::vector<std::pair<int, Index>>> places_;  // each row's, sorted by column
  std::unique_ptr<Candidates> candidates_;
  std::vector<Index> chosen_;  // each candidate's place among the pairs
  double caution_ = 1.2, step_ = 0, typical_diagonal_ = 1, last_move_ = 1;
};

}  // namespace graphopt::detail
