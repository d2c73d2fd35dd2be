// The dense kernels as a BLAS and LAPACK compute them: SciPy's, the system's or the caller's.
#include <type_traits>
#include <vector>

#include "base/dense.hpp"
#include "base/memory.hpp"
#include "graphopt/base/config.hpp"

#ifdef GRAPHOPT_SYSTEM_LAPACK
extern "C" {
std::remove_pointer_t<decltype(graphopt::LapackRoutines::dgemm)> dgemm_;
std::remove_pointer_t<decltype(graphopt::LapackRoutines::dsyrk)> dsyrk_;
std::remove_pointer_t<decltype(graphopt::LapackRoutines::dpotrf)> dpotrf_;
std::remove_pointer_t<decltype(graphopt::LapackRoutines::dpotri)> dpotri_;
std::remove_pointer_t<decltype(graphopt::LapackRoutines::dsyevd)> dsyevd_;
}
#endif

namespace graphopt {
namespace detail {
namespace {

struct Backend {
  std::string name;
  LapackRoutines routines;
};

Backend& backend() {
#ifdef GRAPHOPT_SYSTEM_LAPACK
  static Backend current{"system LAPACK", {dgemm_, dsyrk_, dpotrf_, dpotri_, dsyevd_}};
#else
  static Backend current{"Eigen", {}};
#endif
  return current;
}

constexpr double kOne = 1;
constexpr double kZero = 0;

/// A matrix's dimensions as Fortran takes them.
struct Shape {
  template <class View>
  explicit Shape(const View& a, Form form = Form::kPlain)
      : rows(checked_int(form == Form::kPlain ? a.rows() : a.cols(), "rows")),
        cols(checked_int(form == Form::kPlain ? a.cols() : a.rows(), "columns")),
        stride(checked_int(std::max(a.outerStride(), a.rows()), "rows")),
        flag(form == Form::kPlain ? "N" : "T") {}
  int rows;
  int cols;
  int stride;
  const char* flag;
};

void lapack_multiply(const MatrixView& a, Form form_a, const MatrixView& b, Form form_b,
                     MatrixRef& out) {
  const Shape left(a, form_a);
  const Shape right(b, form_b);
  const Shape result(out);
  backend().routines.dgemm(left.flag, right.flag, &left.rows, &right.cols, &left.cols, &kOne,
                           a.data(), &left.stride, b.data(), &right.stride, &kZero, out.data(),
                           &result.stride);
}

void lapack_outer_square(const MatrixView& a, Form form, MatrixRef& out) {
  const Shape shape(a, form);
  const Shape result(out);
  backend().routines.dsyrk("L", shape.flag, &shape.rows, &shape.cols, &kOne, a.data(),
                           &shape.stride, &kZero, out.data(), &result.stride);
}

bool lapack_cholesky(MatrixRef& a) {
  const Shape shape(a);
  int info = 0;
  backend().routines.dpotrf("L", &shape.rows, a.data(), &shape.stride, &info);
  return info == 0;
}

void lapack_invert_from_cholesky(MatrixRef& a) {
  const Shape shape(a);
  int info = 0;  // it fails only on a zero pivot, which cholesky() has ruled out
  backend().routines.dpotri("L", &shape.rows, a.data(), &shape.stride, &info);
}

bool lapack_eigendecompose(MatrixRef& a, Vector& values) {
  const Shape shape(a);
  const Index n = shape.rows;
  // The documented minimum, and room for a blocked reduction of a small matrix.
  const int work_size = checked_int(1 + 70 * n + 2 * n * n, "entries for an eigendecomposition");
  const int index_size = 3 + 5 * shape.rows;
  Buffer<double> work(work_size);
  std::vector<int> indices(index_size);
  int info = 0;
  backend().routines.dsyevd("V", "L", &shape.rows, a.data(), &shape.stride, values.data(),
                            work.data(), &work_size, indices.data(), &index_size, &info);
  return info == 0;
}

}  // namespace

const DenseKernels* lapack_kernels() {
  static constexpr DenseKernels kTable{lapack_multiply, lapack_outer_square, lapack_cholesky,
                                       lapack_invert_from_cholesky, lapack_eigendecompose};
  return backend().routines.dgemm == nullptr ? nullptr : &kTable;
}

std::string dense_kernels_name() { return backend().name; }

}  // namespace detail

void use_lapack(const std::string& name, const LapackRoutines& routines) {
  detail::require(routines.dgemm != nullptr && routines.dsyrk != nullptr &&
                      routines.dpotrf != nullptr && routines.dpotri != nullptr &&
                      routines.dsyevd != nullptr,
                  "use_lapack needs all five routines, but one is null");
  detail::backend() = {name, routines};
}

void use_eigen() { detail::backend() = {"Eigen", {}}; }

}  // namespace graphopt
