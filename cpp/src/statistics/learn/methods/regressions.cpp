// The regressions of all columns, for neighbourhood selection and ISEE.
#include "statistics/learn/jobs.hpp"

namespace graphopt::detail {

Regressions RegressionJob::run(Task first, Executor& executor) const {
  return regress_columns(columns.view(), alpha, first, std::min(block_size, columns.cols - first),
                         {scaled, max_iter, executor.nested()});
}

Regressions regress_all(const MatrixView& columns, double alpha, RegressionOptions options,
                        Executor& executor) {
  // More blocks balance the workers better, and each costs a trip and a check of all the columns.
  constexpr Index kMostBlocks = 32, kLeastBlock = 32;
  const Index size = columns.cols();
  options.control = executor.nested(true);
  if (!executor.can_send() || size <= kLeastBlock || options.allowed != nullptr ||
      options.required != nullptr)
    return regress_columns(columns, alpha, 0, size, options);
  const Index block_size = std::max(kLeastBlock, (size + kMostBlocks - 1) / kMostBlocks);
  std::vector<Index> firsts;
  for (Index first = 0; first < size; first += block_size) firsts.push_back(first);
  const RegressionJob job{alpha, options.scaled, options.max_iter, block_size,
                          BorrowedMatrix(columns)};
  Regressions all{SparseMatrix(size, size)};
  Index target = 0;
  for (const Regressions& block : send_tasks("blocks", job, firsts, executor)) {
    for (Index k = 0; k < block.coefficients.cols(); ++k, ++target) {
      all.coefficients.startVec(target);
      for (SparseMatrix::InnerIterator entry(block.coefficients, k); entry; ++entry)
        all.coefficients.insertBack(entry.index(), target) = entry.value();
    }
    all.n_iter = std::max(all.n_iter, block.n_iter);
    all.converged &= block.converged;
    all.stop_reason = std::max(all.stop_reason, block.stop_reason);
  }
  all.coefficients.finalize();
  return all;
}

}  // namespace graphopt::detail
