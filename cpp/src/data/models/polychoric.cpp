// Ordered answers are Gaussians cut at thresholds, which come from all of a column's answers.
//
// The correlation is polychoric between two ordinal columns (Olsson, 1979), polyserial between one
// and a continuous column (Olsson, Drasgow and Dorans, 1982), and Pearson's between two of those.
#include <unsupported/Eigen/SpecialFunctions>

#include "data/bivariate_normal.hpp"
#include "data/models/censored_scores.hpp"
#include "data/models/model.hpp"

namespace graphopt::detail {
namespace {

constexpr Index kMostLevels = 7;  // a column with more values is continuous, unless it is declared
constexpr Index kMostInTable =
    40;  // beyond it, a table's cells are too many to be worth their likelihood

/// A column's answers as levels from 0, or no levels if it is continuous.
struct Item {
  Item() = default;
  Item(const VectorView& column, const std::vector<double>& values) {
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
double most_likely_correlation(double guess, const SlopeAt& slope_at) {
  constexpr double kLargest = 0.999, kTolerance = 1e-9;
  double low = -kLargest, high = kLargest, last_rho = 0, last_slope = 0;
  double rho = std::isnan(guess) ? 0 : std::clamp(guess, -0.9, 0.9);
  for (int step = 0; step < 100 && high - low > kTolerance; ++step) {
    const Slope slope = slope_at(rho);
    (slope.value > 0 ? low : high) = rho;
    const double fall =
        step == 0 ? slope.information : (last_slope - slope.value) / (rho - last_rho);
    const double next = rho + slope.value / fall;
    if (std::abs(next - rho) < kTolerance && step > 1) break;
    // A secant step's error is about the product of the last two steps, so it needs no check.
    constexpr double kShortStep = 1e-3;  // beyond it, the slope may be too curved for that
    if (step > 0 && std::abs(rho - last_rho) < kShortStep && next > low && next < high &&
        std::abs((next - rho) * (rho - last_rho)) < kTolerance / 10)
      return next;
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

double polychoric(const Item& x, const Item& y, double guess) {
  Eigen::ArrayXXi tally = Eigen::ArrayXXi::Zero(x.levels() + 1, y.levels() + 1);
  for (Index row = 0; row < length(x.answers); ++row) ++tally(x.answers[row], y.answers[row]);
  Matrix counts = tally.topLeftCorner(x.levels(), y.levels()).cast<double>();
  if (counts.sum() < 3 || (counts.rowwise().sum().array() > 0).count() < 2 ||
      (counts.colwise().sum().array() > 0).count() < 2)
    return kNaN;
  fill_empty_corners(counts);
  return most_likely_correlation(guess, [&](double rho) {
    const NormalCells cells = normal_cells(x.thresholds, y.thresholds, rho);
    // An answer in a cell that is lost in rounding means that rho is too far from zero.
    if ((counts.array() > 0 && cells.probabilities < 1e-13).any())
      return Slope{-rho * counts.sum(), 0};
    const Eigen::ArrayXXd scores = cells.slopes / cells.probabilities.max(1e-13);
    return Slope{(counts.array() * scores).sum(), (counts.array() * scores.square()).sum()};
  });
}

/// `z` is standardised.
double polyserial(const Item& x, const Vector& z, double guess) {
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
  return most_likely_correlation(guess, [&](double rho) {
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

class PolychoricModel final : public ObservationModel {
 public:
  ColumnKind kind_of(const VectorView& column, ColumnKind declared) const override {
    require(declared != ColumnKind::kCount && declared != ColumnKind::kZeroInflated,
            "polychoric correlations take continuous and ordinal columns; use correlation 'auto'");
    if (declared != ColumnKind::kUnknown) return declared;
    return distinct_values(column, kMostLevels) ? ColumnKind::kOrdinal : ColumnKind::kContinuous;
  }

  bool has_own_estimator() const override { return true; }

  Matrix estimate_pairs(const MatrixView& rows, const std::vector<ColumnKind>& kinds,
                        const Matrix& guess, Executor& executor) const override {
    const Index size = rows.cols();
    std::vector<Item> items(size);
    for_each_column(rows, executor, [&](Index j) {
      if (kinds[j] != ColumnKind::kOrdinal) return;
      if (const auto values = distinct_values(rows.col(j), kMostInTable))
        items[j] = Item(rows.col(j), *values);
    });
    Matrix result = guess;
    executor.for_each(size, [&](Index j, int /*thread*/) {
      executor.report({"columns", j + 1, size});
      const bool is_continuous = kinds[j] == ColumnKind::kContinuous;
      if (!is_continuous && !items[j].is_ordinal()) return;
      const Vector z = is_continuous ? standardised(rows.col(j)) : Vector();
      for (Index i = is_continuous ? 0 : j + 1; i < size; ++i) {
        if (!items[i].is_ordinal()) continue;
        executor.poll();
        result(i, j) = result(j, i) = is_continuous ? polyserial(items[i], z, guess(i, j))
                                                    : polychoric(items[i], items[j], guess(i, j));
      }
    });
    return result;
  }

 private:
  void score_column(Scores& scores, Index j, ColumnKind kind) const override {
    if (kind == ColumnKind::kOrdinal) scores.hermite[j] = score_ordinal(scores.values.col(j));
  }
};

}  // namespace

const ObservationModel& polychoric_model() {
  static const PolychoricModel model;
  return model;
}

}  // namespace graphopt::detail
