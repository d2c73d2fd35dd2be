// How arrays reach the library.
#pragma once

#include <cstddef>
#include <initializer_list>
#include <memory>
#include <type_traits>
#include <utility>
#include <vector>

namespace graphopt {

/// Borrowed values in row-major order, which must outlive the call that reads them.
///
/// Every function refuses a view whose length is not the one that it needs. A bare pointer has no
/// length, and is trusted.
template <class T>
class ArrayView {
  template <class Array, class = void>
  struct HasStrides : std::false_type {};
  template <class Array>
  struct HasStrides<Array, std::void_t<decltype(&Array::innerStride)>> : std::true_type {};

 public:
  static constexpr std::ptrdiff_t kUnknown = -1;

  ArrayView(const T* data = nullptr, std::ptrdiff_t size = kUnknown) : data_(data), size_(size) {}

  /// Of a std::vector, a std::array or a std::span; or of an Eigen matrix, block or map, whose rows
  /// are read one after another whatever its storage order.
  template <class Array, class Data = decltype(std::declval<const Array&>().data()),
            class = std::enable_if_t<std::is_convertible_v<Data, const T*>>>
  ArrayView(const Array& array)
      : ArrayView(array.data(), static_cast<std::ptrdiff_t>(array.size())) {
    if constexpr (HasStrides<Array>::value)
      *this = strided(data_, {array.rows(), array.cols()}, {array.rowStride(), array.colStride()});
  }

  /// Of an array with this many values, of either sign, between neighbours along each axis. Unless
  /// they already lie in row-major order, they are gathered into memory that the view owns.
  static ArrayView strided(const T* first, const std::vector<std::ptrdiff_t>& shape,
                           const std::vector<std::ptrdiff_t>& strides) {
    std::ptrdiff_t size = 1;
    bool is_packed = true;
    for (std::size_t axis = shape.size(); axis-- > 0; size *= shape[axis])
      is_packed = is_packed && (shape[axis] == 1 || strides.at(axis) == size);
    if (is_packed || size == 0) return {first, size};
    const auto gathered = std::make_shared<std::vector<T>>(size);
    for (std::ptrdiff_t k = 0; k < size; ++k) {
      std::ptrdiff_t offset = 0, rest = k;
      for (std::size_t axis = shape.size(); axis-- > 0; rest /= shape[axis])
        offset += rest % shape[axis] * strides.at(axis);
      (*gathered)[k] = first[offset];
    }
    ArrayView view(gathered->data(), size);
    view.owned_ = gathered;
    return view;
  }

  const T* data() const { return data_; }
  std::ptrdiff_t size() const { return size_; }  ///< kUnknown for a bare pointer
  operator const T*() const { return data_; }

 private:
  const T* data_;
  std::ptrdiff_t size_;
  std::shared_ptr<const std::vector<T>> owned_;
};

/// An array for each of a grid's edge families.
template <class T>
class ArrayViews : public std::vector<const T*> {
 public:
  ArrayViews() = default;
  ArrayViews(std::size_t count, const T* each) : std::vector<const T*>(count, each) {}
  ArrayViews(std::vector<const T*> pointers) : std::vector<const T*>(std::move(pointers)) {}
  ArrayViews(std::initializer_list<ArrayView<T>> views) { take(views); }
  ArrayViews(const std::vector<std::vector<T>>& arrays) { take(arrays); }

  /// With its length, if that was given.
  ArrayView<T> view(std::size_t k) const {
    return k < views_.size() && views_[k].data() == (*this)[k] ? views_[k]
                                                               : ArrayView<T>((*this)[k]);
  }

 private:
  template <class Arrays>
  void take(const Arrays& arrays) {
    views_.assign(arrays.begin(), arrays.end());
    this->assign(views_.begin(), views_.end());
  }

  std::vector<ArrayView<T>> views_;
};

}  // namespace graphopt
