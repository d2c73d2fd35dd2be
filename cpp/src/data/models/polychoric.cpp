// Ordered answers are Gaussians cut at thresholds, which come from all of a column's answers.
//
// The correlation is polychoric between two ordinal columns (Olsson, 1979), polyserial between one
// and a continuous column (Olsson, Drasgow and Dorans, 1982), and Pearson's between two of those.
#include <unsupported/Eigen/SpecialFunctions>

#include "base/memory.hpp"
#include "data/bivariate_normal.hpp"
#include "data/models/model.hpp"
#include "graphopt/regression/correlation.hpp"

namespace graphopt::detail {
namespace {

constexpr Index kMostLevels = 7;  // a column with more values counts as continuous

/// A column's answers as levels from 0, or no levels if it is continuous.
struct Item {
  Item() = default;
  explicit Item(const Eigen::Ref<const Vector>& column) {
    std::vector<double> values;
    for (const double x : column) {
      if (std::isnan(x) || std::count(values.begin(), values.end(), x) > 0) continue;
      if (length(values) == kMostLevels) return;
      values.insert(std::upper_bound(values.begin(), values.end(), x), x);
    }
    std::vector<double> counts(values.size() + 1);
    for (const double x : column) {
      const Index level = std::find(values.begin(), values.end(), x) - values.begin();
      answers.push_back(static_cast<std::uint8_t>(level));
      ++counts[level];
    }
    double below = 0;
    thresholds = {-kFarOut};
    for (Index level = 0; level < length(values); ++level) {
      below += counts[level];
      thresholds.push_back(
          std::min(Eigen::numext::ndtri(below / (column.size() - counts.back())), kFarOut));
    }
  }

  bool is_ordinal() const { return !answers.empty(); }
  int levels() const { return static_cast<int>(thresholds.size()) - 1; }

