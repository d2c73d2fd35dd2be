// Here, above every job, since it must know them all.
#include "data/tile_job.hpp"
#include "statistics/inference/refits.hpp"
#include "statistics/learn/jobs.hpp"

namespace graphopt {
namespace detail {
namespace {

Bytes serve(Archive shared, Archive task, Executor& executor) {
  switch (shared.read<JobKind>()) {
    case JobKind::kTile:
      return serve_task<TileJob>(shared, task, executor);
    case JobKind::kBundle:
      return serve_task<BundleJob>(shared, task, executor);
    case JobKind::kRegressions:
      return serve_task<RegressionJob>(shared, task, executor);
    case JobKind::kResample:
      return serve_task<ResampleJob>(shared, task, executor);
    case JobKind::kRefits:
      return serve_task<RefitJob>(shared, task, executor);
  }
  refuse("these bytes are not a task of this library");
}

}  // namespace
}  // namespace detail

Bytes run_task(std::string_view shared, std::string_view task, const Control& control) {
  using namespace detail;
  Bytes realigned;  // the table is read in place
  if (reinterpret_cast<std::uintptr_t>(shared.data()) % alignof(double) != 0) {
    realigned.assign(shared.begin(), shared.end());
    shared = {realigned.data(), realigned.size()};
  }
  Executor executor(control);
  try {
    return serve(Archive(shared), Archive(task), executor);
  } catch (const Unbounded& error) {
    return Archive::pack(TaskStatus::kUnbounded, std::string(error.what()));
  } catch (const InvalidInput& error) {
    return Archive::pack(TaskStatus::kInvalidInput, std::string(error.what()));
  } catch (const OutOfMemory& error) {
    return Archive::pack(TaskStatus::kOutOfMemory, std::string(error.what()));
  }
}

}  // namespace graphopt
