#include "data/resamples.hpp"

#include <cmath>
#include <map>

namespace graphopt::detail {
namespace {

/// The sets of rows that are drawn together, since they depend on each other: subjects if there are
/// enough, or else blocks of time, or else single rows.
class Units {
 public:
  explicit Units(const Observations& observations) : rows_(observations.rows().rows()) {
    constexpr Index kFewestSubjects = 20;  // fewer would make resamples too coarse
    const ObservationOptions& options = observations.options();
    std::map<int, RowSet> subjects;
    for (int row = 0; row < rows_ && (options.time_series || !options.subjects.empty()); ++row)
      subjects[options.subjects.empty() ? 0 : options.subjects[row]].push_back(row);
    const bool by_subject = length(subjects) >= kFewestSubjects;
    if (!by_subject && !options.time_series) return;
    // Longer blocks keep more of the dependence, and are fewer.
    const Index block = by_subject ? rows_ : std::lrint(std::ceil(std::sqrt(rows_)));
    for (const auto& [subject, rows] : subjects) {
      for (Index first = 0; first < length(rows); first += block)
        sets_.emplace_back(rows.begin() + first,
                           rows.begin() + std::min(first + block, length(rows)));
    }
  }

  Index count() const { return sets_.empty() ? rows_ : length(sets_); }

  /// How many units hold about this many rows.
  Index holding(double rows) const {
    return std::clamp<Index>(std::lrint(rows * count() / rows_), 1, count());
  }

  RowSet rows_of(std::vector<int> units) const {
    if (sets_.empty()) return units;
    std::sort(units.begin(), units.end());
    RowSet rows;
    for (const int unit : units) rows.insert(rows.end(), sets_[unit].begin(), sets_[unit].end());
    return rows;
  }

 private:
  Index rows_;
  std::vector<RowSet> sets_;  // empty if each row is one
};

}  // namespace

std::vector<RowSet> draw_folds(const Observations& observations, int count, Random& random) {
  const Units units(observations);
  require(count >= 2, "there must be at least two folds");
  require(observations.rows().rows() >= Index{3} * count, count, " folds need ", Index{3} * count,
          " rows; lower cv, or use alpha='ebic'");
  require(units.count() >= count, count,
          " folds need as many subjects or blocks of time, but there are ", units.count(),
          "; lower cv");
  const std::vector<int> order = random.permutation(units.count());
  std::vector<RowSet> folds;
  for (auto first = order.begin(), last = first; first != order.end(); first = last) {
    last += length(order) / count + (length(folds) < length(order) % count ? 1 : 0);
    folds.push_back(units.rows_of({first, last}));
  }
  return folds;
}

std::vector<RowSet> draw_subsamples(const Observations& observations, int count, Random& random) {
  require(count >= 2, "there must be at least two subsamples");
  const Units units(observations);
  const Index rows = observations.rows().rows();
  const double wanted = std::max(std::floor(std::min(10 * std::sqrt(rows), 0.8 * rows)), 3.0);
  std::vector<RowSet> subsamples(count);
  for (RowSet& subsample : subsamples)
    subsample = units.rows_of(random.without_replacement(units.count(), units.holding(wanted)));
  return subsamples;
}

RowSet draw_bootstrap_sample(const Observations& observations, Random& random) {
  const Units units(observations);
  return units.rows_of(random.with_replacement(units.count(), units.count()));
}

RowSet draw_subset(const Observations& observations, double share, Random& random) {
  const Units units(observations);
  return units.rows_of(
      random.without_replacement(units.count(), std::lrint(share * units.count())));
}

RowSet other_rows(const Observations& observations, const RowSet& rows) {
  std::vector<bool> is_listed(observations.rows().rows());
  for (const int row : rows) {
    require(row >= 0 && row < length(is_listed), "a resample has row ", row, ", but data has ",
            is_listed.size());
    is_listed[row] = true;
  }
  RowSet others;
  for (int row = 0; row < length(is_listed); ++row)
    if (!is_listed[row]) others.push_back(row);
  return others;
}

}  // namespace graphopt::detail
