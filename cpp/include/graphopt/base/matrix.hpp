#pragma once

#include <Eigen/Core>
#include <Eigen/SparseCore>

namespace graphopt {

using Matrix = Eigen::MatrixXd;
using Vector = Eigen::VectorXd;
using SparseMatrix = Eigen::SparseMatrix<double>;

/// Read-only views, which bind to a matrix, a map or a block without copying it.
using MatrixView = Eigen::Ref<const Matrix>;
using VectorView = Eigen::Ref<const Vector>;

}  // namespace graphopt
