#pragma once

#include <new>
#include <stdexcept>
#include <string>

namespace graphopt {

/// An argument breaks a precondition. The message names it, the place and the remedy.
class InvalidInput : public std::invalid_argument {
 public:
  using std::invalid_argument::invalid_argument;
};

/// The objective has no finite optimum. The message says what to change.
class Unbounded : public InvalidInput {
 public:
  using InvalidInput::InvalidInput;
};

/// Control::should_stop returned true.
class Cancelled : public std::runtime_error {
 public:
  Cancelled() : std::runtime_error("the computation was cancelled") {}
};

/// The problem cannot fit in memory. The message gives its size and the way out.
class OutOfMemory : public std::bad_alloc {
 public:
  explicit OutOfMemory(const std::string& message) : message_(message) {}
  const char* what() const noexcept override { return message_.what(); }

 private:
  std::runtime_error message_;  // unlike a string, it is copied without throwing
};

}  // namespace graphopt
