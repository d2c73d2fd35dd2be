// An image's pixels as a checkerboard, with the weights between them and no stored matrix.
//
// Lines and planes are padded to odd lengths, so a place's colour is its parity. Each colour is
// then one array, whose neighbours lie at fixed distances in the other's. Arcs that would leave the
// image weigh nothing, so a pass is one loop without borders.
#pragma once

#include "base/memory.hpp"
#include "base/vector_kernels.hpp"
#include "walk/image_weights.hpp"

namespace graphopt::detail {

enum Colour : int { kBlack, kRed };

/// A value for each node of one colour, between margins that its neighbours can read.
template <class T>
class Field {
 public:
  Field() = default;
  Field(Index size, Index margin, Executor& executor)
      : storage_(size + 2 * margin), data_(storage_.data() + margin) {
    executor.for_ranges(storage_.size(), 1 << 18, [&](Index begin, Index end, int /*thread*/) {
      executor.poll();
      std::fill(storage_.data() + begin, storage_.data() + end, T{});
    });
  }

  T* data() const { return data_; }
  T& operator[](Index k) const { return data_[k]; }

 private:
  Buffer<T> storage_;
  T* data_ = nullptr;
};

class Board {
 public:
  /// `is_free` marks the pixels whose values are unknown. The others hold theirs.
  Board(const PixelWeights& weights, const std::uint8_t* is_free, Executor& executor);

  /// With the longer of the first two axes first, and a picture's rows as planes of one line.
  const Grid::Triple& shape() const { return shape_; }
  const Grid::Triple& strides() const { return strides_; }
  int degree() const { return stencils_[kBlack].degree; }
  const Stencil& stencil(int colour) const { return stencils_[colour]; }

  /// The weight from a place to the next along an axis.
  float weight_after(Index place, int axis) const {
    return stencils_[place & 1].weights[arc_along_[axis] + (place & 1)][place >> 1];
  }
  bool is_free(Index place) const { return stencils_[place & 1].inverse_degree[place >> 1] > 0; }

  template <class T>
  Field<T> field() const {
    // Staggered, since arrays that are aligned alike compete for the same cache lines.
    constexpr int kStagger = 9 * kPad;
    return {size_, margin_ + kStagger * (fields_++ % 29), executor_};
  }

  /// Calls visit(begin, end) on pieces of a colour that fit the cache, and adds up what it returns.
  template <class Visit>
  auto sum_pieces(const Visit& visit) const {
    return executor_.sum_ranges(size_, grain_, [&](Index begin, Index end, int /*thread*/) {
      decltype(visit(0, 0)) sum{};
      for (Index k = begin; k < end; k += kPiece)
        sum += visit(static_cast<int>(k), static_cast<int>(std::min(k + kPiece, end)));
      return sum;
    });
  }
  template <class Visit>
  void for_pieces(const Visit& visit) const {
    sum_pieces([&](int begin, int end) { return visit(begin, end), 0; });
  }

  /// Calls visit(place, pixel, at) for the start of each line.
  template <class Visit>
  void for_lines(const Visit& visit) const {
    const Index grain = 1 + (1 << 15) / shape_[2];
    executor_.for_ranges(shape_[0] * shape_[1], grain, [&](Index begin, Index end, int) {
      executor_.poll();
      for (Index line = begin; line < end; ++line) {
        const Index z = line / shape_[1], y = line % shape_[1];
        visit(z * strides_[0] + y * strides_[1], z * pixel_strides_[0] + y * pixel_strides_[1],
              Grid::Triple{z, y, 0});
      }
    });
  }

 private:
  static constexpr Index kPiece = 1024;

  void set_weights(const PixelWeights& weights, int axis, const Falloff& falloff);

  Executor& executor_;
  Grid::Triple shape_, strides_{}, pixel_strides_{};
  std::array<int, 3> arc_along_{};
  Index size_ = 0, margin_ = 0, grain_ = 0;
  mutable int fields_ = 0;
  std::array<Field<float>, 6> weights_;     // of each black node's arcs
  std::array<Field<float>, 6> remainders_;  // what rounding took from them
  std::array<Field<float>, 2> inverse_degrees_;
  std::array<Stencil, 2> stencils_{};
};

}  // namespace graphopt::detail
