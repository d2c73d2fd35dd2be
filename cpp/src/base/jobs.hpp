// Sends a call's independent tasks through Control::map_tasks.
//
// A job is a struct of what all its tasks share, with a kKind, the types Task and Result, a
// function run(task, executor), and fields(). A BorrowedMatrix comes last among those, so that the
// bytes are never copied to make room.
#pragma once

#include "base/executor.hpp"
#include "base/wire.hpp"

namespace graphopt::detail {

/// run_task() has a line for each.
enum class JobKind { kTile, kBundle, kRegressions, kResample, kRefits };

enum class TaskStatus { kDone, kInvalidInput, kUnbounded, kOutOfMemory };

template <class Job>
std::vector<typename Job::Result> send_tasks(const char* stage, const Job& job,
                                             const std::vector<typename Job::Task>& tasks,
                                             Executor& executor) {
  TaskBatch batch{stage, Archive::pack(Job::kKind, job), {}};
  for (const auto& task : tasks) batch.tasks.push_back(Archive::pack(task));
  std::vector<Bytes> answers = executor.send(std::move(batch));
  require(answers.size() == tasks.size(), "map_tasks must give an answer for each task");
  std::vector<typename Job::Result> results;
  for (Bytes& waiting : answers) {
    const Bytes bytes = std::move(waiting);
    Archive answer({bytes.data(), bytes.size()});
    const auto status = answer.read<TaskStatus>();
    if (status == TaskStatus::kUnbounded) throw Unbounded(answer.read<std::string>());
    if (status == TaskStatus::kOutOfMemory) throw OutOfMemory(answer.read<std::string>());
    if (status != TaskStatus::kDone) throw InvalidInput(answer.read<std::string>());
    results.push_back(answer.read<typename Job::Result>());
  }
  return results;
}

/// The receiver's side, once it has read the kind.
template <class Job>
Bytes serve_task(Archive& shared, Archive& task, Executor& executor) {
  return Archive::pack(TaskStatus::kDone,
                       shared.read<Job>().run(task.read<typename Job::Task>(), executor));
}

}  // namespace graphopt::detail
