#include "data/link_search.hpp"

#include "base/rough_products.hpp"
#include "base/shortlist.hpp"
#include "base/vector_kernels.hpp"

namespace graphopt::detail {
namespace {

class RoughLinkSearch final : public LinkSearch {
 public:
  RoughLinkSearch(const CovarianceOperator& source, const Vector& scales, Executor& executor)
      : LinkSearch(source, scales, executor), rough_(source.columns(), scales, executor, false) {}

  std::vector<std::vector<int>> strongest(const std::vector<Query>& queries) override {
    const Matrix& columns = source_.columns();
    Matrix sums = Matrix::Zero(columns.rows(), length(queries));
    std::vector<Index> counts(queries.size());
    executor_.for_ranges(length(queries), kPad, [&](Index begin, Index end, int /*thread*/) {
      for (Index k = begin; k < end; ++k) {
        const auto& [variables, weights] = queries[k].contrast;
        for (Index a = 0; a < length(variables); ++a)
          sums.col(k) += weights[a] * columns.col(variables[a]);
        sums.col(k).normalize();
        counts[k] = queries[k].count + 1;  // its own variable may take a place
      }
    });
    std::vector<std::vector<int>> found =
        rough_.contenders({sums, Vector::Ones(sums.cols()), executor_, false}, counts);
    executor_.for_ranges(length(queries), kPad, [&](Index begin, Index end, int /*thread*/) {
      const auto rows = static_cast<int>(columns.rows());
      for (Index k = begin; k < end; ++k) {
        Shortlist list(queries[k].count);
        std::sort(found[k].begin(), found[k].end());
        for (const int i : found[k]) {
          if (i == queries[k].contrast.variables[0]) continue;
          list.offer(i,
                     scales_[i] * vector_kernels<double>().dot(rows, &columns(0, i), &sums(0, k)));
        }
        found[k] = list.indices();
      }
    });
    return found;
  }

 private:
  RoughColumns rough_;
};

}  // namespace

std::vector<std::vector<int>> LinkSearch::strongest_among(const std::vector<Query>& queries,
                                                          const SparseMatrix& allowed) {
  const int size = source_.size();
  std::vector<Contrast> contrasts;
  contrasts.reserve(queries.size());
  for (const Query& query : queries) contrasts.push_back(query.contrast);
  products_.ensure(size * length(queries));
  Eigen::Map<Matrix> covariances(products_.data(), size, length(queries));
  source_.times(contrasts, covariances, executor_);
  std::vector<std::vector<int>> found(queries.size());
  executor_.for_each(length(queries), [&](Index k, int /*thread*/) {
    executor_.poll();
    const int own = contrasts[k].variables[0];
    covariances(own, k) = 0;
    Shortlist list(queries[k].count);
    const auto offer = [&](int i) { list.offer(i, scales_[i] * covariances(i, k)); };
    if (allowed.size() == 0) {
      for (int i = 0; i < size; ++i) offer(i);
    } else {
      for (SparseMatrix::InnerIterator entry(allowed, own); entry; ++entry) offer(entry.index());
    }
    found[k] = list.indices();
  });
  return found;
}

std::unique_ptr<LinkSearch> rough_link_search(const CovarianceOperator& source,
                                              const Vector& scales, Executor& executor) {
  return std::make_unique<RoughLinkSearch>(source, scales, executor);
}

std::unique_ptr<LinkSearch> CovarianceOperator::link_search(const Vector& scales,
                                                            Executor& executor) const {
  return std::make_unique<LinkSearch>(*this, scales, executor);
}

}  // namespace graphopt::detail
