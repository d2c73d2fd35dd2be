// What a solver of one component is given, and what it gives back.
#pragma once

#include <functional>

#include "base/gains.hpp"
#include "base/memory.hpp"
#include "graphopt/precision/graphical_lasso.hpp"
#include "precision/certificate/certificate.hpp"
#include "precision/solvers/shared/path_memory.hpp"

namespace graphopt::detail {

struct Task {
  const Component& component;
  const GlassoOptions& options;
  Executor& executor;
  SparseMatrix guess;                ///< a scaled precision matrix from anywhere, or empty
  const PathMemory* path = nullptr;  ///< null unless this is one problem of a path
};

struct Solution {
  SparseMatrix precision;  ///< scaled
  double gap = kInfinity;
  double trace_and_penalty = kNaN;  ///< if it is known, or the penalty is not the component's own
  int n_iter = 0;
  StopReason stop_reason = StopReason::kConverged;
  std::vector<Iteration> history;
  PaddedMatrix<float> w;  ///< positive definite, if the solver offers it to a path
};

/// Counts a solver's iterations, reports and records them, and keeps its best certified answer.
class Tracker {
 public:
  using Certify = std::function<Certificate(const SparseMatrix&)>;

  /// For the graphical lasso of a component.
  Tracker(const Task& task, int default_max_iter);

  /// For any other objective.
  Tracker(const SolveOptions& options, int default_max_iter, Executor& executor, Certify certify);

  double tol() const { return options_.tol; }
  bool converged() const { return best_.gap <= options_.tol; }
  bool may_continue() const { return !converged() && best_.n_iter < max_iter_; }
  int iterations() const { return best_.n_iter; }

  /// Ends an iteration. `iterate` is called only if a history is wanted.
  void count(const std::function<SparseMatrix()>& iterate);

  /// Each returns the certificate's gap.
  double offer(SparseMatrix precision, const Certificate& certificate);
  double offer(SparseMatrix precision);

  /// Certifies a component by the solver's own dual point, for when P's inverse cannot serve.
  void offer_pair(const SparseMatrix& precision, const MatrixView& w);

  /// The best answer. If none was certified, one is made from `last`, however poor that is.
  Solution finish(const std::function<SparseMatrix()>& last);

 private:
  StopReason reason_for_stopping() const;

  const SolveOptions& options_;
  int own_limit_;
  int max_iter_;
  Executor& executor_;
  Certify certify_;
  const Component* component_ = nullptr;
  double start_;
  Solution best_;
  Gains gains_;
};

}  // namespace graphopt::detail
