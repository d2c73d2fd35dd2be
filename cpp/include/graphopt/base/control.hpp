#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <string_view>
#include <vector>

namespace graphopt {

/// Where a long call stands.
struct Progress {
  const char* stage = "";  ///< what is being counted, such as "sweeps"
  std::int64_t done = 0;
  std::int64_t total = 0;                                   ///< 0 when not known in advance
  double error = std::numeric_limits<double>::quiet_NaN();  ///< latest gap or error, if any
};

using Bytes = std::vector<char>;

/// Independent tasks of one call, which may be done in other processes.
struct TaskBatch {
  const char* stage = "";  ///< what they are, such as "folds"
  Bytes shared;            ///< what they all need, such as the table
  std::vector<Bytes> tasks;
};

/// Threads, progress and cancellation for one call.
///
/// The callbacks run on the calling thread only. An exception that one throws stops the call
/// and reaches its caller.
struct Control {
  int n_threads = 0;  ///< 0 means default_threads()
  std::function<void(const Progress&)> progress;
  std::function<bool()> should_stop;  ///< asked up to 20 times a second; true throws Cancelled

  /// If set, it is given folds, subsamples, resamples, tiles, components and blocks of regressions.
  /// It returns run_task(batch.shared, task) for each task, in order. The answer stays the same.
  std::function<std::vector<Bytes>(TaskBatch batch)> map_tasks = {};
};

/// The bytes are no storage format: they must come, unchanged, from this very build of the library.
/// A fault in the caller's input travels in the answer, and is thrown by the call that made the
/// task.
Bytes run_task(std::string_view shared, std::string_view task, const Control& control = {});

/// The cores that this process may use, within its CPU quota and capped by OMP_NUM_THREADS.
int default_threads();

}  // namespace graphopt
