// Words and numbers from a text, whatever its line ends and the process's locale.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "base/check.hpp"

namespace graphopt::detail {

/// A number as it was written. Its two parts keep a logarithm exact past the range of a double.
struct Decimal {
  double value() const;
  double log() const;

  std::uint64_t digits = 0;  ///< the first 19 significant ones
  int exponent = 0;          ///< of ten
  bool is_whole = true;      ///< written without a point or an exponent
  bool is_infinite = false;
};

class Scanner {
 public:
  explicit Scanner(std::string_view text);

  bool is_done() const { return at_ == end_; }
  Index offset() const { return at_ - begin_; }
  Index bytes_left() const { return end_ - at_; }
  char peek() const { return *at_; }
  Index line() const { return line_of(at_); }

  /// These three stay on their line.
  void skip_blanks() {
    while (at_ != end_ && (*at_ == ' ' || *at_ == '\t')) ++at_;
  }
  void skip_rest_of_line() {
    while (!is_at_line_end()) ++at_;
  }
  std::string_view word() {
    skip_blanks();
    const char* first = at_;
    while (!is_at_word_end()) ++at_;
    return {first, static_cast<std::size_t>(at_ - first)};
  }

  /// Passes line ends too.
  void skip_space() {
    while (at_ != end_ && is_space(*at_)) ++at_;
  }

  /// Digits alone, for a number from `least` to `most`. `what` names it in an error.
  Index count(const char* what, Index least, Index most) {
    constexpr int kMostDigits = 18;  // which cannot overflow
    skip_blanks();
    const char* first = at_;
    std::uint64_t value = 0;
    for (; is_at_digit(); ++at_) value = 10 * value + (*at_ - '0');
    const auto found = static_cast<Index>(value);
    if (at_ == first || at_ - first > kMostDigits || !is_at_word_end() || found < least ||
        found > most)
      fail_at(first, message(what, ", a whole number from ", least, " to ", most));
    return found;
  }

  /// A number that is not negative, and may be "inf".
  Decimal amount(const char* what);

  void require_line_end() {
    skip_blanks();
    if (!is_at_line_end()) fail_at(at_, "the end of the line");
  }

  /// Says what should have stood in place of a word that word() gave.
  [[noreturn]] void fail_on(std::string_view word, const std::string& expected) const {
    fail_at(at_ - word.size(), expected);
  }

  template <class... Parts>
  [[noreturn]] void fail(const Parts&... parts) const {
    refuse("line ", line(), ": ", parts...);
  }

 private:
  static bool is_space(char letter) { return letter == ' ' || (letter >= '\t' && letter <= '\r'); }
  bool is_at_digit() const { return at_ != end_ && *at_ >= '0' && *at_ <= '9'; }
  bool is_at_word_end() const { return at_ == end_ || is_space(*at_); }
  bool is_at_line_end() const { return at_ == end_ || *at_ == '\n' || *at_ == '\r'; }
  bool take(char letter);
  bool take_digits(Decimal& number, bool is_fraction);
  bool take_exponent(Decimal& number);
  Index line_of(const char* place) const;
  [[noreturn]] void fail_at(const char* place, const std::string& expected) const;

  const char *begin_, *at_, *end_;
};

/// Whether a word is `lower`, in either case.
bool is_word(std::string_view word, std::string_view lower);

std::string contents_of(const std::string& path);

}  // namespace graphopt::detail
