#include "data/resamples.hpp"

#include <cmath>
#include <map>

namespace graphopt::detail {
namespace {

bool repeats_the_row_before(const MatrixView& rows, int row) {
  if (row == 0) return false;
  const auto here = rows.row(row).array(), before = rows.row(row - 1).array();
  return (here == before || (here.isNaN() && before.isNaN())).all();
}

/// The sets of rows that are drawn together, since they depend on each other: subjects if there are
/// enough, or else blocks of time, or else single rows. In a bootstrap sample, each comes with its
/// copies.
class Units {
 public:
  static constexpr Index kFewestSubjects = 20;  // fewer would make resamples too coarse

  explicit Units(const Observations& observations, Index fewest_subjects = kFewestSubjects)
      : rows_(observations.rows().rows()) {
    const ObservationOptions& options = observations.options();
    std::map<int, RowSet> subjects;
    for (int row = 0; row < rows_ && (options.time_series || !options.subjects.empty()); ++row)
      subjects[options.subjects.empty() ? 0 : options.subjects[row]].push_back(row);
    if (length(subjects) >= fewest_subjects) {
      for (auto& [subject, rows] : subjects) sets_.push_back(std::move(rows));
    } else if (options.time_series) {
      for (const auto& [subject, rows] : subjects) add_blocks(rows, options);
    } else if (options.is_resample) {
      for (int row = 0; row < rows_; ++row) {
        if (!repeats_the_row_before(observations.rows(), row)) sets_.emplace_back();
        sets_.back().push_back(row);
      }
    }
  }

  Index count() const { return sets_.empty() ? rows_ : length(sets_); }

  int first_row(int unit) const { return sets_.empty() ? unit : sets_[unit][0]; }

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
  void add_blocks(const RowSet& rows, const ObservationOptions& options) {
    // Longer blocks keep more of the dependence, and are fewer.
    const Index block = std::lrint(std::ceil(std::sqrt(rows_)));
    std::map<Index, RowSet> blocks;
    for (Index k = 0; k < length(rows); ++k)
      blocks[(options.is_resample ? options.times[rows[k]] : k) / block].push_back(rows[k]);
    for (auto& [number, members] : blocks) sets_.push_back(std::move(members));
  }

  Index rows_;
  std::vector<RowSet> sets_;  // empty if each row is one
};

}  // namespace

std::vector<RowSet> draw_folds(const Observations& observations, int count, Random& random) {
  const Units units(observations);
  require(count >= 2, "there must be at least two folds");
  require(observations.rows().rows() >= Index{3} * count, count, " folds need ", Index{3} * count,
          " rows; lower ", Named{"cv"}, ", or choose ", Named{"alpha"}, " by 'ebic'");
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

std::vector<RowSet> draw_groups(const Observations& pooled, const std::vector<int>& sizes,
                                Random& random) {
  // Subjects' networks may differ, so they move whole as soon as that leaves enough permutations.
  constexpr Index kFewestPermuted = 8;
  const Units units(pooled, std::max(kFewestPermuted, length(sizes) + 1));
  const std::vector<int> order = random.permutation(units.count());
  std::vector<std::vector<int>> dealt(sizes.size());
  for (int unit = 0, group = 0, end = sizes[0]; unit < units.count(); ++unit) {
    while (units.first_row(unit) >= end) end += sizes[++group];
    dealt[group].push_back(order[unit]);
  }
  std::vector<RowSet> groups;
  groups.reserve(dealt.size());
  for (std::vector<int>& own : dealt) groups.push_back(units.rows_of(std::move(own)));
  return groups;
}

std::vector<RowSet> draw_occasions(const Observations& pooled, int count, Random& random) {
  const auto rows = static_cast<int>(pooled.rows().rows() / count);
  ObservationOptions design;
  design.time_series = pooled.options().time_series;
  const std::vector<int>& subjects = pooled.options().subjects;
  if (!subjects.empty()) design.subjects.assign(subjects.begin(), subjects.begin() + rows);
  const Units units(Observations::borrowing(pooled.rows().topLeftCorner(rows, 1), design));
  std::vector<RowSet> occasions(count);
  for (int unit = 0; unit < units.count(); ++unit) {
    const std::vector<int> order = random.permutation(count);
    for (const int row : units.rows_of({unit}))
      for (int k = 0; k < count; ++k) occasions[k].push_back(order[k] * rows + row);
  }
  return occasions;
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
