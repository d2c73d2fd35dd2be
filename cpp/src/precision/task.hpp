// What a solver of one component is given, and what it gives back.
#pragma once

#include <functional>

#include "base/memory.hpp"
#include "graphopt/precision/graphical_lasso.hpp"
#include "precision/certificate.hpp"
#include "precision/path_memory.hpp"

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
  int n_iter = 0;
  std::vector<Iteration> history;
  PaddedMatrix<float> w;  ///< positive definite, if the solver offers it to a path
};

/// Counts a solver's iterations, reports and records them, and keeps its best certified answer.
class Tracker {
 public:
  Tracker(const Task& task, int default_max_iter);

  bool converged() const { return best_.gap <= task_.options.tol; }
  bool may_continue() const { return !converged() && best_.n_iter < max_iter_; }
  int iterations() const { return best_.n_iter; }

  /// Ends an iteration. `iterate` is called only if a history is wanted.
  void count(const std::function<SparseMatrix()>& iterate);

  /// Returns the certificate's gap.
  double offer(SparseMatrix precision, const Certificate& certificate);
  double offer(SparseMatrix precision);

  /// Certifies by the solver's own dual point, for when P's inverse cannot serve.
  void offer_pair(const SparseMatrix& precision, const MatrixView& w);

  /// The best answer. If none was certified, one is made from `last`, however poor that is.
  Solution finish(const std::function<SparseMatrix()>& last);

 private:
  const Task& task_;
  int max_iter_;
  double start_;
  Solution best_;
};

}  // namespace graphopt::detail
