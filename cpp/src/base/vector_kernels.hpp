// The inner loops, compiled once for each instruction set and chosen at run time.
//
// Files built for a wider instruction set include this header, so it must stay free of inline code:
// the linker could hand their copy to everyone.
#pragma once

#include <cstddef>

namespace graphopt::detail {

/// minimise x'Gx/2 - target'x + sum of penalty_i |x_i|. Arrays are padded with zeros to `stride`.
template <class T>
struct LassoArrays {
  int size;
  int stride;
  const T* gram;
  const T* target;
  const T* penalty;
  T* coefficients;  ///< the start, and then the answer
  T* scratch;       ///< 5 * stride numbers
};

/// A lasso is solved when the norm of its optimality residual is at most
/// max(floor, min(ceiling, reduction * its norm at the start)).
struct LassoTolerance {
  double reduction;
  double floor;
  double ceiling;
};

/// Lengths called `padded_size` are multiples of kPad; the others may be anything.
template <class T>
struct VectorKernels {
  T (*dot)(int size, const T* a, const T* b);

  /// As dot(), but no term passes through more than ten roundings in T, whatever the size: short
  /// sums are carried on in double.
  double (*careful_dot)(int size, const T* a, const T* b);

  /// y += factor * x
  void (*add_scaled)(int size, T factor, const T* x, T* y);

  /// out = sum of weights[k] * column columns[k] of the matrix. Values that are close to underflow
  /// become zero, since subnormal arithmetic is a hundred times slower.
  void (*combine)(int padded_size, const T* matrix, std::ptrdiff_t stride, int count,
                  const int* columns, const T* weights, T* out);

  /// x += factor * (target - x). Returns the squared distance that x had from the target.
  T (*move_toward)(int padded_size, const T* target, T factor, T* x);

  /// Lists the i for which |x_i - centre_i| + margin <= factor * width_i fails, as it does for a
  /// NaN, and returns how many there are.
  int (*outside_box)(int size, const T* x, const T* centre, const T* width, T factor, T margin,
                     int* found);

  /// to(j, i) = from(i, j), where `from` has `rows` rows and `cols` columns.
  void (*transpose)(int rows, int cols, const T* from, std::ptrdiff_t from_stride, T* to,
                    std::ptrdiff_t to_stride);

  /// Columns [first, first + kPad) of A B - I, for a symmetric compressed A. `panel` holds those
  /// columns of B and `out` receives the result, both row by row. Sums are taken in double.
  void (*inverse_residual)(int size, const int* starts, const int* indices, const double* values,
                           int first, const T* panel, T* out);

  /// Guesses the signs, runs conjugate gradients on that face, and corrects the guess, for at most
  /// `budget` products with G. Returns whether the tolerance was met, and leaves in
  /// tolerance.floor the residual that it aimed for.
  bool (*lasso_by_faces)(const LassoArrays<T>& lasso, LassoTolerance& tolerance, int budget);
};

/// Up to this many variables, the matrices of a graphical lasso stay in the nearest caches.
constexpr int kMostSmall = 96;

/// A small graphical lasso. Columns are `stride` apart, which is a multiple of kPad, and are padded
/// with zeros.
struct SmallArrays {
  int size;
  int stride;
  const float* centres;  ///< of the box that W must lie in
  const float* widths;   ///< huge on the diagonal, and where there may be no edge
  float* w;              ///< with a unit diagonal
  float* betas;          ///< each column's lasso coefficients
  float* schurs;         ///< what each lasso leaves of its variance
};

/// The arcs of one colour of a checkerboard: node k's lead to the other colour's k + steps[arc].
struct Stencil {
  int degree;  ///< 4 or 6
  const float* weights[6];
  const float* remainders[6];  ///< what rounding took from the weights
  std::ptrdiff_t steps[6];
  const float* inverse_degree;  ///< 0 at a node that is held at zero
};

struct MixedDot {
  double product;
  double largest;  ///< magnitude of the first vector
};

/// Ranges begin and end at multiples of kPad.
struct StencilKernels {
  /// Gauss-Seidel's values, given the other colour's. `loads` may be null.
  void (*relax)(const Stencil& stencil, int begin, int end, const float* other, const float* loads,
                float* out);

