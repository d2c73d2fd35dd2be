#include "flow/parametric/exact/dyadic.hpp"

#include <algorithm>
#include <cmath>

namespace graphopt::detail {

Dyadic::Dyadic(double value) {
  if (value == 0) return;
  constexpr int kDigits = 3;  // which 53 bits can straddle
  sign_ = value > 0 ? 1 : -1;
  const auto place = static_cast<int>(std::floor(std::logb(value) / kBits));
  low_ = place + 1 - kDigits;
  digits_.resize(kDigits);
  double rest = std::ldexp(std::abs(value), -kBits * place);
  for (int k = kDigits - 1; k >= 0; --k) {
    digits_[k] = static_cast<std::uint32_t>(rest);
    rest = (rest - digits_[k]) * 0x1p32;
  }
  trim();
}

Dyadic& Dyadic::add(const Dyadic& other, int sign) {
  if (sign == 0) return *this;
  if (sign_ == 0) low_ = other.low_;
  // Each term is signed so that the sum is not negative.
  const int result_sign = compare_magnitude(other) > 0 ? sign_ : sign;
  const std::int64_t own_factor = sign_ == result_sign ? 1 : -1;
  const std::int64_t other_factor = sign == result_sign ? 1 : -1;
  if (other.low_ < low_) digits_.insert(digits_.begin(), low_ - other.low_, 0);
  low_ = std::min(low_, other.low_);
  digits_.resize(std::max(top(), other.top()) + 1 - low_);
  std::int64_t carry = 0;
  for (int place = low_; place < top(); ++place) {
    std::uint32_t& own = digits_[place - low_];
    const std::int64_t sum = carry + own_factor * own + other_factor * other.digit(place);
    own = static_cast<std::uint32_t>(sum);
    carry = (sum - own) / (std::int64_t{1} << kBits);
  }
  sign_ = result_sign;
  trim();
  return *this;
}

Dyadic Dyadic::operator*(const Dyadic& other) const {
  Dyadic product;
  product.sign_ = sign_ * other.sign_;
  product.low_ = low_ + other.low_;
  product.digits_.resize(digits_.size() + other.digits_.size());
  for (std::size_t a = 0; a < digits_.size(); ++a) {
    std::uint64_t carry = 0;
    for (std::size_t b = 0; b < other.digits_.size(); ++b) {
      carry += std::uint64_t{digits_[a]} * other.digits_[b] + product.digits_[a + b];
      product.digits_[a + b] = static_cast<std::uint32_t>(carry);
      carry >>= kBits;
    }
    product.digits_[a + other.digits_.size()] = static_cast<std::uint32_t>(carry);
  }
  product.trim();
  return product;
}

int Dyadic::compare(const Dyadic& other) const {
  return sign_ != other.sign_ ? sign_ - other.sign_ : sign_ * compare_magnitude(other);
}

int Dyadic::compare_magnitude(const Dyadic& other) const {
  if (sign_ == 0 || other.sign_ == 0) return std::abs(sign_) - std::abs(other.sign_);
  if (top() != other.top()) return top() - other.top();
  for (int place = top() - 1; place >= std::min(low_, other.low_); --place)
    if (digit(place) != other.digit(place)) return digit(place) > other.digit(place) ? 1 : -1;
  return 0;
}

double Dyadic::over(const Dyadic& divisor) const {
  const double first = roughly_over(divisor);
  if (!std::isfinite(first)) return first;
  Dyadic rest = *this;
  rest -= divisor * first;
  return first + rest.roughly_over(divisor);
}

double Dyadic::roughly_over(const Dyadic& divisor) const {
  // The leading 53 bits, wherever the digits divide them, so that no unit changes the result.
  const auto leading = [](const Dyadic& x, int& exponent) {
    const double high = x.digit(x.top() - 1);
    const int bits = std::ilogb(high) + 1;
    exponent = kBits * (x.top() - 1) + bits;
    double sum = 0;
    for (int k = 0; k < 3; ++k)
      sum += std::floor(std::ldexp(x.digit(x.top() - 1 - k), 53 - bits - kBits * k));
    return x.sign_ * sum;
  };
  if (sign_ == 0) return 0;
  int above = 0, below = 0;
  const double ratio = leading(*this, above) / leading(divisor, below);
  return std::ldexp(ratio, above - below);
}

void Dyadic::trim() {
  while (!digits_.empty() && digits_.back() == 0) digits_.pop_back();
  const auto first =
      std::find_if(digits_.begin(), digits_.end(), [](std::uint32_t own) { return own != 0; });
  low_ += static_cast<int>(first - digits_.begin());
  digits_.erase(digits_.begin(), first);
  if (digits_.empty()) low_ = sign_ = 0;
}

}  // namespace graphopt::detail
