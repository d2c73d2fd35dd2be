// How arrays reach the library.
#pragma once

#include <cstddef>
#include <memory>
#include <type_traits>
#include <utility>
#include <vector>

#include "graphopt/base/errors.hpp"

namespace graphopt {

/// Borrowed values in row-major order, which must outlive the call that reads them.
///
/// Every function refuses a view whose length, or shape if it has one, is not what it needs. A bare
/// pointer has neither, and is trusted.
template <class T>
class ArrayView {
  template <class Array, class = void>
  struct HasStrides : std::false_type {};
  template <class Array>
  struct HasStrides<Array, std::void_t<decltype(&Array::innerStride)>> : std::true_type {};

 public:
  using Extents = std::vector<std::ptrdiff_t>;
  static constexpr std::ptrdiff_t kUnknown = -1;

  ArrayView(const T* data = nullptr) : data_(data) {}
  ArrayView(const T* data, std::ptrdiff_t size) : data_(data), size_(size) {
    if (size < 0 || (data == nullptr && size > 0))
      throw InvalidInput("an array is null, or has a negative length");
  }

  /// Of a std::vector, a std::array or a std::span; or of an Eigen matrix, block or map, whose rows
  /// are read one after another whatever its storage order. It takes over a temporary.
  template <class Array, class Plain = std::decay_t<Array>,
            class = std::enable_if_t<
                std::is_convertible_v<decltype(std::declval<const Plain&>().data()), const T*> &&
                !std::is_same_v<Plain, ArrayView>>>
  ArrayView(Array&& array) {
    if constexpr (!std::is_lvalue_reference_v<Array>) {
      const auto kept = std::make_shared<const Plain>(std::forward<Array>(array));
      *this = ArrayView(*kept);
      if (!owned_) owned_ = kept;
    } else if constexpr (HasStrides<Plain>::value) {
      *this = strided(array.data(), {array.rows(), array.cols()},
                      {array.rowStride(), array.colStride()});
    } else {
      *this = ArrayView(array.data(), static_cast<std::ptrdiff_t>(array.size()));
    }
  }

  /// Of an array with this many values, of either sign, between neighbours along each axis. Unless
  /// they already lie in row-major order, they are gathered into memory that the view owns.
  static ArrayView strided(const T* first, const Extents& shape, const Extents& strides) {
    if (shape.size() != strides.size()) throw InvalidInput("an array needs a stride for each axis");
    std::ptrdiff_t size = 1;
    bool is_packed = true;
    for (std::size_t axis = shape.size(); axis-- > 0; size *= shape[axis]) {
      if (shape[axis] < 0) throw InvalidInput("an array's shape cannot be negative");
      is_packed = is_packed && (shape[axis] == 1 || strides[axis] == size);
    }
    ArrayView view(first, size);
    view.shape_ = shape;
    if (is_packed) return view;
    const auto gathered = std::make_shared<std::vector<T>>(size);
    for (std::ptrdiff_t k = 0; k < size; ++k) {
      std::ptrdiff_t offset = 0, rest = k;
      for (std::size_t axis = shape.size(); axis-- > 0; rest /= shape[axis])
        offset += rest % shape[axis] * strides[axis];
      (*gathered)[k] = first[offset];
    }
    view.data_ = gathered->data();
    view.owned_ = gathered;
    return view;
  }

  const T* data() const { return data_; }
  std::ptrdiff_t size() const { return size_; }    ///< kUnknown for a bare pointer
  const Extents& shape() const { return shape_; }  ///< empty unless it was given
  operator const T*() const { return data_; }

 private:
  const T* data_ = nullptr;
  std::ptrdiff_t size_ = kUnknown;
  Extents shape_;
  std::shared_ptr<const void> owned_;
};

/// An array for each of a grid's edge families.
template <class T>
struct ArrayViews : std::vector<ArrayView<T>> {
  using Views = std::vector<ArrayView<T>>;
  using Views::Views;
  ArrayViews() = default;
  ArrayViews(const std::vector<const T*>& pointers) : Views(pointers.begin(), pointers.end()) {}
  ArrayViews(const std::vector<std::vector<T>>& arrays) : Views(arrays.begin(), arrays.end()) {}
  ArrayViews(std::vector<std::vector<T>>&& arrays) = delete;
  /// Keeps two pointers from being read as a range.
  ArrayViews(std::initializer_list<ArrayView<T>> views) : Views(views) {}
};

}  // namespace graphopt