  /// As relax() without loads, in double precision.
  void (*average)(const Stencil& stencil, int begin, int end, const float* other, double* out);

  /// out[k - begin] = the sum of w (own[k] - other[j])
  void (*outflow)(const Stencil& stencil, int begin, int end, const float* own, const double* other,
                  double* out);

  MixedDot (*mixed_dot)(int padded_size, const float* a, const double* b);

  /// x += step * direction and residual -= step * image, which is then rounded too.
  void (*take_step)(int padded_size, double step, const float* direction, const double* image,
                    double* x, double* residual, float* rounded);

  /// With every digit of the weights: a free node's average of the other colour, what that lacks
  /// through rounding, and the mean distance of its neighbours from it.
  void (*exact_average)(const Stencil& stencil, int begin, int end, const double* other,
                        double* average, double* lack, float* spread);

  /// What flows in from such averages, and the sum of the magnitudes that went into that.
  void (*exact_inflow)(const Stencil& stencil, int begin, int end, const double* own,
                       const double* average, const double* lack, const float* spread,
                       double* inflow, float* size);
};

/// The edges from each node k to k + step, in the dual of total variation.
struct FlowFamily {
  std::ptrdiff_t step;
  float* flows;
  const float* capacities;
  const float* gains;       ///< 1 over the sum of the ends' mobilities; null if all those are 1
  const float* mobilities;  ///< how far a unit of flow moves each node's value
};

struct KernelSet {
  const char* name;
  VectorKernels<float> for_float;
  VectorKernels<double> for_double;
  StencilKernels stencils;

  /// out[16 j + i] = column i of `a` times column j of `b`, and returns the largest magnitude. A
  /// panel has `depth` rows of 16 numbers, each of which holds two 16-bit entries of its column.
  int (*panel_products)(int depth, const int* a, const int* b, int* out);

  /// One sweep of block coordinate descent. Returns W's squared movement, over each column's Schur
  /// complement, or infinity once one of those is below `least_schur`. A lasso ends when a pass
  /// moves it, squared, by less than `floor` or than `reduction` times what the first did.
  float (*small_sweep)(const SmallArrays& problem, float reduction, float floor, float least_schur);

  /// Of a symmetric matrix, padded as SmallArrays are. They return its log determinant, which is
  /// NaN unless it is positive definite. The first leaves the inverse, and the second reads only
  /// the lower triangle, and spoils the matrix.
  double (*small_invert)(int size, int stride, double* matrix);
  double (*small_log_determinant)(int size, int stride, double* matrix);

  /// The largest magnitudes that panel_products() would give, of two panels from `a` on with one at
  /// `b`, where each number holds four 8-bit entries. `b_sums` has each column's sum. Call it only
  /// if has_byte_products().
  void (*byte_products)(int depth, const int* a, const int* b, const int* b_sums, int* largest);

  /// For the edges from the nodes [begin, end), sends `relaxation` times the flow that would level
  /// their ends' values, as far as their capacities allow.
  void (*level_flows)(const FlowFamily& family, std::ptrdiff_t begin, std::ptrdiff_t end,
                      float relaxation, float* values);
};

/// Null where the build has no such kernels. Call the wide ones only if the processor has them.
const KernelSet* baseline_kernels();
const KernelSet* avx2_kernels();
const KernelSet* avx512_kernels();

const KernelSet& kernels_in_use();
bool has_byte_products();

template <class T>
const VectorKernels<T>& vector_kernels();
template <>
const VectorKernels<float>& vector_kernels<float>();
template <>
const VectorKernels<double>& vector_kernels<double>();

}  // namespace graphopt::detail
