// The graphical lasso of a component whose W is never held: its columns are found as they are
// needed.
//
// S is known to be within kScreenedShare of alpha, except at some listed pairs. So it need be read
// only there, and where W exceeds the rest of alpha.
#pragma once

#include "base/local_solver.hpp"
#include "precision/certificate/certificate.hpp"
#include "precision/solvers/shared/orthant_model.hpp"

namespace graphopt::detail {

/// Variables are renumbered so that neighbours are close. Everything is scaled.
class SparseProblem {
 public:
  using Values = OrthantModel::Values;

  SparseProblem(const Component& component, const std::vector<SymmetricEntry>& listed,
                Executor& executor);

  const std::vector<int>& order() const { return order_; }

  /// Makes this pair one of the model's entries, unless it is.
  void admit(OrthantModel& model, int i, int j);

  struct Slopes {
    Values gradient;
    std::vector<SymmetricEntry>
        violators;     ///< other pairs that pull from zero, with their gradients
    double reach = 1;  ///< a typical column's sum of magnitudes
    double patch_size = 1;
  };

  /// Empty if the inverse of P does not decay within the budget, or P is not positive definite.
  std::optional<Slopes> slopes_at(const SparseMatrix& precision, Index entries,
                                  const PatchAim& aim);

  /// The gap, if P is positive definite, which this does not prove.
  double gap_at(const SparseMatrix& precision, const PatchAim& aim);

 private:
  struct Known {
    int row;
    int entry;  // in the model, or -1
    double cov;
  };

  double penalty(int i, int j) const { return component_.penalty(order_[i], order_[j]); }
  Known read(int i, int j) const {
    return {i, -1, component_.cov(order_[std::max(i, j)], order_[std::min(i, j)])};
  }
  void learn_where_large(Patch& patch);

  const Component& component_;
  Executor& executor_;
  std::vector<int> order_;
  std::vector<std::vector<Known>> known_;  // each column's own, so that threads share nothing
  double least_penalty_;
};

}  // namespace graphopt::detail
