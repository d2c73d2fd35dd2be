// Precondition checks, and the small numeric names that every folder uses.
#pragma once

#include <cstddef>
#include <limits>
#include <sstream>
#include <string>
#include <utility>

#include "graphopt/base/array_view.hpp"
#include "graphopt/base/errors.hpp"

namespace graphopt::detail {

using Index = std::ptrdiff_t;
constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr double kPi = 3.141592653589793;
constexpr double kNaN = std::numeric_limits<double>::quiet_NaN();

template <class Container>
Index length(const Container& items) {
  return static_cast<Index>(items.size());
}

template <class... Parts>
std::string message(const Parts&... parts) {
  std::ostringstream text;
  (text << ... << parts);
  return text.str();
}

/// A part of a message that names an option. The error also carries it as data.
struct Named {
  const char* option;
};

/// Likewise, so that a caller who has names for the nodes can put them in.
struct NodeNumber {
  Index node;
};

class ErrorText {
 public:
  template <class Part>
  void add(const Part& part) {
    text_ << part;
  }
  void add(Named part) {
    arguments_.push_back({part.option, text_.str().size()});
    text_ << part.option;
  }
  void add(NodeNumber part) { add(Named{std::to_string(part.node).c_str()}); }
  InvalidInput error() const { return InvalidInput(text_.str(), arguments_); }

 private:
  std::ostringstream text_;
  std::vector<InvalidInput::Argument> arguments_;
};

template <class... Parts>
[[noreturn]] __attribute__((noinline, cold)) void refuse(const Parts&... parts) {
  ErrorText text;
  (text.add(parts), ...);
  throw text.error();
}

/// Throws InvalidInput with the joined parts unless the condition holds.
template <class... Parts>
void require(bool condition, const Parts&... parts) {
  if (!condition) refuse(parts...);
}

/// Refuses `given` unless it is `needed`, or one of the two only splits some axes of the other.
void check_extents(std::string_view name, Index size, const std::vector<Index>& given,
                   std::initializer_list<Index> needed);

/// Of a view that has a length. `needed` is its shape.
template <class T, class... Extents>
void check_length(std::string_view name, const ArrayView<T>& view, Extents... needed) {
  if (view.size() != view.kUnknown)
    check_extents(name, view.size(), view.shape(), {Index{needed}...});
}

/// Refuses a count that an int cannot index, before anything can wrap.
inline int checked_int(Index count, const char* what) {
  constexpr int kMost = std::numeric_limits<int>::max() - 64;  // room for padding and sentinels
  require(count <= kMost, "too many ", what, ": ", count, ", where at most ", kMost,
          " are supported; split the problem");
  return static_cast<int>(count);
}

inline void check_count(const char* option, Index value, Index least = 1) {
  require(value >= least, Named{option}, " must be at least ", least, ", but is ", value);
}

inline void check_stopping(double tol, int max_iter) {
  require(tol > 0 && tol < kInfinity, Named{"tol"}, " must be positive and finite, but is ", tol);
  check_count("max_iter", max_iter);
}

inline void check_gamma(double gamma) {
  require(gamma >= 0 && gamma < kInfinity, Named{"gamma"},
          " must be finite and not negative, but is ", gamma);
}

inline void check_level(double level) {
  require(level > 0 && level < 1, Named{"level"}, " must lie between 0 and 1, but is ", level);
}

}  // namespace graphopt::detail
