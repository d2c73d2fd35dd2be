#include "precision/problem/box.hpp"

namespace graphopt::detail {
namespace {

double width_factor(const Component& component, int i) {
  return std::sqrt(component.unscaled_penalty().alpha) * component.scale(i);
}

bool widths_are_separable(const Component& component) {
  if (component.unscaled_penalty().matrix != nullptr) return false;
  for (int i = 0; i < component.size(); ++i) {
    const double factor = width_factor(component, i);
    if (factor < 1e-15 || factor > 1e15) return false;  // its products must fit a float
  }
  return true;
}

}  // namespace

template <class T>
Box<T>::Box(const Component& component, Executor& executor, Widths widths)
    : centre_(component.size(), component.size()),
      separable_(widths == Widths::kFixed && widths_are_separable(component)),
      widths_(component.size(), separable_ ? 1 : component.size()),
      typical_width_(typical_penalty(component)) {
  const int count = size();
  const bool is_filled = component.for_product_tiles([&](int row, int col, const Matrix& tile) {
    executor.poll();
    const auto rows = static_cast<int>(tile.rows()), cols = static_cast<int>(tile.cols());
    for (int j = 0; j < cols; ++j)
      std::copy_n(tile.col(j).data(), rows, centre_.col(col + j) + row);
    if (row != col)
      kernels_.transpose(rows, cols, centre_.col(col) + row, centre_.stride(),
                         centre_.col(row) + col, centre_.stride());
  });
  executor.for_ranges(count, 128, [&](Index begin, Index end, int /*thread*/) {
    executor.poll();
    for (auto j = static_cast<int>(begin); j < end; ++j) {
      if (!is_filled) component.read_cov_column(j, centre_.col(j));
      if (separable_) {
        widths_(j, 0) = static_cast<T>(width_factor(component, j));
        continue;
      }
      // No entry of W comes near this cap, which spares the kernels an infinity.
      for (int i = 0; i < count; ++i) {
        widths_(i, j) = static_cast<T>(std::min(component.penalty(i, j), 1e30));
      }
    }
  });
}

template class Box<float>;
template class Box<double>;

}  // namespace graphopt::detail
