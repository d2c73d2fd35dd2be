#include <random>

#include "graphopt/base/errors.hpp"
#include "graphopt/data/observations.hpp"
#include "graphopt/statistics/learn_network.hpp"
#include "testing.hpp"

using namespace graphopt;

/// Unit variances, and a correlation of `rho` between each column and the next.
static Matrix latent_chain(int rows, double rho) {
  std::mt19937 random(7);
  std::normal_distribution<double> normal;
  Matrix z = Matrix::NullaryExpr(rows, 12, [&] { return normal(random); });
  for (int j = 1; j < z.cols(); ++j)
    z.col(j) = rho * z.col(j - 1) + std::sqrt(1 - rho * rho) * z.col(j);
  return z;
}

/// `observe` turns the Gaussian rows into what was measured.
template <class Observe>
static void check_chain_and_null(const ObservationOptions& model, const Observe& observe) {
  LearnOptions options;
  options.method.name = Method::kStepwise;
  const Observations related(observe(latent_chain(1500, 0.5)), model);
  const NetworkFit fit = learn_network(related, options).network;
  for (int j = 1; j < 12; ++j) CHECK(fit.graph.coeff(j, j - 1) != 0);
  CHECK(fit.edges() <= 16);
  CHECK(std::abs(related.correlations()(4, 5) - 0.5) < 0.15);
  const Observations unrelated(observe(latent_chain(1500, 0)), model);
  CHECK(learn_network(unrelated, options).network.edges() <= 3);
}

TEST(binary_columns_have_the_network_behind_them) {
  ObservationOptions model;
  model.kind = CorrelationKind::kAuto;
  check_chain_and_null(model,
                       [](const Matrix& z) -> Matrix { return (z.array() > 0.5).cast<double>(); });
}

TEST(counts_and_compositions_lose_their_depths) {
  for (const auto kind : {CorrelationKind::kCounts, CorrelationKind::kCompositional}) {
    ObservationOptions model;
    model.kind = kind;
    check_chain_and_null(model, [](const Matrix& z) -> Matrix {
      std::mt19937 random(1);
      return Matrix::NullaryExpr(z.rows(), z.cols(), [&](Eigen::Index i, Eigen::Index j) {
        const double depth = 10.0 * static_cast<double>(1 + i % 5);
        return std::poisson_distribution<int>(depth * std::exp(0.7 * z(i, j)))(random);
      });
    });
  }
}

TEST(values_that_are_missing_at_random_are_imputed) {
  ObservationOptions model;
  model.missing = MissingValues::kEm;
  check_chain_and_null(model, [](Matrix z) {
    z.col(5) = (z.col(4).array() > 0).select(std::nan(""), z.col(5));
    return z;
  });
}

TEST(covariates_subjects_and_time_are_no_network) {
  ObservationOptions model;
  model.covariates = testing::noise(1500, 1, 3);
  for (int row = 0; row < 1500; ++row) model.subjects.push_back(row % 3);
  model.time_series = true;
  check_chain_and_null(model, [&](Matrix z) {
    for (int row = 3; row < z.rows(); ++row) z.row(row) += 0.8 * z.row(row - 3);
    for (int row = 0; row < z.rows(); ++row)
      z.row(row).array() += 5 * (row % 3) + 0.3 * model.covariates(row, 0);
    return z;
  });
  CHECK_THROWS(InvalidInput, Observations(latent_chain(10, 0), model));
}

TEST(a_diagnosis_names_autocorrelation) {
  Matrix z = latent_chain(500, 0.5);
  CHECK(diagnose(Observations(z)).autocorrelation == 0 && !diagnose(Observations(z)).heavy_tails);
  for (int row = 1; row < z.rows(); ++row) z.row(row) += 0.7 * z.row(row - 1);
  CHECK(std::abs(diagnose(Observations(z)).autocorrelation - 0.7) < 0.1);
}
