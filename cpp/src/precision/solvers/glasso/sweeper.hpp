// Block coordinate descent on the dual (Friedman, Hastie and Tibshirani, 2008).
//
// Updating column j solves a lasso with Gram matrix W and target S_j, then sets W_j = W beta. That
// keeps W positive definite as long as the Schur complement W_jj - beta'W beta is positive, which
// each update ensures. The certificate relies on this.
//
// Two columns that are not in each other's working sets can be updated at once, with the result of
// updating them in turn. So a sweep takes the columns in blocks, and colours each block into levels
// of such columns. A block's rows are written once, at its end: rows are slow to write.
#pragma once

#include <vector>

#include "precision/problem/box.hpp"
#include "regression/gram_lasso.hpp"
#include "regression/violators.hpp"

namespace graphopt::detail {

enum class Pace {
  /// The first sweep. Each column sees only those before it, so W needs no start, and is positive
  /// definite whatever S is.
  kGrow,
  /// Loose lassos on working sets. W may leave the box by about as much as it moves.
  kQuick,
  /// Accurate lassos, one column at a time until W settles. W stays in the box, which guarantees
  /// convergence.
  kExact,
};

struct SweepSummary {
  double change = 0;         ///< squared movement of W per variable, roughly in the gap's units
  double least_schur = 1;    ///< 1 / the largest P_jj
  int troubled_columns = 0;  ///< those whose lasso left no positive Schur complement
};

template <class T>
class Sweeper {
 public:
  Sweeper(const Box<T>& box, Executor& executor);

  /// Unless the first sweep is kGrow, fill this with a positive definite matrix, zero-padded.
  PaddedMatrix<T>& w() { return w_; }
  void start_from(const Matrix& w);

  using View =
      Eigen::Map<Eigen::Matrix<T, Eigen::Dynamic, Eigen::Dynamic>, 0, Eigen::OuterStride<>>;
  View w_view() { return View(w_.col(0), size_, size_, Eigen::OuterStride<>(w_.stride())); }

  /// Starts each lasso from the coefficients that a scaled precision matrix implies.
  void guess_coefficients(const SparseMatrix& precision);

  /// Sets what W's diagonal should be, normally 1.
  void set_diagonal(double diagonal) { diagonal_ = diagonal; }

  /// From now on, exact sweeps take one column at a time and solve its lasso in full.
  void be_strict() { strict_ = true; }

  /// `overshoot` in [0, 1) over-relaxes each update where that provably keeps W positive definite.
  SweepSummary sweep(Pace pace, double overshoot = 0);

  /// The estimate of W's inverse that the latest lassos give. It need not be positive definite.
  SparseMatrix precision() const;

 private:
  static constexpr int kBlock = 32;
  static constexpr int kUsualWorkingSet = 64;

  struct Column {
    std::vector<int> rows;  // the working set during an update, and the support after it
    std::vector<T> beta;
    double schur = 1;
    double change = 0;
    T step = 1;  // the fraction of the way to W beta that the update went
    bool troubled = false;
    int stubborn = 0;
    Index turn = 0;  // when it was last updated
  };

  struct Workspace {
    explicit Workspace(int size)
        : image(padded(size), T(0)), trial(padded(size)), found(size), listed(size, 0) {}
    GramLasso<T> lasso;
    Buffer<T> image;  // W beta
    Buffer<T> trial;
    std::vector<int> found;
    std::vector<char> listed;
    Violators<T> candidates;
  };

  void list_users();
  void open_block(int first);
  void colour_block();
  void update_level(const std::vector<int>& level);
  void close_block();

  void update_column(int j, Workspace& space);
  double solve_lasso(int j, double floor, Workspace& space);
  void compute_image(int j, Workspace& space);
  bool admit(int j, const T* w, double worthwhile, bool planning, Workspace& space);
  void accept(int j, Workspace& space);
  bool overshoot_stays_in_box(int j, Workspace& space) const;

  bool in_block(int i) const { return i >= first_ && i < last_; }
  bool is_done(int i) const { return in_block(i) && level_of_[i - first_] < level_; }
  T sparse_dot(const Column& column, const T* dense) const;

  const VectorKernels<T>& kernels_ = vector_kernels<T>();
  const Box<T>& box_;
  Executor& executor_;
  int size_;
  PaddedMatrix<T> w_;
  std::vector<Column> columns_;
  // For each column, those that had it in their support when the sweep began.
  std::vector<typename Violators<T>::Entry> users_;
  std::vector<Index> user_starts_;
  PerThread<Workspace> spaces_;
  double diagonal_ = 1;
  Index turn_ = 0;
  bool strict_ = false;
  bool settled_ = false;  // W moves too little for a missed violator to endanger it
  bool calm_ = false;     // and in a quick sweep, that violator can wait for the next one

  // The sweep in progress.
  Pace pace_ = Pace::kGrow;
  double overshoot_ = 0;
  int first_ = 0;
  int last_ = 0;
  int rows_ = 0;  // how much of W exists yet
  int level_ = 0;
  int level_of_[kBlock] = {};
  std::vector<std::vector<int>> levels_;
  std::vector<int> done_;
};

}  // namespace graphopt::detail
