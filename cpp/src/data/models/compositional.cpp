// Compositions (Aitchison, 1982): only the ratios within a row mean anything. They may come as
// counts of reads, as shares, or as log-ratios.
#include "data/models/poisson_lognormal.hpp"

namespace graphopt::detail {
namespace {

bool is_whole(double x, double tolerance) {
  return std::isnan(x) || std::abs(x - std::rint(x)) <= tolerance;
}

/// Shares with zeros were once counts, in which the least was a few reads: the fewest that make the
/// whole row whole numbers, or else one.
Matrix counts_behind(const MatrixView& shares, Executor& executor) {
  constexpr int kMostReads = 30;
  constexpr double kRounding = 0.02, kLargest = 1e12;
  Matrix counts = shares;
  for (auto row : counts.rowwise()) {
    executor.poll();
    const double least = (row.array() > 0).select(row, kInfinity).minCoeff();
    row = (row / least).unaryExpr([&](double x) { return x > kLargest ? kLargest : x; });
    for (int reads = 1; reads <= kMostReads; ++reads) {
      if (!std::all_of(row.begin(), row.end(),
                       [&](double x) { return is_whole(reads * x, kRounding); }))
        continue;
      row *= reads;
      break;
    }
  }
  return counts.array().round();
}

/// The centred log-ratio, for values without sampling noise.
Scores log_ratios(Matrix logs) {
  Scores scores(logs);
  for (auto column : logs.colwise()) column.array() -= moments_of(column).mean;
  for (auto row : logs.rowwise()) row.array() -= moments_of(row.transpose()).mean;
  scores.depth_loadings = Vector::NullaryExpr(logs.cols(), [&](Index j) {
    const double deviation = moments_of(logs.col(j)).deviation;
    return deviation > 0 ? 1 / deviation : 0;
  });
  scores.values = std::move(logs);
  return scores;
}

bool are_counts(const VectorView& column) {
  return std::all_of(column.begin(), column.end(),
                     [](double x) { return !(x < 0 || x >= 1e15) && is_whole(x, 0); });
}

class CompositionalModel final : public ObservationModel {
 public:
  ColumnKind kind_of(const VectorView& column, ColumnKind declared) const override {
    return declared != ColumnKind::kContinuous && are_counts(column) ? ColumnKind::kCount
                                                                     : ColumnKind::kContinuous;
  }

  Scores score(const MatrixView& rows, const std::vector<ColumnKind>& kinds,
               Executor& executor) const override {
    if (std::count(kinds.begin(), kinds.end(), ColumnKind::kCount) == length(kinds))
      return score_counts(rows, executor);
    if ((rows.array() < 0).any()) return log_ratios(rows);
    if ((rows.array() == 0).any()) return score_counts(counts_behind(rows, executor), executor);
    return log_ratios(rows.array().log());
  }
};

}  // namespace

const ObservationModel& compositional_model() {
  static const CompositionalModel model;
  return model;
}

}  // namespace graphopt::detail
