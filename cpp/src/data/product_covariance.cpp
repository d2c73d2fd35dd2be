// A correlation matrix whose entries are computed when they are asked for.
#include "base/vector_kernels.hpp"
#include "data/columns.hpp"
#include "data/covariance_operator.hpp"
#include "data/link_search.hpp"
#include "data/product_screen.hpp"
#include "graphopt/regression/correlation.hpp"

namespace graphopt::detail {
namespace {

class ProductCovariance final : public CovarianceOperator {
 public:
  ProductCovariance(Matrix columns, Link link) : CovarianceOperator(std::move(columns), link) {}

  int size() const override { return static_cast<int>(columns().cols()); }
  const Matrix& stored() const override { return nothing_; }

  double operator()(Index i, Index j) const override {
    if (i == j) return 1;
    const auto rows = static_cast<int>(columns().rows());
    return apply_link(link(),
                      vector_kernels<double>().dot(rows, &columns()(0, i), &columns()(0, j)));
  }

  Matrix block(const std::vector<int>& variables) const override {
    Matrix products = graphopt::column_products(Matrix(columns()(Eigen::all, variables)));
    apply_link(link(), products);
    products.diagonal().setOnes();
    return products;
  }

  Matrix block(const std::vector<int>& rows, const std::vector<int>& cols) const override {
    Matrix products =
        product(columns()(Eigen::all, rows), columns()(Eigen::all, cols), Form::kTransposed);
    apply_link(link(), products);
    return products;
  }

  void times(const std::vector<Contrast>& contrasts, MatrixRef out,
             Executor& executor) const override {
    if (link() != Link::kIdentity) return times_through_link(contrasts, out, executor);
    Matrix sums = Matrix::Zero(columns().rows(), length(contrasts));
    executor.for_each(length(contrasts), [&](Index k, int /*thread*/) {
      const auto& [variables, weights] = contrasts[k];
      for (Index a = 0; a < length(variables); ++a)
        sums.col(k) += weights[a] * columns().col(variables[a]);
    });
    multiply(columns(), Form::kTransposed, sums, Form::kPlain, out);
  }

  std::unique_ptr<Screen> screen(const Vector& scales) const override {
    return std::make_unique<ProductScreen>(*this, scales);
  }

  std::unique_ptr<LinkSearch> link_search(const Vector& scales, Executor& executor) const override {
    return has_rows() ? rough_link_search(*this, scales, executor)
                      : CovarianceOperator::link_search(scales, executor);
  }

 private:
  /// A link does not commute with sums, so each variable of a contrast needs its own products.
  void times_through_link(const std::vector<Contrast>& contrasts, MatrixRef& out,
                          Executor& executor) const {
    constexpr Index kMostAtOnce = 128;  // columns; more speed the products, and take more memory
    for (Index first = 0, last = 0; first < length(contrasts); first = last) {
      std::vector<int> used;
      std::vector<Index> starts;
      for (; last < length(contrasts) && length(used) < kMostAtOnce; ++last) {
        starts.push_back(length(used));
        used.insert(used.end(), contrasts[last].variables.begin(), contrasts[last].variables.end());
      }
      const Matrix products = product(columns(), columns()(Eigen::all, used), Form::kTransposed);
      executor.for_each(last - first, [&](Index k, int /*thread*/) {
        executor.poll();
        const std::vector<double>& weights = contrasts[first + k].weights;
        Matrix own = products.middleCols(starts[k], length(weights));
        apply_link(link(), own);
        out.col(first + k).noalias() =
            own.lazyProduct(Vector::Map(weights.data(), length(weights)));
      });
    }
  }

  Matrix nothing_;
};

}  // namespace

SharedCovariance covariance_of_columns(Matrix columns, Link link, Index most_held,
                                       Executor& executor) {
  if (columns.cols() > most_held)
    return std::make_shared<ProductCovariance>(std::move(columns), link);
  Matrix whole = column_products(columns, executor);
  apply_link(link, whole);
  return dense_covariance(std::move(whole), link, std::move(columns));
}

}  // namespace graphopt::detail
