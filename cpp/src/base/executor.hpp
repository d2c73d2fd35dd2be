// Threads, progress and cancellation as the algorithms see them.
#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <memory>
#include <thread>
#include <vector>

#include "base/check.hpp"
#include "graphopt/base/control.hpp"

namespace graphopt::detail {

class Team;

/// Whether this thread is one of several running a loop, where it must not start the BLAS's
/// threads.
bool in_parallel_loop();

/// One call's threads. They start at the first parallel loop and end with the call, so no thread
/// or lock outlives a call, crosses a fork or is shared between two callers.
class Executor {
 public:
  explicit Executor(const Control& control);
  Executor(const Executor&) = delete;
  Executor& operator=(const Executor&) = delete;
  ~Executor();

  /// A one-thread executor for use inside a loop of this one. It stops when this one does.
  Executor serial() { return {root_, 1}; }

  /// For a public function that is called as a step of this call. It gets these threads, stops when
  /// this does, and passes on its progress only if asked.
  Control nested(bool reports = false);

  /// Whether the caller takes tasks to do elsewhere. Steps made by nested() and serial() keep
  /// theirs.
  bool can_send() const { return static_cast<bool>(control_.map_tasks); }
  std::vector<Bytes> send(TaskBatch batch) const { return control_.map_tasks(std::move(batch)); }

  int threads() const { return threads_; }

  /// Runs task(item, thread) for each item below `count`, handing items out in order as threads
  /// come free. The first exception stops the loop and is rethrown here.
  template <class Task>
  void for_each(Index count, const Task& task) {
    if (threads_ == 1 || count <= 1) {
      for (Index item = 0; item < count; ++item) task(item, 0);
      return;
    }
    run(count, &task, [](const void* erased, Index item, int thread) {
      (*static_cast<const Task*>(erased))(item, thread);
    });
  }

  /// Runs task(begin, end, thread) over pieces of `grain` items. The pieces do not depend on the
  /// number of threads.
  template <class Task>
  void for_ranges(Index count, Index grain, const Task& task) {
    for_each((count + grain - 1) / grain, [&](Index piece, int thread) {
      task(piece * grain, std::min(count, (piece + 1) * grain), thread);
    });
  }

  /// Adds up task(begin, end, thread) over such pieces in a fixed order, so results repeat exactly.
  template <class Task>
  auto sum_ranges(Index count, Index grain, const Task& task) {
    using Sum = decltype(task(Index{}, Index{}, 0));
    std::vector<Sum> parts((count + grain - 1) / grain);
    for_ranges(count, grain, [&](Index begin, Index end, int thread) {
      parts[begin / grain] = task(begin, end, thread);
    });
    Sum total{};
    for (const Sum& part : parts) total += part;
    return total;
  }

  /// Throws if the call should stop. Any thread may call it; it costs a reading of the clock.
  void poll();

  /// Polls, and passes progress on. Executors made by serial() only poll.
  void report(const Progress& progress);

  /// Seconds since the call began.
  double elapsed() const;

 private:
  using Clock = std::chrono::steady_clock;
  using ErasedTask = void (*)(const void*, Index, int);
  friend class Team;

  Executor(Executor* root, int threads);
  void run(Index count, const void* task, ErasedTask call);

  Executor* root_;
  int threads_;
  Control control_;
  std::thread::id caller_ = std::this_thread::get_id();
  Clock::time_point start_ = Clock::now();
  Clock::time_point next_question_ = start_;
  std::atomic<bool> stopping_{false};
  std::unique_ptr<Team> team_;
};

/// A list that sum_ranges() can join.
template <class T>
struct Gathered : std::vector<T> {
  void operator+=(const Gathered& more) { this->insert(this->end(), more.begin(), more.end()); }
};

/// One T a thread, each on cache lines of its own.
template <class T>
class PerThread {
 public:
  template <class... Arguments>
  explicit PerThread(const Executor& executor, const Arguments&... arguments) {
    slots_.reserve(executor.threads());
    for (int thread = 0; thread < executor.threads(); ++thread) slots_.push_back({T(arguments...)});
  }
  int size() const { return static_cast<int>(slots_.size()); }
  T& operator[](int thread) { return slots_[thread].value; }

 private:
  struct alignas(128) Slot {
    T value;
  };
  std::vector<Slot> slots_;
};

}  // namespace graphopt::detail