  std::vector<std::uint8_t> answers;  // levels() marks a missing value
  std::vector<double> thresholds;     // around each level
};

/// A likelihood's slope, and a guess at how fast that falls.
struct Slope {
  double value = 0;
  double information = 0;
};

/// By secant steps, within a bracket that bisection shrinks when they leave it.
template <class SlopeAt>
double most_likely_correlation(const SlopeAt& slope_at) {
  constexpr double kLargest = 0.999, kTolerance = 1e-9;
  double low = -kLargest, high = kLargest, rho = 0, last_rho = 0, last_slope = 0;
  for (int step = 0; step < 100 && high - low > kTolerance; ++step) {
    const Slope slope = slope_at(rho);
    (slope.value > 0 ? low : high) = rho;
    const double fall =
        step == 0 ? slope.information : (last_slope - slope.value) / (rho - last_rho);
    const double next = rho + slope.value / fall;
    if (std::abs(next - rho) < kTolerance && step > 1) break;
    last_rho = rho;
    last_slope = slope.value;
    rho = next > low && next < high && step % 8 != 7 ? next : (low + high) / 2;
  }
  return rho;
}

/// If no two rows disagree on the direction, the likelihood rises all the way to 1, on what may be
/// little evidence. Half an answer in each empty corner holds it back.
void fill_empty_corners(Matrix& counts) {
  const Index rows = counts.rows(), cols = counts.cols();
  double agreeing = 0, disagreeing = 0;
  for (Index a = 0; a < rows; ++a) {
    for (Index b = 0; b < cols; ++b) {
      agreeing += counts(a, b) * counts.topLeftCorner(a, b).sum();
      disagreeing += counts(a, b) * counts.topRightCorner(a, cols - 1 - b).sum();
    }
  }
  for (const Index a : {Index{0}, rows - 1}) {
    for (const Index b : {Index{0}, cols - 1}) {
      if (((a == 0) == (b == 0) ? agreeing : disagreeing) == 0)
        counts(a, b) = std::max(counts(a, b), 0.5);
    }
  }
}

double polychoric(const Item& x, const Item& y) {
  std::array<std::array<int, kMostLevels + 1>, kMostLevels + 1> tally{};
  for (Index row = 0; row < length(x.answers); ++row) ++tally[x.answers[row]][y.answers[row]];
  Matrix counts = Matrix::NullaryExpr(x.levels(), y.levels(),
                                      [&](Index a, Index b) { return 1.0 * tally[a][b]; });
  if (counts.sum() < 3 || (counts.rowwise().sum().array() > 0).count() < 2 ||
      (counts.colwise().sum().array() > 0).count() < 2)
    return kNaN;
  fill_empty_corners(counts);
  return most_likely_correlation([&](double rho) {
    const NormalCells cells = normal_cells(x.thresholds, y.thresholds, rho);
    // An answer in a cell that is lost in rounding means that rho is too far from zero.
    if ((counts.array() > 0 && cells.probabilities < 1e-13).any())
      return Slope{-rho * counts.sum(), 0};
    const Eigen::ArrayXXd scores = cells.slopes / cells.probabilities.max(1e-13);
    return Slope{(counts.array() * scores).sum(), (counts.array() * scores.square()).sum()};
  });
}

/// `z` is standardised.
double polyserial(const Item& x, const Vector& z) {
  std::vector<std::pair<int, double>> shared;
  for (Index row = 0; row < z.size(); ++row)
    if (x.answers[row] < x.levels() && !std::isnan(z[row]))
      shared.emplace_back(x.answers[row], z[row]);
  const auto is_varied = [&](const auto& differ) {
    return std::adjacent_find(shared.begin(), shared.end(), differ) != shared.end();
  };
  if (shared.size() < 3 || !is_varied([](auto a, auto b) { return a.first != b.first; }) ||
      !is_varied([](auto a, auto b) { return a.second != b.second; }))
    return kNaN;
  return most_likely_correlation([&](double rho) {
    const double spread = std::sqrt(1 - rho * rho);
    Slope slope;
    for (const auto& [level, value] : shared) {
      const double from = x.thresholds[level], to = x.thresholds[level + 1];
      const auto [at_from, at_to] =
          end_densities((from - rho * value) / spread, (to - rho * value) / spread);
      const double score =
          (at_to * (rho * to - value) - at_from * (rho * from - value)) / std::pow(spread, 3);
      slope.value += score;
      slope.information += score * score;
    }
    return slope;
  });
}

Vector standardised(const Vector& column) {
  const auto [mean, deviation] = moments_of(column);
  return (column.array() - mean) / deviation;
}

/// A pair that varies in too few shared rows gets NaN.
Matrix ordinal_correlation(const MatrixView& data, Executor& executor) {
  const Index size = data.cols();
  require_memory(24.0 * size * size, message("correlating ", size, " variables pair by pair"),
                 "use Spearman or nonparanormal correlations, which need no full matrix");
  std::vector<Item> items(size);
  for_each_column(data, executor, [&](Index j) { items[j] = Item(data.col(j)); });
  std::vector<int> continuous;
  for (int j = 0; j < size; ++j)
    if (!items[j].is_ordinal()) continuous.push_back(j);
  Matrix result = Matrix::Identity(size, size);
  result(continuous, continuous) = pairwise_correlation(Matrix(data(Eigen::all, continuous)),
                                                        Association::kPearson, executor.nested());
  executor.for_each(size, [&](Index j, int /*thread*/) {
    executor.report({"columns", j + 1, size});
    const Vector z = items[j].is_ordinal() ? Vector() : standardised(data.col(j));
    for (Index i = items[j].is_ordinal() ? j + 1 : 0; i < size; ++i) {
      if (!items[i].is_ordinal()) continue;
      executor.poll();
      result(i, j) = result(j, i) =
          items[j].is_ordinal() ? polychoric(items[i], items[j]) : polyserial(items[i], z);
    }
  });
  return result;
}

class PolychoricModel final : public ObservationModel {
 public:
  Estimate correlate(Matrix scores, Index /*most_held*/, Executor& executor) const override {
    return from_pairs(ordinal_correlation(scores, executor));
  }
};

}  // namespace

const ObservationModel& polychoric_model() {
  static const PolychoricModel model;
  return model;
}

}  // namespace graphopt::detail
