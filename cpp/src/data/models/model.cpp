#include "data/models/model.hpp"

namespace graphopt::detail {

Scores ObservationModel::score(const MatrixView& rows, const std::vector<ColumnKind>& kinds,
                               Executor& executor) const {
  Scores scores(rows);
  for_each_column(rows, executor, [&](Index j) {
    scores.values.col(j) = rows.col(j);
    score_column(scores, j, kinds[j]);
  });
  return scores;
}

const ObservationModel& model_of(CorrelationKind kind) {
  switch (kind) {
    case CorrelationKind::kPearson:
      return pearson_model();
    case CorrelationKind::kSpearman:
      return spearman_model();
    case CorrelationKind::kKendall:
      return kendall_model();
    case CorrelationKind::kNonparanormal:
      return nonparanormal_model();
    case CorrelationKind::kPolychoric:
      return polychoric_model();
    case CorrelationKind::kAuto:
      return copula_model();
    case CorrelationKind::kCounts:
      return counts_model();
    case CorrelationKind::kCompositional:
      return compositional_model();
  }
  refuse("the kind of correlation is not one of CorrelationKind's");
}

}  // namespace graphopt::detail
