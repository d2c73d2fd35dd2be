// A correlation matrix that is held whole.
#include "data/covariance_operator.hpp"

namespace graphopt::detail {
namespace {

/// It leaves the splitting to the solvers, which find the components as they check the matrix.
class DenseScreen final : public Screen {
 public:
  DenseScreen(const Matrix& whole, const Vector& scales) : whole_(whole), scales_(scales) {}

  double largest(Executor& /*executor*/) override {
    double largest = 0;  // rounded just as scale_block() rounds, so that it leaves no edge
    for (Index j = 0; j < whole_.cols(); ++j) {
      for (Index i = 0; i < j; ++i)
        largest = std::max(largest, std::abs(whole_(i, j)) * (scales_[i] * scales_[j]));
    }
    return largest;
  }

  std::vector<std::vector<int>> separate_sets(double /*threshold*/,
                                              Executor& /*executor*/) override {
    return {all_variables(whole_.cols())};
  }

  std::optional<Products> unformed(const std::vector<int>& /*variables*/,
                                   double /*alpha*/) const override {
    return {};
  }

 private:
  const Matrix& whole_;
  const Vector& scales_;
};

class DenseCovariance final : public CovarianceOperator {
 public:
  DenseCovariance(Matrix whole, Link link, Matrix columns)
      : CovarianceOperator(std::move(columns), link), whole_(std::move(whole)) {
    whole_.diagonal().setOnes();
  }

  int size() const override { return static_cast<int>(whole_.cols()); }
  double operator()(Index i, Index j) const override { return whole_(i, j); }
  const Matrix& stored() const override { return whole_; }

  Matrix block(const std::vector<int>& variables) const override {
    return block(variables, variables);
  }
  Matrix block(const std::vector<int>& rows, const std::vector<int>& cols) const override {
    return whole_(rows, cols);
  }

  void times(const std::vector<Contrast>& contrasts, MatrixRef out,
             Executor& executor) const override {
    executor.for_each(length(contrasts), [&](Index k, int /*thread*/) {
      const auto& [variables, weights] = contrasts[k];
      out.col(k).setZero();
      for (Index a = 0; a < length(variables); ++a)
        out.col(k) += weights[a] * whole_.col(variables[a]);
    });
  }

  void lend(const std::vector<int>& variables, const Vector& scales,
            const std::function<void(const MatrixView&)>& use) const override {
    const bool is_all =
        length(variables) == size() && std::is_sorted(variables.begin(), variables.end());
    is_all&& scales.isOnes(0) ? use(whole_) : CovarianceOperator::lend(variables, scales, use);
  }

  std::unique_ptr<Screen> screen(const Vector& scales) const override {
    return std::make_unique<DenseScreen>(whole_, scales);
  }

 private:
  Matrix whole_;
};

}  // namespace

SharedCovariance dense_covariance(Matrix whole, Link link, Matrix columns) {
  return std::make_shared<DenseCovariance>(std::move(whole), link, std::move(columns));
}

}  // namespace graphopt::detail
