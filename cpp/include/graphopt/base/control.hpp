#pragma once

#include <cstdint>
#include <functional>
#include <limits>

namespace graphopt {

/// Where a long call stands.
struct Progress {
  const char* stage = "";  ///< what is being counted, such as "sweeps"
  std::int64_t done = 0;
  std::int64_t total = 0;                                   ///< 0 when not known in advance
  double error = std::numeric_limits<double>::quiet_NaN();  ///< latest gap or error, if any
};

/// Threads, progress and cancellation for one call.
///
/// Both callbacks run on the calling thread only. An exception that either throws stops the call
/// and reaches its caller.
struct Control {
  int n_threads = 0;  ///< 0 means default_threads()
  std::function<void(const Progress&)> progress;
  std::function<bool()> should_stop;  ///< asked up to 20 times a second; true throws Cancelled
};

/// The cores that this process may use, within its CPU quota and capped by OMP_NUM_THREADS.
int default_threads();

}  // namespace graphopt
