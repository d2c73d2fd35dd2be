#include "base/local_solver.hpp"

#include <numeric>

#include "base/sparse_columns.hpp"

namespace graphopt::detail {

Patch::Patch(const SparseMatrix& matrix)
    : matrix_(matrix),
      inverse_diagonal_(matrix.diagonal().cwiseInverse()),
      places_(matrix.cols(), -1) {}

int Patch::add(int node) {
  nodes_.push_back(node);
  rows_.emplace_back();
  return places_[node] = size() - 1;
}

void Patch::move(int place, const Row& step) {
  // NOLINTNEXTLINE(performance-unnecessary-copy-initialization)
  const Row held = step;  // adding rows may move the caller's
  rows_[place].solution += held;
  for (SparseMatrix::InnerIterator entry(matrix_, nodes_[place]); entry && entry.index() < end_;
       ++entry) {
    const int other = place_of(entry.index());
    rows_[other].residual -= entry.value() * held;
  }
}

Patch::Row Patch::shown_in(int node) const {
  return Row::NullaryExpr([&](Index lane) { return node <= first_ + lane ? 1.0 : 0.0; });
}

double Patch::solve(int first, const PatchAim& aim, double most) {
  for (const int node : nodes_) places_[node] = -1;
  nodes_.clear();
  rows_.clear();
  first_ = first;
  end_ = aim.triangular ? first + columns() : static_cast<int>(matrix_.cols());
  for (int lane = 0; lane < columns(); ++lane) {
    const int place = add(first + lane);
    rows_[place].residual[lane] = 1;
  }
  constexpr double kDiverged = 1e6;
  double work = 0;
  for (bool has_moved = true; std::exchange(has_moved, false);) {
    for (int place = 0; place < size(); ++place) {
      const int node = nodes_[place];
      Row residual = rows_[place].residual;
      if (aim.triangular && node >= first) residual *= shown_in(node);
      const double largest = residual.abs().maxCoeff();
      if ((aim.everywhere
               ? largest
               : largest * (largest + rows_[place].solution.abs().maxCoeff())) <= aim.accuracy)
        continue;
      work += matrix_.outerIndexPtr()[node + 1] - matrix_.outerIndexPtr()[node];
      if (work > most || !(largest < kDiverged && inverse_diagonal_[node] > 0)) return kInfinity;
      move(place, (1 + aim.overshoot) * inverse_diagonal_[node] * residual);
      has_moved = true;
    }
    work += size();
  }
  return work;
}

bool for_each_patch(const SparseMatrix& matrix, const PatchAim& aim, Executor& executor,
                    const std::function<void(Patch&, int)>& visit) {
  constexpr Index kSample = 24;
  constexpr double kMostOverBudget = 30;  // in any one patch
  const Index count = (matrix.cols() + kPatchColumns - 1) / kPatchColumns;
  PerThread<Patch> patches(executor, matrix);
  double left = kSample * aim.budget;
  for (Index k = 0; k < kSample && left >= 0; ++k) {
    executor.poll();
    left -= patches[0].solve(static_cast<int>((2 * k + 1) * count / (2 * kSample)) * kPatchColumns,
                             aim, left);
  }
  std::atomic<bool> has_failed{left < 0};
  executor.for_ranges(count, 16, [&](Index begin, Index end, int thread) {
    for (Index k = begin; k < end && !has_failed; ++k) {
      executor.poll();
      if (patches[thread].solve(static_cast<int>(k) * kPatchColumns, aim,
                                kMostOverBudget * aim.budget) == kInfinity) {
        has_failed = true;
      } else {
        visit(patches[thread], thread);
      }
    }
  });
  return !has_failed;
}

double NormBound::value() {
  Vector sums = row_sums_[0];
  double widest = widest_[0];
  for (int thread = 1; thread < widest_.size(); ++thread) {
    sums += row_sums_[thread];
    widest = std::max(widest, widest_[thread]);
  }
  return std::sqrt(sums.maxCoeff() * widest);
}

/// Each run grows outward from a seed, and the seeds follow the edge of what is taken.
std::vector<int> order_in_patches(const SparseMatrix& graph) {
  std::vector<int> order;
  std::vector<char> is_taken(graph.cols());
  std::size_t growing = 0, oldest = 0;
  const auto take_beside = [&](int node) {
    int best = -1;
    double strongest = -1;
    for (SparseMatrix::InnerIterator entry(graph, node); entry; ++entry) {
      if (is_taken[entry.index()] == 0 && std::abs(entry.value()) > strongest)
        std::tie(best, strongest) = std::pair(entry.index(), std::abs(entry.value()));
    }
    return best;
  };
  for (int unseen = 0; length(order) < graph.cols();) {
    if (order.size() % kPatchColumns == 0) growing = order.size();
    int next = -1;
    while (growing < order.size() && (next = take_beside(order[growing])) < 0) ++growing;
    while (next < 0 && oldest < order.size() && (next = take_beside(order[oldest])) < 0) ++oldest;
    for (; next < 0; ++unseen) next = is_taken[unseen] == 0 ? unseen : -1;
    is_taken[next] = 1;
    order.push_back(next);
  }
  return order;
}

SparseMatrix reordered(const SparseMatrix& matrix, const std::vector<int>& order) {
  std::vector<int> place(order.size());
  for (int k = 0; k < length(order); ++k) place[order[k]] = k;
  std::vector<SymmetricEntry> entries;
  for (int j = 0; j < matrix.cols(); ++j) {
    for (SparseMatrix::InnerIterator entry(matrix, j); entry; ++entry)
      if (entry.index() <= j) entries.push_back({place[entry.index()], place[j], entry.value()});
  }
  return symmetric_from_entries(static_cast<int>(matrix.cols()), entries);
}

/// With X the triangular solutions and R their residuals, X'PX has the diagonal x_jj - x_j'r_j and
/// above it the entries of -X'R. If that diagonal dominates, X'PX is positive definite, and so is
/// P.
std::optional<double> local_log_determinant(const SparseMatrix& matrix, PatchAim aim,
                                            Executor& executor) {
  aim.everywhere = aim.triangular = true;
  Vector diagonal(matrix.cols()), logarithms(matrix.cols());
  NormBound solutions(executor, matrix.cols()), residuals(executor, matrix.cols());
  const bool is_solved = for_each_patch(matrix, aim, executor, [&](Patch& patch, int thread) {
    const auto residual = [&](int place) -> Patch::Row {
      return place < patch.columns() ? patch.residual(place) * patch.shown_in(patch.node(place))
                                     : patch.residual(place);
    };
    Patch::Row products = Patch::Row::Zero();
    for (int place = 0; place < patch.size(); ++place)
      products += patch.solution(place) * residual(place);
    for (int lane = 0; lane < patch.columns(); ++lane) {
      const double own = patch.solution(lane)[lane];
      diagonal[patch.first() + lane] = own - products[lane];
      logarithms[patch.first() + lane] = std::log((own - products[lane]) / (own * own));
    }
    solutions.add(patch, thread, [&](int place) { return patch.solution(place); });
    residuals.add(patch, thread,
                  [&](int place) -> Patch::Row { return residual(place).abs() + kPatchDrift; });
  });
  if (!is_solved || !(2 * solutions.value() * residuals.value() < diagonal.minCoeff())) return {};
  return logarithms.sum();
}

}  // namespace graphopt::detail
