#include "precision/solvers/shared/block_penalty.hpp"

#include <map>

#include "base/disjoint_sets.hpp"

namespace graphopt::detail {
namespace {

using Members = std::vector<int>;

template <class GroupOf>
std::vector<Members> members_by_group(int size, const GroupOf& group_of) {
  std::map<int, Members> by_label;
  for (int i = 0; i < size; ++i) by_label[group_of(i)].push_back(i);
  std::vector<Members> members;
  members.reserve(by_label.size());
  for (auto& [label, list] : by_label) members.push_back(std::move(list));
  return members;
}

template <class Visit>
void for_block(const Members& rows, const Members& cols, const Visit& visit) {
  for (const int j : cols) {
    for (const int i : rows) visit(i, j);
  }
}

/// The largest magnitude is taken in the original units, where an entry is unit_ij times larger.
class BlockPenalty : public ProxPenalty {
 public:
  BlockPenalty(const Component& component, const std::vector<int>& labels)
      : component_(component),
        groups_(members_by_group(component.size(),
                                 [&](int i) { return labels[component.variables()[i]]; })),
        radii_(Matrix::Zero(length(groups_), length(groups_))),
        units_(component.size()) {
    for (const Members& group : groups_) set_units(group);
    for_pairs([&](Index a, Index b) {
      for_block(groups_[a], groups_[b],
                [&](int i, int j) { radii_(a, b) += component.penalty(i, j) / unit(i, j); });
    });
  }

  double value(const SparseMatrix& precision) const override {
    const Matrix size = precision.cwiseAbs();
    double total = 0;
    for (const Members& group : groups_) {
      for_block(group, group, [&](int i, int j) {
        total += size(i, j) > 0 ? component_.penalty(i, j) * size(i, j) : 0;
      });
    }
    for_pairs([&](Index a, Index b) {
      double largest = 0;
      for_block(groups_[a], groups_[b],
                [&](int i, int j) { largest = std::max(largest, unit(i, j) * size(i, j)); });
      if (largest > 0) total += 2 * radii_(a, b) * largest;
    });
    return total;
  }

  void prox(const Matrix& z, double step, double /*accuracy*/, Matrix& y, Matrix& dual) override {
    y.resizeLike(z);
    for (const Members& group : groups_) {
      for_block(group, group, [&](int i, int j) {
        const double width = step * component_.penalty(std::max(i, j), std::min(i, j));
        y(i, j) = z(i, j) - std::clamp(z(i, j), -width, width);
      });
    }
    for_pairs([&](Index a, Index b) {
      const double cap = block_cap(z, groups_[a], groups_[b], step * radii_(a, b));
      for_block(groups_[a], groups_[b], [&](int i, int j) {
        y(j, i) = y(i, j) = std::clamp(z(i, j), -cap / unit(i, j), cap / unit(i, j));
      });
    });
    dual = (z - y) / step;
  }

 private:
  /// Only ratios of units matter within a block, so each group's are centred on 1.
  void set_units(const Members& group) {
    const auto [least, most] = std::minmax_element(group.begin(), group.end(), [&](int i, int j) {
      return component_.scale(i) < component_.scale(j);
    });
    const double centre = std::sqrt(component_.scale(*least)) * std::sqrt(component_.scale(*most));
    for (const int i : group) units_[i] = component_.scale(i) / centre;
    require(units_[*most] <= 1e30, "the variances within one group differ by more than 1e120, ",
            "which a block's penalty cannot weigh; rescale the data");
  }

  double unit(int i, int j) const { return units_[i] * units_[j]; }

  template <class Visit>
  void for_pairs(const Visit& visit) const {
    for (Index b = 0; b < length(groups_); ++b) {
      for (Index a = 0; a < b; ++a) visit(a, b);
    }
  }

  /// The prox clips a block at the level where what is cut off just fills the l1 ball. Newton's
  /// method on that convex, piecewise linear equation ends in a few steps.
  double block_cap(const Matrix& z, const Members& rows, const Members& cols, double radius) const {
    for (double cap = 0;;) {
      double mass = 0;
      double slope = 0;
      for_block(rows, cols, [&](int i, int j) {
        if (unit(i, j) * std::abs(z(i, j)) <= cap) return;
        mass += std::abs(z(i, j)) / unit(i, j);
        slope += 1 / (unit(i, j) * unit(i, j));
      });
      const double next = (mass - radius) / slope;
      if (!(next > cap)) return cap;
      cap = next;
    }
  }

  const Component& component_;
  std::vector<Members> groups_;
  Matrix radii_;
  Vector units_;
};

}  // namespace

std::unique_ptr<ProxPenalty> block_penalty(const Component& component,
                                           const std::vector<int>& groups) {
  return std::make_unique<BlockPenalty>(component, groups);
}

std::vector<std::vector<int>> group_components(const Covariance& cov, const Penalty& penalty,
                                               const std::vector<int>& groups) {
  require(length(groups) == cov.size(), "groups has ", groups.size(), " labels, but cov has ",
          cov.size(), " variables");
  const std::vector<Members> members =
      members_by_group(cov.size(), [&](int i) { return groups[i]; });
  DisjointSets sets(cov.size());
  for (Index b = 0; b < length(members); ++b) {
    for (const int i : members[b]) sets.join(i, members[b][0]);
    for (Index a = 0; a < b; ++a) {
      double excess = 0;
      for_block(members[a], members[b],
                [&](int i, int j) { excess += std::abs(cov(i, j)) - penalty(i, j); });
      if (excess > 0) sets.join(members[a][0], members[b][0]);
    }
  }
  return sets.sets();
}

}  // namespace graphopt::detail
