// A duality gap without a factorisation.
//
// Let W be positive definite, E = WP - I and r^2 = tr(E^2). E has real eigenvalues, so r < 1 proves
// that P is positive definite. Moving W by a sparse M into the box, and onto the walls that P
// points to, makes the complementary-slackness term vanish and adds at most |M| = sqrt(tr(MPMP)) to
// r. The gap is then tr E - logdet(I + E) <= -r - log(1 - r).
//
// E is never stored: tr(E^2) = <P, D> - tr E with D = WPW - W, which is needed only on P's pattern.
// As W - D is P's inverse to second order, D also shows what gap that inverse would give.
//
// Rounding in T is bounded for the worst case. An entry of E is summed in double and rounded once,
// and careful_dot() rounds ten times, so D_ij is within 11 half-epsilons of |W_i| |E_j|. Two things
// are assumed: that sums in double lose no more than one epsilon of the sum of |P_ij|, as in
// rounded_gap(), and that W is positive definite, which the sweeps keep with a margin.
#include "base/sparse_columns.hpp"
#include "precision/certificate/certificate.hpp"

namespace graphopt::detail {
namespace {

/// What some columns add to the proof.
struct Evidence {
  double residual = 0;  // tr(E^2)
  double exposure =
      0;  // sum of |P_ij| |E_j| over the terms used, which scales the rounding in the residual
  double longest_column = 0;
  std::vector<SymmetricEntry> move_of_w;
  std::vector<SymmetricEntry> move_of_inverse;

  void operator+=(const Evidence& other) {
    residual += other.residual;
    exposure += other.exposure;
    longest_column = std::max(longest_column, other.longest_column);
    move_of_w.insert(move_of_w.end(), other.move_of_w.begin(), other.move_of_w.end());
    move_of_inverse.insert(move_of_inverse.end(), other.move_of_inverse.begin(),
                           other.move_of_inverse.end());
  }
};

template <class T>
class ResidualPanel {
 public:
  ResidualPanel(const DualSet<T>& duals, const SparseMatrix& precision, const PaddedMatrix<T>& w,
                double margin)
      : duals_(duals),
        precision_(precision),
        w_(w),
        size_(w.cols()),
        margin_(static_cast<T>(margin)),
        by_rows_(Index{2} * kPad * size_),
        residuals_(size_, kPad),
        near_(size_) {}

  Evidence examine(int first, int last) {
    T* input = by_rows_.data();
    T* output = input + Index{kPad} * size_;
    if (last - first < kPad) std::fill(input, output, T(0));
    kernels_.transpose(size_, last - first, w_.col(first), w_.stride(), input, kPad);
    kernels_.inverse_residual(size_, precision_.outerIndexPtr(), precision_.innerIndexPtr(),
                              precision_.valuePtr(), first, input, output);
    for (int row = 0; row < size_; row += 64) {
      kernels_.transpose(kPad, std::min(64, size_ - row), output + Index{kPad} * row, kPad,
                         residuals_.col(0) + row, residuals_.stride());
    }
    Evidence evidence;
    for (int j = first; j < last; ++j) examine_column(j, residuals_.col(j - first), evidence);
    return evidence;
  }

 private:
  void examine_column(int j, const T* residual, Evidence& evidence) {
    double weight = 1;  // for the term of tr E
    const auto visit = [&](int i, double precision) {
      const double excess = kernels_.careful_dot(size_, w_.col(i), residual);  // D_ij
      const auto record = [&](std::vector<SymmetricEntry>& moves, double from) {
        const double move = duals_.snap(i, j, precision, from) - from;
        if (move != 0) moves.push_back({i, j, move});
      };
      evidence.residual += (i == j ? 1 : 2) * precision * excess;
      weight += (i == j ? 1 : 2) * std::abs(precision);
      record(evidence.move_of_w, w_(i, j));
      record(evidence.move_of_inverse, w_(i, j) - excess);
    };
    const int near_count = duals_.near_walls(j, w_.col(j), margin_, near_.data());
    int next = 0;
    for (SparseMatrix::InnerIterator entry(precision_, j); entry; ++entry) {
      if (entry.index() > j) continue;
      for (; next < near_count && near_[next] <= entry.index(); ++next) {
        if (near_[next] < entry.index()) visit(near_[next], 0);
      }
      visit(entry.index(), entry.value());
    }
    const auto norm = [this](const T* x) { return std::sqrt(kernels_.careful_dot(size_, x, x)); };
    evidence.residual -= residual[j];
    evidence.exposure += weight * norm(residual);
    evidence.longest_column = std::max(evidence.longest_column, norm(w_.col(j)));
  }

