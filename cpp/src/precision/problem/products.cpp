// Reads a covariance matrix that is never formed, and lists the pairs that the sparse route needs.
#include <numeric>

#include "base/dense.hpp"
#include "base/memory.hpp"
#include "base/vector_kernels.hpp"
#include "precision/problem/problem.hpp"

namespace graphopt::detail {
namespace {

const MatrixView& no_matrix() {
  static const Matrix empty;
  static const MatrixView view(empty);
  return view;
}

}  // namespace

void require_room_for_component(Index variables, double copies, Index most) {
  const double bytes = copies * 8 * std::pow(variables, 2);
  if (has_memory(bytes)) return;
  require_memory(bytes,
                 message("solving ", variables, most > variables ? message(" to ", most) : "",
                         " connected variables together, densely,"),
                 "raise alpha, so that the network splits or its inverse decays, or use ISEE or "
                 "neighbourhood selection");
}

double Products::operator()(Index i, Index j) const {
  if (i == j) return scales[i] * scales[i];
  const double product = vector_kernels<double>().dot(
      static_cast<int>(columns.rows()), &columns(0, chosen[i]), &columns(0, chosen[j]));
  return (transform ? transform(product) : product) * (scales[i] * scales[j]);
}

Covariance::Covariance(const Products& products, const std::vector<std::string>& names)
    : matrix_(no_matrix()),
      names_(names),
      products_(&products),
      components_(1, std::vector<int>(size())) {
  std::iota(components_[0].begin(), components_[0].end(), 0);
}

bool Component::for_product_tiles(const std::function<void(int, int, const Matrix&)>& visit) const {
  const Products* products = cov_.products();
  if (products == nullptr) return false;
  constexpr int kSide = 512;
  const Matrix columns =
      products->columns(Eigen::all, Eigen::VectorXi::NullaryExpr(size(), [&](Index i) {
                                      return products->chosen[variables_[i]];
                                    }).eval());
  const Vector units = Vector::NullaryExpr(
      size(), [&](Index i) { return products->scales[variables_[i]] * scale_[i]; });
  Matrix tile;
  for (int col = 0; col < size(); col += kSide) {
    for (int row = col; row < size(); row += kSide) {
      tile.resize(std::min(kSide, size() - row), std::min(kSide, size() - col));
      multiply(columns.middleCols(row, tile.rows()), Form::kTransposed,
               columns.middleCols(col, tile.cols()), Form::kPlain, tile);
      if (products->transform) tile = tile.unaryExpr(products->transform);
      tile = units.segment(row, tile.rows()).asDiagonal() * tile *
             units.segment(col, tile.cols()).asDiagonal();
      if (row == col) tile.diagonal().setOnes();
      visit(row, col, tile);
    }
  }
  return true;
}

std::optional<std::vector<SymmetricEntry>> Component::pairs_near_alpha(Index most,
                                                                       Executor& executor) const {
  if (const Products* products = cov_.products()) {
    return products->near_alpha && length(*products->near_alpha) <= most ? products->near_alpha
                                                                         : std::nullopt;
  }
  constexpr Index kColumns = 64;
  std::vector<std::vector<SymmetricEntry>> found((size() + kColumns - 1) / kColumns);
  std::atomic<Index> count{0};
  executor.for_ranges(size(), kColumns, [&](Index begin, Index end, int /*thread*/) {
    executor.poll();
    for (auto j = static_cast<int>(begin); j < end && count <= most; ++j) {
      for (int i = j + 1; i < size(); ++i) {
        const double entry = std::abs(cov_(variables_[i], variables_[j]));
        if (entry <= kScreenedShare * penalty_(variables_[i], variables_[j])) continue;
        found[begin / kColumns].push_back({j, i, entry});
        ++count;
      }
    }
  });
  if (count > most) return {};
  std::vector<SymmetricEntry> all;
  for (const auto& some : found) all.insert(all.end(), some.begin(), some.end());
  return all;
}

}  // namespace graphopt::detail
