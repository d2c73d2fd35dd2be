// Sums and products of doubles, without rounding.
#pragma once

#include <cstdint>
#include <vector>

namespace graphopt::detail {

/// An integer of any length times a power of two.
class Dyadic {
 public:
  Dyadic() = default;
  Dyadic(double value);  // NOLINT(google-explicit-constructor): it stands in for a finite double

  Dyadic& operator+=(const Dyadic& other) { return add(other, other.sign_); }
  Dyadic& operator-=(const Dyadic& other) { return add(other, -other.sign_); }
  Dyadic operator-() const { return Dyadic() -= *this; }
  Dyadic operator*(const Dyadic& other) const;

  bool operator<(const Dyadic& other) const { return compare(other) < 0; }
  bool operator>(const Dyadic& other) const { return compare(other) > 0; }
  bool operator>=(const Dyadic& other) const { return compare(other) >= 0; }
  bool operator==(const Dyadic& other) const { return compare(other) == 0; }
  bool operator!=(const Dyadic& other) const { return compare(other) != 0; }

  /// The quotient, to the nearest double unless it lies all but midway between two.
  double over(const Dyadic& divisor) const;

 private:
  static constexpr int kBits = 32;  // of a digit

  int top() const { return low_ + static_cast<int>(digits_.size()); }
  std::uint32_t digit(int place) const {
    return place >= low_ && place < top() ? digits_[place - low_] : 0;
  }
  Dyadic& add(const Dyadic& other, int sign);
  int compare(const Dyadic& other) const;
  int compare_magnitude(const Dyadic& other) const;
  double roughly_over(const Dyadic& divisor) const;
  void trim();

  std::vector<std::uint32_t> digits_;  // of the magnitude, least first; neither end is zero
  int low_ = 0;                        // the place of the first
  int sign_ = 0;
};

}  // namespace graphopt::detail
