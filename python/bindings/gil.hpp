// Giving up the GIL and taking it back, safely even while the interpreter exits.
//
// Python ends a daemon thread that asks for the GIL too late by unwinding its stack, which aborts
// the process at the first C++ destructor that it leaves. Such a thread is put to sleep instead. On
// Windows and macOS it ends without unwinding, so a thread never counts as at work while it asks.
#pragma once

#include <pybind11/pybind11.h>

#include <atomic>
#include <chrono>
#include <thread>

#include "graphopt/base/errors.hpp"

namespace graphopt::bindings {

inline std::atomic<int> calls_at_work{0};
inline std::atomic<bool> interpreter_has_gone{false};

/// For an action of Python's C interface, which throws nothing of its own.
template <class Action>
auto or_sleep_for_ever(bool at_work, const Action& action) {
  struct Guard {
    ~Guard() {
      while (!returned) std::this_thread::sleep_for(std::chrono::hours(1));
    }
    bool returned;
  } guard{false};
  if (at_work) --calls_at_work;
  const auto result = action();
  if (at_work) ++calls_at_work;
  guard.returned = true;
  return result;
}

/// Releases the GIL for its lifetime.
class Unlocked {
 public:
  Unlocked() {
    ++calls_at_work;
    thread_ = PyEval_SaveThread();
  }
  Unlocked(const Unlocked&) = delete;
  Unlocked& operator=(const Unlocked&) = delete;
  ~Unlocked() {
    --calls_at_work;
    or_sleep_for_ever(false, [this] {
      PyEval_RestoreThread(thread_);
      return true;
    });
  }

 private:
  PyThreadState* thread_;
};

/// Runs an action without the GIL.
template <class Action>
auto unlocked(const Action& action) {
  const Unlocked release;
  return action();
}

/// From inside an unlocked action, runs one that needs the GIL. It must run Python code only
/// through call_guarded() or or_sleep_for_ever().
template <class Action>
void with_gil(const Action& action) {
  if (interpreter_has_gone) throw Cancelled();
  struct Held {
    ~Held() { PyGILState_Release(state); }
    PyGILState_STATE state;
  } const held{or_sleep_for_ever(true, PyGILState_Ensure)};
  action();
}

template <class... Arguments>
pybind11::object call_guarded(pybind11::handle function, const Arguments&... arguments) {
  const pybind11::tuple packed = pybind11::make_tuple(arguments...);
  PyObject* answer =
      or_sleep_for_ever(true, [&] { return PyObject_CallObject(function.ptr(), packed.ptr()); });
  if (answer == nullptr) throw pybind11::error_already_set();
  return pybind11::reinterpret_steal<pybind11::object>(answer);
}

/// Stops daemon threads' calls, before the process unloads the BLAS from under them.
inline void end_calls_at_exit() {
  interpreter_has_gone = true;
  while (calls_at_work > 0) std::this_thread::sleep_for(std::chrono::milliseconds(1));
}

}  // namespace graphopt::bindings
