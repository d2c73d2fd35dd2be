// An integer in which sums of 64-bit numbers cannot wrap.
#pragma once

#include <cstdint>
#include <type_traits>

namespace graphopt {

/// Two's complement in two words, for compilers that have no 128-bit integer. It adds, subtracts,
/// compares and converts.
class PortableInt128 {
 public:
  constexpr PortableInt128() = default;

  template <class Integer, std::enable_if_t<std::is_integral_v<Integer>, int> = 0>
  constexpr PortableInt128(Integer value)
      : low_(static_cast<std::uint64_t>(value)),
        high_(std::is_signed_v<Integer> && static_cast<std::int64_t>(value) < 0 ? ~std::uint64_t{0}
                                                                                : 0) {}

  /// To an integer it keeps the low bits.
  template <class Number, std::enable_if_t<std::is_arithmetic_v<Number>, int> = 0>
  constexpr explicit operator Number() const {
    if constexpr (std::is_same_v<Number, bool>) {
      return (low_ | high_) != 0;
    } else if constexpr (std::is_integral_v<Number>) {
      return static_cast<Number>(low_);
    } else {
      const PortableInt128 size = *this < 0 ? -*this : *this;
      const auto value = static_cast<Number>(0x1p64 * static_cast<double>(size.high_) +
                                             static_cast<double>(size.low_));
      return *this < 0 ? -value : value;
    }
  }

  friend constexpr PortableInt128 operator+(PortableInt128 a, PortableInt128 b) {
    const std::uint64_t low = a.low_ + b.low_;
    return {a.high_ + b.high_ + (low < a.low_ ? 1 : 0), low};
  }
  friend constexpr PortableInt128 operator-(PortableInt128 a) {
    return PortableInt128(~a.high_, ~a.low_) + 1;
  }
  friend constexpr PortableInt128 operator-(PortableInt128 a, PortableInt128 b) { return a + -b; }
  constexpr PortableInt128& operator+=(PortableInt128 other) { return *this = *this + other; }
  constexpr PortableInt128& operator-=(PortableInt128 other) { return *this = *this - other; }

  /// Rounds down. `bits` must lie between 0 and 127.
  friend constexpr PortableInt128 operator>>(PortableInt128 a, int bits) {
    const std::uint64_t fill = a < 0 ? ~std::uint64_t{0} : 0;
    if (bits >= 64) a = {fill, a.high_};
    bits %= 64;
    if (bits == 0) return a;
    return {a.high_ >> bits | fill << (64 - bits), a.low_ >> bits | a.high_ << (64 - bits)};
  }

  friend constexpr bool operator==(PortableInt128 a, PortableInt128 b) {
    return a.low_ == b.low_ && a.high_ == b.high_;
  }
  friend constexpr bool operator<(PortableInt128 a, PortableInt128 b) {
    return a.high_ == b.high_
               ? a.low_ < b.low_
               : static_cast<std::int64_t>(a.high_) < static_cast<std::int64_t>(b.high_);
  }
  friend constexpr bool operator!=(PortableInt128 a, PortableInt128 b) { return !(a == b); }
  friend constexpr bool operator>(PortableInt128 a, PortableInt128 b) { return b < a; }
  friend constexpr bool operator<=(PortableInt128 a, PortableInt128 b) { return !(b < a); }
  friend constexpr bool operator>=(PortableInt128 a, PortableInt128 b) { return !(a < b); }

 private:
  constexpr PortableInt128(std::uint64_t high, std::uint64_t low) : low_(low), high_(high) {}

  std::uint64_t low_ = 0;
  std::uint64_t high_ = 0;
};

// clang-cl has the type but not its run-time support, and must agree with MSVC.
#if defined(__SIZEOF_INT128__) && !defined(_MSC_VER) && !defined(GRAPHOPT_PORTABLE_INT128)
__extension__ using Int128 = __int128;
#else
using Int128 = PortableInt128;
#endif

}  // namespace graphopt
