#pragma once

#include <memory>
#include <new>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

namespace graphopt {

/// An argument breaks a precondition. The message names it, the place and the remedy.
class InvalidInput : public std::invalid_argument {
 public:
  /// An option or a node's number that the message is about, and where it stands in what().
  struct Argument {
    std::string name;
    std::size_t offset;
  };

  explicit InvalidInput(const std::string& message, std::vector<Argument> arguments = {})
      : std::invalid_argument(message),
        arguments_(std::make_shared<const std::vector<Argument>>(std::move(arguments))) {}

  const std::vector<Argument>& arguments() const { return *arguments_; }

 private:
  std::shared_ptr<const std::vector<Argument>> arguments_;  // so that a copy cannot throw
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
