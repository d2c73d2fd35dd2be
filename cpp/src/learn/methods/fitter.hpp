// Fits one method to one set of correlations, at any alpha.
#pragma once

#include "data/covariance_operator.hpp"
#include "data/held_out.hpp"
#include "graphopt/statistics/learn_network.hpp"

namespace graphopt::detail {

/// Which edges the user rules out, and which they insist on.
struct Knowledge {
  Knowledge(const MethodOptions& options, int size);

  bool says_nothing() const { return allowed.size() == 0 && required.nonZeros() == 0; }
  bool allows(int i, int j) const { return allowed.size() == 0 || allowed.coeff(i, j) != 0; }

  /// What each pair's penalty is multiplied by: 0, 1 or infinity.
  Matrix factors(const std::vector<int>& variables) const;

  SparseMatrix allowed;  ///< empty if all are; else it includes the required
  SparseMatrix required;
  double pairs;  ///< that may be edges
};

class Fitter {
 public:
  Fitter(const Correlations& source, const MethodOptions& options, Executor& executor);

  const Correlations& source() const { return source_; }
  const Knowledge& knowledge() const { return knowledge_; }
  Executor& executor() const { return executor_; }

  /// About where edges begin, and well inside the noise of a correlation.
  double largest_alpha();
  double least_alpha();

  /// The alpha that a correlation of this size between typical variables stands for.
  double alpha_for(double correlation) const;

  /// `near` is a fit at a nearby alpha, or null.
  NetworkFit fit(double alpha, const NetworkFit* near = nullptr);

  /// Empty if the fit does not exist or does not fit in memory.
  std::optional<NetworkFit> try_fit(double alpha, const NetworkFit* near);

  /// For falling alphas, until the fits stop existing. If `must`, the first one's error is thrown.
  std::vector<NetworkFit> path(const std::vector<double>& alphas, bool must);

  /// tr(SP) - logdet P of a graph's fit, to a fraction of one edge's price. A slight ridge makes it
  /// exist for any edges. With `test`, S is theirs.
  double refitted_loss(const SparseMatrix& graph, const HeldOut* test = nullptr) const;
  static constexpr double kRidge = 1e-3;

  /// The same of a fit's own P, or of its graph's if it has none.
  double loss(const NetworkFit& fit, const HeldOut* test = nullptr) const;

 private:
  std::vector<std::vector<int>> bundles_at(double alpha);
  PrecisionResult solve_block(const std::vector<int>& variables, double alpha,
                              const SparseMatrix* init) const;
  PrecisionResult solve_matrix(const MatrixView& cov, const std::vector<int>& variables,
                               double alpha, const GlassoOptions& options) const;
  PrecisionResult solve_products(const Products& products, double alpha,
                                 const GlassoOptions& options) const;
  NetworkFit regress(double alpha);
  double trace(const SparseMatrix& precision, const HeldOut* test, bool scaled) const;

  const Correlations& source_;
  MethodOptions options_;
  Executor& executor_;
  Knowledge knowledge_;
  std::unique_ptr<Screen> screen_;
  Matrix factor_;
  double first_price_ = 1;  // what an edge pays for a unit of alpha: at first,
  double least_price_ = 1;  // and at least
  double largest_ = kNaN;
};

/// A precision matrix's entries off the diagonal.
NetworkFit with_graph(PrecisionResult result);

}  // namespace graphopt::detail
