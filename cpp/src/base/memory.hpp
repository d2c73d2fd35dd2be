#pragma once

#include <algorithm>
#include <cstdlib>
#include <memory>
#include <string>

#include "base/check.hpp"
#include "base/platform.hpp"
#include "graphopt/base/config.hpp"

namespace graphopt::detail {

/// Vector kernels work in whole groups of this many numbers, so columns are padded to it.
constexpr int kPad = 16;
constexpr int padded(int count) { return (count + kPad - 1) / kPad * kPad; }

/// Whether require_memory() would allow this many.
bool has_memory(double bytes);

/// require_memory(), for calls so small that wording the purpose would take much of their time.
template <class... Parts>
void require_room(double bytes, const char* way_out, const Parts&... purpose) {
  if (!has_memory(bytes)) require_memory(bytes, message(purpose...), way_out);
}

/// An array that starts uninitialised, so that its first writer pays for touching it.
template <class T>
class Buffer {
 public:
  Buffer() = default;
  explicit Buffer(Index size)
      : data_(static_cast<T*>(allocate_aligned(size * sizeof(T))), Release{size * sizeof(T)}),
        size_(size) {}
  Buffer(Index size, const T& value) : Buffer(size) { std::fill_n(data(), size, value); }

  Buffer copy() const {
    Buffer twin(size());
    std::copy(begin(), end(), twin.data());
    return twin;
  }

  /// Makes room for `size` items. Growing loses the contents.
  void ensure(Index size) {
    if (size > size_) *this = Buffer(std::max(size, size_ + size_ / 2));
  }

  /// Makes room for `size` items, and keeps the first `kept`.
  void grow(Index size, Index kept) {
    if (size <= size_) return;
    Buffer larger(std::max(size, 2 * size_));
    std::copy_n(data(), kept, larger.data());
    *this = std::move(larger);
  }

  Index size() const { return data_ ? size_ : 0; }
  T* data() { return data_.get(); }
  const T* data() const { return data_.get(); }
  T* begin() { return data(); }
  T* end() { return data() + size(); }
  const T* begin() const { return data(); }
  const T* end() const { return data() + size(); }
  T& operator[](Index i) { return data_.get()[i]; }
  const T& operator[](Index i) const { return data_.get()[i]; }

 private:
  struct Release {
    std::size_t bytes;
    void operator()(T* data) const { release_aligned(data, bytes); }
  };
  std::unique_ptr<T, Release> data_;
  Index size_ = 0;
};

/// Column-major storage whose columns suit the vector kernels. It starts uninitialised; whoever
/// fills a column also zeroes its padding.
template <class T>
class PaddedMatrix {
 public:
  PaddedMatrix() = default;
  PaddedMatrix(int rows, int cols)
      : rows_(rows), cols_(cols), stride_(stride_for(rows)), data_(stride_ * cols) {}

  int rows() const { return rows_; }
  int cols() const { return cols_; }
  Index stride() const { return stride_; }
  T* col(Index j) { return data_.data() + j * stride_; }
  const T* col(Index j) const { return data_.data() + j * stride_; }
  T& operator()(Index i, Index j) { return col(j)[i]; }
  T operator()(Index i, Index j) const { return col(j)[i]; }
  void zero_column(Index j) { std::fill_n(col(j), stride_, T(0)); }

 private:
  // An odd multiple keeps the entries of a row out of each other's cache sets.
  static Index stride_for(int rows) { return padded(rows) | kPad; }

  int rows_ = 0;
  int cols_ = 0;
  Index stride_ = 0;
  Buffer<T> data_;
};

}  // namespace graphopt::detail
