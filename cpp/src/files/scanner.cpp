#include "files/scanner.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <fstream>

#include "base/memory.hpp"

namespace graphopt::detail {
namespace {

constexpr int kFarthestExponent = 100'000'000;  // far past any double, and short of overflow

}  // namespace

double Decimal::value() const {
  // Both operands are exact, so one rounding gives the nearest double (Clinger, 1990).
  static constexpr double kTens[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                     1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                     1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
  if (is_infinite) return kInfinity;
  if (digits <= std::uint64_t{1} << 53 && std::abs(exponent) < static_cast<int>(std::size(kTens))) {
    const auto whole = static_cast<double>(digits);
    return exponent < 0 ? whole / kTens[-exponent] : whole * kTens[exponent];
  }
  char text[48];  // without a decimal point, which strtod would read by the locale
  char* end = std::to_chars(text, text + 24, digits).ptr;
  *end++ = 'e';
  end = std::to_chars(end, end + 16, exponent).ptr;
#ifdef __cpp_lib_to_chars  // three times as fast, but not in every standard library
  if (double read = 0; std::from_chars(text, end, read).ec == std::errc()) return read;
#endif
  *end = '\0';
  return std::strtod(text, nullptr);
}

double Decimal::log() const {
  const double plain = value();
  if (digits == 0 || std::isnormal(plain)) return std::log(plain);
  return std::log(static_cast<double>(digits)) + exponent * std::log(10.0);
}

Scanner::Scanner(std::string_view text)
    : begin_(text.data()), at_(begin_), end_(begin_ + text.size()) {
  constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";
  if (text.substr(0, kByteOrderMark.size()) == kByteOrderMark) at_ += kByteOrderMark.size();
  require(text.substr(0, 2) != "\x1F\x8B", "line 1: the file is compressed; unpack it first");
}

bool Scanner::take(char letter) {
  const bool is_there = at_ != end_ && *at_ == letter;
  at_ += is_there ? 1 : 0;
  return is_there;
}

bool Scanner::take_digits(Decimal& number, bool is_fraction) {
  constexpr std::uint64_t kFull = 1'000'000'000'000'000'000;
  const char* first = at_;
  Index shift = 0;
  std::uint64_t digits = number.digits;
  for (; is_at_digit(); ++at_) {
    if (digits < kFull) {
      digits = 10 * digits + (*at_ - '0');
    } else {
      ++shift;
    }
  }
  if (is_fraction) shift -= at_ - first;
  number.digits = digits;
  number.exponent +=
      static_cast<int>(std::clamp<Index>(shift, -kFarthestExponent, kFarthestExponent));
  return at_ != first;
}

bool Scanner::take_exponent(Decimal& number) {
  const int sign = take('-') ? -1 : 1;
  if (sign > 0) take('+');
  const char* first = at_;
  int size = 0;
  for (; is_at_digit(); ++at_) size = std::min(10 * size + (*at_ - '0'), kFarthestExponent);
  number.exponent += sign * size;
  return at_ != first;
}

Decimal Scanner::amount(const char* what) {
  skip_blanks();
  const char* first = at_;
  Decimal number;
  const bool has_minus = take('-');
  if (!has_minus) take('+');
  bool is_number = take_digits(number, false);
  if (!is_number || !is_at_word_end()) {
    number.is_whole = false;
    if (take('.')) is_number = take_digits(number, true) || is_number;
    if (is_number && (take('e') || take('E'))) is_number = take_exponent(number);
    if (!is_number && at_ - first <= 1 && (at_ == first || *first == '+')) {
      const std::string_view rest = is_at_word_end() ? std::string_view() : word();
      is_number = number.is_infinite = is_word(rest, "inf") || is_word(rest, "infinity");
    }
  }
  if (!is_number || !is_at_word_end() || (has_minus && number.digits != 0))
    fail_at(first, message(what, ", a number that is not negative"));
  return number;
}

void Scanner::fail_at(const char* place, const std::string& expected) const {
  constexpr Index kMostShown = 24;
  std::string found;
  for (const char* at = place; at != end_ && !is_space(*at) && at - place < kMostShown; ++at)
    found += *at > ' ' && *at <= '~' ? *at : '?';
  refuse("line ", line_of(place), ": expected ", expected, ", but ",
         !found.empty()  ? "found \"" + found + '"'
         : place == end_ ? "the file ends"
                         : "the line ends");
}

Index Scanner::line_of(const char* place) const {
  if (place == end_) {  // the last line that has a word
    while (place != begin_ && is_space(place[-1])) --place;
  }
  Index line = 1;
  for (const char* at = begin_; at != place; ++at)
    line += *at == '\r' || (*at == '\n' && (at == begin_ || at[-1] != '\r')) ? 1 : 0;
  return line;
}

bool is_word(std::string_view word, std::string_view lower) {
  return std::equal(word.begin(), word.end(), lower.begin(), lower.end(),
                    [](char a, char b) { return a == b || a == b - 'a' + 'A'; });
}

std::string contents_of(const std::string& path) {
  constexpr std::streamsize kChunk = 1 << 20;
  std::ifstream file(path, std::ios::binary);
  require(file.is_open(), "cannot open ", path);
  std::string text;
  std::error_code is_unknown;  // as the size of a pipe is
  if (const auto size = std::filesystem::file_size(path, is_unknown); !is_unknown) {
    require_room(static_cast<double>(size), "split the problem", "the text of ", path);
    text.reserve(size + kChunk);
  }
  while (file) {
    const std::size_t held = text.size();
    if (held + kChunk > text.capacity())
      require_room(2.0 * held, "split the problem", "the text of ", path);
    text.resize(held + kChunk);
    text.resize(held + file.read(text.data() + held, kChunk).gcount());
  }
  require(!file.bad(), "cannot read ", path);
  return text;
}

}  // namespace graphopt::detail
