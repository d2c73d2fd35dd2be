#include "precision/sparse/sparse_problem.hpp"

namespace graphopt::detail {

SparseProblem::SparseProblem(const Component& component, const std::vector<SymmetricEntry>& listed,
                             Executor& executor)
    : component_(component),
      executor_(executor),
      known_(component.size()),
      least_penalty_(kInfinity) {
  const SparseMatrix graph = symmetric_from_entries(component.size(), listed);
  order_ = order_in_patches(graph);
  const SparseMatrix pairs = reordered(graph, order_);
  executor.for_ranges(component.size(), 256, [&](Index begin, Index end, int /*thread*/) {
    executor.poll();
    for (auto j = static_cast<int>(begin); j < end; ++j) {
      known_[j].push_back(read(j, j));
      for (SparseMatrix::InnerIterator entry(pairs, j); entry; ++entry)
        known_[j].push_back(read(entry.index(), j));
    }
  });
  const Penalty& given = component.unscaled_penalty();
  for (int j = 0; j < component.size(); ++j)
    least_penalty_ = std::min(
        least_penalty_,
        given.matrix != nullptr ? 0 : given.alpha * component.scale(j) * component.scale(j));
}

void SparseProblem::admit(OrthantModel& model, int i, int j) {
  const auto find = [&](int row, int col) -> Known& {
    std::vector<Known>& column = known_[col];
    const auto place = std::find_if(column.begin(), column.end(),
                                    [&](const Known& one) { return one.row == row; });
    return place != column.end() ? *place : column.emplace_back(read(row, col));
  };
  Known& own = find(i, j);
  if (own.entry >= 0) return;
  const int entry = own.entry = checked_int(length(model.entries()), "edges");
  find(j, i).entry = entry;
  model.add(i, j, penalty(i, j));
}

/// Reads S wherever the patch's columns are too large to be feasible whatever S is.
void SparseProblem::learn_where_large(Patch& patch) {
  std::vector<unsigned> is_known;  // a bit for each column
  for (int lane = 0; lane < patch.columns(); ++lane) {
    for (const Known& one : known_[patch.first() + lane]) {
      const int place = patch.place_of(one.row);
      is_known.resize(patch.size());
      is_known[place] |= 1U << lane;
    }
  }
  for (int place = 0; place < patch.size(); ++place) {
    const Patch::Row sizes = patch.solution(place).abs() / (1 - kScreenedShare);
    if (sizes.maxCoeff() <= least_penalty_) continue;
    for (int lane = 0; lane < patch.columns(); ++lane) {
      const int i = patch.node(place), j = patch.first() + lane;
      if ((is_known[place] >> lane & 1U) == 0 && sizes[lane] > penalty(i, j))
        known_[j].push_back(read(i, j));
    }
  }
}

std::optional<SparseProblem::Slopes> SparseProblem::slopes_at(const SparseMatrix& precision,
                                                              Index entries, const PatchAim& aim) {
  Eigen::Array2Xd halves(2, entries);  // as each of an entry's columns has it
  std::vector<Slopes> parts((precision.cols() + kPatchColumns - 1) / kPatchColumns);
  const bool is_solved =
      for_each_patch(precision, aim, executor_, [&](Patch& patch, int /*thread*/) {
        Slopes& part = parts[patch.first() / kPatchColumns];
        part.patch_size = patch.size();
        part.reach = 0;
        for (int place = 0; place < patch.size(); ++place)
          part.reach += patch.solution(place).abs().sum();
        learn_where_large(patch);
        for (int lane = 0; lane < patch.columns(); ++lane) {
          const int j = patch.first() + lane;
          for (const auto& [i, entry, cov] : known_[j]) {
            const double gradient = cov - patch.solution(patch.place_of(i))[lane];
            if (entry >= 0 && i <= j) halves(0, entry) = gradient;
            if (entry >= 0 && i >= j) halves(1, entry) = gradient;
            if (entry < 0 && std::abs(gradient) > penalty(i, j))
              part.violators.push_back({i, j, gradient});
          }
        }
      });
  if (!is_solved) return {};
  Slopes result{halves.colwise().mean().transpose(), {}, 0, 0};
  for (const Slopes& part : parts) {
    result.violators.insert(result.violators.end(), part.violators.begin(), part.violators.end());
    result.reach += part.reach / static_cast<double>(precision.cols());
    result.patch_size += part.patch_size / length(parts);
  }
  return result;
}

/// Each column X_j is moved into the box, and onto the walls that P points to, so the symmetric
/// part of X is a dual point without slack. With E = PX - I, the eigenvalues of its product with P
/// differ from 1 by d, where |d|^2 <= cond(P) |E|_F^2 and max |d| <= sqrt(cond(P)) |E|. The gap is
/// the sum of d - log(1 + d).
double SparseProblem::gap_at(const SparseMatrix& precision, const PatchAim& aim) {
  const Index size = precision.cols();
  NormBound solutions(executor_, size), errors(executor_, size);
  Vector squares = Vector::Zero(size);
  const bool is_solved = for_each_patch(precision, aim, executor_, [&](Patch& patch, int thread) {
    learn_where_large(patch);
    std::vector<Patch::Row> moves(patch.size(), Patch::Row::Zero());
    for (int lane = 0; lane < patch.columns(); ++lane) {
      const int j = patch.first() + lane;
      for (const auto& [i, entry, cov] : known_[j]) {
        const int place = patch.place_of(i);
        const double now = patch.solution(place)[lane], width = penalty(i, j),
                     own = entry < 0 ? 0 : precision.coeff(i, j);
        moves[place][lane] = (own != 0 ? cov + std::copysign(width, own)
                                       : std::clamp(now, cov - width, cov + width)) -
                             now;
      }
    }
    for (int place = 0; place < length(moves); ++place)
      if (!moves[place].isZero(0)) patch.move(place, moves[place]);
    const auto error = [&](int place) -> Patch::Row {
      return patch.residual(place).abs() + kPatchDrift;
    };
    for (int place = 0; place < patch.size(); ++place)
      squares[patch.first()] += error(place).square().sum();
    solutions.add(patch, thread, [&](int place) { return patch.solution(place); });
    errors.add(patch, thread, error);
  });
  const double error = std::min(errors.value(), std::sqrt(squares.sum()));
  if (!is_solved || !(error < 1)) return kInfinity;
  const double condition =
      (precision.cwiseAbs() * Vector::Ones(size)).maxCoeff() * solutions.value() / (1 - error);
  const double furthest = std::sqrt(condition) * error;
  return furthest < 1 ? condition * squares.mean() / (2 * (1 - furthest)) : kInfinity;
}

}  // namespace graphopt::detail
