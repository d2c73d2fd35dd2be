// Values as bytes, for a task's trip to another process that runs the same build.
//
// Numbers, strings, optionals, vectors and matrices travel as they are. A struct travels if there
// is a function fields(archive, value) in this namespace that shows the archive all its fields.
#pragma once

#include <cstring>
#include <optional>
#include <string_view>
#include <type_traits>

#include "base/check.hpp"
#include "graphopt/base/control.hpp"
#include "graphopt/base/matrix.hpp"

namespace graphopt::detail {

/// A large matrix, which the receiver reads in place.
struct BorrowedMatrix {
  BorrowedMatrix() = default;
  explicit BorrowedMatrix(const MatrixView& matrix)
      : data(matrix.data()),
        rows(matrix.rows()),
        cols(matrix.cols()),
        stride(matrix.outerStride()) {}

  MatrixView view() const {
    return Eigen::Map<const Matrix, 0, Eigen::OuterStride<>>(data, rows, cols,
                                                             Eigen::OuterStride<>(stride));
  }

  const double* data = nullptr;
  Index rows = 0, cols = 0, stride = 0;
};

/// It writes or reads, so that one list of a struct's fields serves both.
class Archive {
 public:
  Archive() = default;
  explicit Archive(std::string_view bytes) : unread_(bytes), is_reading_(true) {}

  template <class... Values>
  static Bytes pack(const Values&... values) {
    Archive archive;
    archive(const_cast<Values&>(values)...);  // writing changes nothing
    return std::move(archive.written_);
  }

  template <class Value>
  Value read() {
    Value value{};
    visit(value);
    return value;
  }

  template <class... Values>
  void operator()(Values&... values) {
    (visit(values), ...);
  }

 private:
  template <class T>
  static constexpr bool kIsPlain = std::is_arithmetic_v<T> || std::is_enum_v<T>;

  /// Everything starts at a multiple of 8 bytes, so that numbers can be read in place.
  static std::size_t aligned(std::size_t bytes) { return (bytes + 7) / 8 * 8; }

  const char* take(std::size_t bytes) {
    require(aligned(bytes) <= unread_.size(), "a task or its answer has been cut short");
    const char* start = unread_.data();
    unread_.remove_prefix(aligned(bytes));
    return start;
  }

  template <class T>
  void visit_array(T* values, Index count) {
    const std::size_t bytes = count * sizeof(T);
    if (bytes == 0) return;
    if (is_reading_) {
      std::memcpy(values, take(bytes), bytes);
      return;
    }
    const auto* start = reinterpret_cast<const char*>(values);
    written_.insert(written_.end(), start, start + bytes);
    written_.resize(aligned(written_.size()));
  }

  Index visit_count(Index count) {
    visit(count);
    return count;
  }

  template <class T>
  void visit(T& value) {
    if constexpr (kIsPlain<T>) {
      visit_array(&value, 1);
    } else {
      fields(*this, value);
    }
  }

  void visit(std::string& text) {
    text.resize(visit_count(length(text)));
    visit_array(text.data(), length(text));
  }

  template <class T>
  void visit(std::optional<T>& value) {
    if (visit_count(value ? 1 : 0) != 0) visit(value ? *value : value.emplace());
  }

  template <class T>
  void visit(std::vector<T>& values) {
    values.resize(visit_count(length(values)));
    if constexpr (kIsPlain<T>) {
      visit_array(values.data(), length(values));
    } else {
      for (T& value : values) visit(value);
    }
  }

  template <int kCols>
  void visit(Eigen::Matrix<double, Eigen::Dynamic, kCols>& matrix) {
    const Index rows = visit_count(matrix.rows()), cols = visit_count(matrix.cols());
    if (is_reading_) matrix.resize(rows, cols);
    visit_array(matrix.data(), matrix.size());
  }

  void visit(SparseMatrix& matrix);
  void visit(BorrowedMatrix& matrix);

  Bytes written_;
  std::string_view unread_;
  bool is_reading_ = false;
};

}  // namespace graphopt::detail
