// A Gaussian copula for mixed data (Hoff, 2007; Fan et al., 2017). Each column is an increasing
// function of its Gaussian: in steps if it is ordinal, and flat at first if it is zero-inflated.
#include "data/models/censored_scores.hpp"
#include "data/models/model.hpp"
#include "data/ranks.hpp"

namespace graphopt::detail {
namespace {

class CopulaModel final : public ObservationModel {
 public:
  ColumnKind kind_of(const VectorView& column, ColumnKind declared) const override {
    // Beyond these, ties lose too little of the Gaussian to matter.
    constexpr Index kMostLevels = 20;
    constexpr double kLeastPile = 0.05, kFewestInPile = 3;  // a share of the values, and a count
    require(declared != ColumnKind::kCount, "counts need correlation 'counts'");
    if (declared != ColumnKind::kUnknown) return declared;
    const auto is_present = column.array().isFinite();
    const Index present = is_present.count();
    if (distinct_values(column, std::clamp<Index>(present / 2, 2, kMostLevels)))
      return ColumnKind::kOrdinal;
    const auto is_piled = [&](double value) {
      return (column.array() == value).count() >= std::max(kLeastPile * present, kFewestInPile);
    };
    if (is_piled(is_present.select(column, -kInfinity).maxCoeff()))
      return ColumnKind::kOrdinal;  // a ceiling
    return is_piled(is_present.select(column, kInfinity).minCoeff()) ? ColumnKind::kZeroInflated
                                                                     : ColumnKind::kContinuous;
  }

  TailFit allow_for_tails(Scores& scores, const std::vector<ColumnKind>& kinds,
                          Executor& executor) const override {
    std::vector<int> continuous;
    for (int j = 0; j < length(kinds); ++j)
      if (kinds[j] == ColumnKind::kContinuous) continuous.push_back(j);
    const TailFit fit = rescale_rows(scores.values, continuous, executor);
    scores.factors(continuous) *= std::sqrt(fit.inflation);
    return fit;
  }

 private:
  void score_column(Scores& scores, Index j, ColumnKind kind) const override {
    if (kind == ColumnKind::kContinuous) return replace_by_normal_scores(scores.values.col(j));
    scores.hermite[j] =
        (kind == ColumnKind::kOrdinal ? score_ordinal : score_zero_inflated)(scores.values.col(j));
  }
};

}  // namespace

const ObservationModel& copula_model() {
  static const CopulaModel model;
  return model;
}

}  // namespace graphopt::detail
