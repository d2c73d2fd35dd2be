#include "base/executor.hpp"

#include <condition_variable>
#include <cstdlib>
#include <exception>
#include <mutex>
#include <system_error>

#include "base/platform.hpp"

namespace graphopt {

int default_threads() {
  long cores = detail::usable_cores();
  if (const char* setting = std::getenv("OMP_NUM_THREADS")) {
    const long cap = std::strtol(setting, nullptr, 10);
    if (cap > 0) cores = std::min(cores, cap);
  }
  return static_cast<int>(cores);
}

namespace detail {
namespace {

constexpr int kMostThreads = 256;
thread_local bool running_in_team = false;

/// Waits for a moment, which is far quicker than sleeping between loops of a few microseconds.
template <class Condition>
bool spin_until(const Condition& ready) {
  constexpr int kPauses = 256;
  constexpr int kYields = 512;
  for (int attempt = 0; attempt < kPauses + kYields; ++attempt) {
    if (ready()) return true;
    if (attempt >= kPauses) std::this_thread::yield();
#ifdef __x86_64__
    __builtin_ia32_pause();
#endif
  }
  return false;
}

}  // namespace

/// The helper threads. The caller works too and waits only for items that a helper has claimed, so
/// a helper that gets no core costs nothing.
class Team {
 public:
  explicit Team(Executor& executor) : executor_(executor) {
    helpers_.reserve(executor.threads());
    for (int thread = 1; thread < executor.threads(); ++thread) {
      try {
        helpers_.emplace_back([this, thread] { help(thread); });
      } catch (const std::exception&) {
        break;  // no more threads are to be had; fewer give the same answer
      }
    }
  }
  Team(const Team&) = delete;
  Team& operator=(const Team&) = delete;

  ~Team() {
    closing_ = true;
    wake(work_posted_);
    for (std::thread& helper : helpers_) helper.join();
  }

  void run(Index count, const void* task, Executor::ErasedTask call) {
    count_ = count;
    task_ = task;
    call_ = call;
    unfinished_ = count;
    unclaimed_ = count;
    if (sleepers_ > 0) wake(work_posted_);
    work(0);
    wait_for_helpers();
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  void wake(std::condition_variable& sleepers) {
    const std::lock_guard<std::mutex> lock(mutex_);
    sleepers.notify_all();
  }

  template <class Action>
  void unless_failed(const Action& action) {
    if (failed_.load(std::memory_order_relaxed)) return;
    try {
      action();
    } catch (...) {
      if (!failed_.exchange(true)) failure_ = std::current_exception();
      executor_.stopping_ = true;  // ends the items that are already running
    }
  }

  void work(int thread) {
    running_in_team = true;
    for (Index left = unclaimed_; left > 0;) {
      if (!unclaimed_.compare_exchange_weak(left, left - 1)) continue;
      // The loop's description is read only after the claim, which keeps that loop alive.
      unless_failed([&] { call_(task_, count_ - left, thread); });
      if (--unfinished_ == 0 && caller_sleeps_) wake(work_done_);
      left = unclaimed_;
    }
    running_in_team = false;
  }

  void help(int thread) {
    // Sets up this thread's exception state now: doing so when memory has run out would abort.
    [[maybe_unused]] const volatile int pending = std::uncaught_exceptions();
    const auto called = [this] { return unclaimed_ > 0 || closing_; };
    while (!closing_) {
      work(thread);
      if (spin_until(called)) continue;
      std::unique_lock<std::mutex> lock(mutex_);
      ++sleepers_;
      work_posted_.wait(lock, called);
      --sleepers_;
    }
  }

  void wait_for_helpers() {
    const auto finished = [this] { return unfinished_ == 0; };
    if (spin_until(finished)) return;
    caller_sleeps_ = true;
    while (!finished()) {
      unless_failed([this] { executor_.poll(); });
      std::unique_lock<std::mutex> lock(mutex_);
      work_done_.wait_for(lock, std::chrono::milliseconds(20), finished);
    }
    caller_sleeps_ = false;
  }

  alignas(64) std::atomic<Index> unclaimed_{0};
  std::atomic<Index> unfinished_{0};
  Index count_ = 0;
  const void* task_ = nullptr;
  Executor::ErasedTask call_ = nullptr;
  std::atomic<int> sleepers_{0};
  std::atomic<bool> caller_sleeps_{false};
  std::atomic<bool> closing_{false};
  std::atomic<bool> failed_{false};
  Executor& executor_;
  std::exception_ptr failure_;
  std::mutex mutex_;
  std::condition_variable work_posted_;
  std::condition_variable work_done_;
  std::vector<std::thread> helpers_;
};

bool in_parallel_loop() { return running_in_team; }

Executor::Executor(const Control& control)
    : root_(this),
      threads_(
          std::min(control.n_threads == 0 ? default_threads() : control.n_threads, kMostThreads)),
      control_(control) {
  require(threads_ >= 1, "n_threads must be positive, or 0 for all cores, but is ", threads_);
}

Executor::Executor(Executor* root, int threads) : root_(root), threads_(threads) {}

Executor::~Executor() = default;

void Executor::run(Index count, const void* task, ErasedTask call) {
  if (!team_) team_ = std::make_unique<Team>(*this);
  team_->run(count, task, call);
}

void Executor::poll() {
  Executor& root = *root_;
  if (root.stopping_.load(std::memory_order_relaxed)) throw Cancelled();
  if (!root.control_.should_stop || std::this_thread::get_id() != root.caller_) return;
  const Clock::time_point now = Clock::now();
  if (now < root.next_question_) return;
  root.next_question_ = now + std::chrono::milliseconds(50);
  if (root.control_.should_stop()) throw Cancelled();
}

void Executor::report(const Progress& progress) {
  poll();
  if (control_.progress && std::this_thread::get_id() == caller_) control_.progress(progress);
}

Control Executor::nested(bool reports) {
  Control control{threads_, {}, [this] {
                    poll();
                    return false;
                  }};
  if (reports) control.progress = [this](const Progress& progress) { report(progress); };
  return control;
}

double Executor::elapsed() const {
  return std::chrono::duration<double>(Clock::now() - root_->start_).count();
}

}  // namespace detail
}  // namespace graphopt
