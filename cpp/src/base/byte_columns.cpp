#include "base/byte_columns.hpp"

#include <cstring>

#include "base/vector_kernels.hpp"

namespace graphopt::detail {

bool ByteColumns::suit(Index rows) {
  constexpr Index kMostRows = 40000;  // of at most 383 * 127 each
  return rows <= kMostRows && has_byte_products();
}

ByteColumns::ByteColumns(const MatrixView& columns, Executor& executor)
    : depth_(static_cast<int>((columns.rows() + 3) / 4)),
      values_((Index{padded(static_cast<int>(columns.cols()))} + kPad) * depth_),
      panels_((columns.cols() + kPad - 1) / kPad + 1) {
  std::fill(values_.end() - Index{depth_} * kPad, values_.end(), 0);
  executor.for_each(length(panels_) - 1, [&](Index k, int /*thread*/) {
    executor.poll();
    const auto own = columns.middleCols(k * kPad, std::min<Index>(kPad, columns.cols() - k * kPad));
    Panel& panel = panels_[k];
    panel.step = std::max(own.cwiseAbs().maxCoeff(), 1e-100) / 127;
    std::vector<std::int8_t> rounded(Index{4} * depth_ * kPad);
    for (Index c = 0; c < own.cols(); ++c) {
      double squares = 0;
      for (Index row = 0; row < own.rows(); ++row) {
        const double exact = own(row, c) / panel.step;
        const auto whole = static_cast<int>(exact + std::copysign(0.5, exact));
        rounded[(row / 4 * kPad + c) * 4 + row % 4] = static_cast<std::int8_t>(whole);
        panel.sums[c] += whole;
        squares += (exact - whole) * (exact - whole);
      }
      panel.error = std::max(panel.error, std::sqrt(squares) * panel.step);
    }
    std::memcpy(values_.data() + k * depth_ * kPad, rounded.data(), rounded.size());
  });
}

std::array<double, 2> ByteColumns::bounds(Index first, Index other) const {
  const Panel& b = panels_[other];
  std::array<int, 2> largest{};
  kernels_in_use().byte_products(depth_, values_.data() + first * depth_ * kPad,
                                 values_.data() + other * depth_ * kPad, b.sums.data(),
                                 largest.data());
  const auto bound = [&](int k) {
    const Panel& a = panels_[first + k];
    return largest[k] * a.step * b.step + a.error + b.error + a.error * b.error;
  };
  return {bound(0), bound(1)};
}

}  // namespace graphopt::detail