  const VectorKernels<T>& kernels_ = vector_kernels<T>();
  const DualSet<T>& duals_;
  const SparseMatrix& precision_;
  const PaddedMatrix<T>& w_;
  int size_;
  T margin_;
  Buffer<T> by_rows_;
  PaddedMatrix<T> residuals_;
  std::vector<int> near_;
};

/// sqrt(tr(MPMP)), as the sum over j of (M p_j) . (P m_j).
double local_norm(const SparseMatrix& move, const SparseMatrix& precision, Executor& executor) {
  using Entry = SparseMatrix::InnerIterator;
  PerThread<std::vector<double>> products(executor, move.cols());
  const double square =
      executor.sum_ranges(move.cols(), 16, [&](Index begin, Index end, int thread) {
        executor.poll();
        std::vector<double>& product = products[thread];
        double sum = 0;
        for (Index j = begin; j < end; ++j) {
          std::fill(product.begin(), product.end(), 0.0);
          for (Entry outer(precision, j); outer; ++outer) {
            const double factor = outer.value();
            for (Entry inner(move, outer.row()); inner; ++inner) {
              product[inner.row()] += factor * inner.value();
            }
          }
          for (Entry outer(move, j); outer; ++outer) {
            double dot = 0;
            for (Entry inner(precision, outer.row()); inner; ++inner) {
              dot += inner.value() * product[inner.row()];
            }
            sum += dot * outer.value();
          }
        }
        return sum;
      });
  return std::sqrt(std::max(square, 0.0));
}

/// A bound on local_norm() in linear time. Schur's test shows that P <= diag(d) for d = |P| 1.
double rough_local_norm(const std::vector<SymmetricEntry>& move, const Vector& d) {
  double square = 0;
  for (const auto& [i, j, value] : move) square += (i == j ? 1 : 2) * value * value * d[i] * d[j];
  return std::sqrt(square);
}

}  // namespace

template <class T>
Certificate certify_by_residual(const DualSet<T>& duals, const SparseMatrix& precision,
                                const PaddedMatrix<T>& w, double tol, Executor& executor) {
  constexpr double kEpsilon = std::numeric_limits<T>::epsilon();
  const int size = w.cols();
  // Entries further inside than this are feasible despite rounding, in W and in P's inverse.
  const double margin = 8 * kEpsilon + std::min(std::sqrt(tol), 0.02 * duals.typical_width);
  PerThread<ResidualPanel<T>> panels(executor, duals, precision, w, margin);
  const Evidence evidence =
      executor.sum_ranges(size, kPad, [&](Index begin, Index end, int thread) {
        executor.poll();
        return panels[thread].examine(static_cast<int>(begin), static_cast<int>(end));
      });

  const Vector row_sums = precision.cwiseAbs() * Vector::Ones(size);
  constexpr double kRoundings = 11.1;  // the excess covers higher orders, and the norms' own error
  const double rounding = kRoundings * kEpsilon / 2 * evidence.exposure * evidence.longest_column +
                          std::numeric_limits<double>::epsilon() * row_sums.sum();
  const double radius = std::sqrt(std::abs(evidence.residual) + rounding);
  const auto gap_at = [size](double r) { return r < 1 ? (-r - std::log1p(-r)) / size : kInfinity; };
  if (!(radius < 1)) return {};

  const auto gap_after = [&](const std::vector<SymmetricEntry>& move, double start, double safety) {
    const double rough = safety * gap_at(start + rough_local_norm(move, row_sums));
    // The exact norm is worth its cost only if it might decide the matter.
    if (rough <= tol || gap_at(radius) > 2 * tol) return rough;
    const SparseMatrix matrix = symmetric_from_entries(size, move);
    return safety * gap_at(start + local_norm(matrix, precision, executor));
  };
  constexpr double kHigherOrders = 1.1;  // covers what the second-order inverse leaves out
  const double checkable = gap_after(evidence.move_of_inverse, 0, kHigherOrders);
  return {gap_after(evidence.move_of_w, radius, 1), checkable};
}

template <class T>
Certificate certify_by_residual(const Component& component, const Box<T>& box,
                                const SparseMatrix& precision, const PaddedMatrix<T>& w, double tol,
                                Executor& executor) {
  const DualSet<T> duals{[&](int i, int j, double entry, double from) {
                           return snap_into_box(component, i, j, entry, from);
                         },
                         [&](int j, const T* column, T margin, int* found) {
                           const int count = box.near_walls(j, j, column, margin, found);
                           component.prefetch_cov(found, count, j);
                           return count;
                         },
                         box.typical_width()};
  return certify_by_residual(duals, precision, w, tol, executor);
}

template Certificate certify_by_residual(const DualSet<float>&, const SparseMatrix&,
                                         const PaddedMatrix<float>&, double, Executor&);
template Certificate certify_by_residual(const DualSet<double>&, const SparseMatrix&,
                                         const PaddedMatrix<double>&, double, Executor&);
template Certificate certify_by_residual(const Component&, const Box<float>&, const SparseMatrix&,
                                         const PaddedMatrix<float>&, double, Executor&);
template Certificate certify_by_residual(const Component&, const Box<double>&, const SparseMatrix&,
                                         const PaddedMatrix<double>&, double, Executor&);

}  // namespace graphopt::detail
