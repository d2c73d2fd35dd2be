#include "graphopt/base/config.hpp"
#include "graphopt/base/errors.hpp"
#include "graphopt/base/random.hpp"
#include "images.hpp"

namespace graphopt::bindings {
namespace {

/// The callbacks borrow `progress`, which the Control's Python object keeps alive.
Control make_control(int n_threads, py::handle progress, bool main_thread) {
  Control control;
  control.n_threads = n_threads;
  control.should_stop = [main_thread] {
    // Python handles signals on that thread alone.
    if (main_thread)
      with_gil([] {
        if (or_sleep_for_ever(true, PyErr_CheckSignals) != 0) throw py::error_already_set();
      });
    return interpreter_has_gone.load();
  };
  if (!progress.is_none()) {
    control.progress = [progress](const Progress& state) {
      with_gil([&] { call_guarded(progress, state.stage, state.done, state.total, state.error); });
    };
  }
  return control;
}

/// `hook` takes a stage, the shared bytes and a list of tasks, and returns a list of answers.
void send_tasks_through(Control& control, py::handle hook) {
  control.map_tasks = [hook](TaskBatch batch) {
    std::vector<Bytes> answers;
    with_gil([&] {
      py::list tasks;
      for (const Bytes& task : batch.tasks) tasks.append(py::bytes(task.data(), task.size()));
      // An array, unlike bytes, is not copied, and joblib shares a large one between processes.
      for (const py::handle answer :
           call_guarded(hook, batch.stage, to_array(std::move(batch.shared)), tasks)) {
        const auto bytes = answer.cast<std::string_view>();
        answers.emplace_back(bytes.begin(), bytes.end());
      }
    });
    return answers;
  };
}

py::bytes do_task(const py::buffer& shared, const py::bytes& given, const Control& control) {
  const py::buffer_info memory = shared.request();
  const std::string_view bytes(static_cast<const char*>(memory.ptr), memory.size);
  const std::string_view task = given;
  const Bytes answer = unlocked([&] { return run_task(bytes, task, control); });
  return {answer.data(), answer.size()};
}

/// The capsule of a NumPy BitGenerator, whose documented struct begins with these three fields.
RandomBits bits_of(const py::capsule& generator) {
  RandomBits bits;
  std::memcpy(static_cast<void*>(&bits), generator.get_pointer(), sizeof(bits));
  return bits;
}

void use_routines_of(const std::string& name, const py::dict& capsules) {
  LapackRoutines routines;
  const auto take = [&](auto& routine, const char* key) {
    routine = reinterpret_cast<std::decay_t<decltype(routine)>>(
        capsules[key].cast<py::capsule>().get_pointer());
  };
  take(routines.dgemm, "dgemm");
  take(routines.dsyrk, "dsyrk");
  take(routines.dpotrf, "dpotrf");
  take(routines.dpotri, "dpotri");
  take(routines.dsyevd, "dsyevd");
  use_lapack(name, routines);
}

/// A message that names options becomes the package's Message, which keeps them as data.
void translate_with_arguments(std::exception_ptr thrown) {
  try {
    std::rethrow_exception(std::move(thrown));
  } catch (const InvalidInput& error) {
    if (error.arguments().empty()) throw;
    std::vector<std::pair<std::string, std::size_t>> places;
    for (const auto& [name, offset] : error.arguments()) places.emplace_back(name, offset);
    const py::object from_library =
        py::module_::import("graphopt._base.messages").attr("from_library");
    py::set_error(PyExc_ValueError, from_library(py::bytes(error.what()), places));
  }
}

py::dict describe_config() {
  using namespace py::literals;
  const Config now = config();
  return py::dict("version"_a = now.version, "compiler"_a = now.compiler, "eigen"_a = now.eigen,
                  "vector_kernels"_a = now.vector_kernels, "dense_kernels"_a = now.dense_kernels,
                  "threads"_a = now.threads);
}

std::vector<Grid::Triple> grid_offsets(int axes, int neighbours) {
  const Grid grid(std::vector<std::ptrdiff_t>(axes, 1), neighbours);
  std::vector<Grid::Triple> offsets(grid.families());
  for (int k = 0; k < grid.families(); ++k) offsets[k] = grid.offset(k);
  return offsets;
}

py::list weigh_image(const py::array& values, std::vector<double> spacing, int neighbours,
                     double beta, const Control& control) {
  const Image image = image_of(values, std::move(spacing), neighbours);
  ImageWeights result = unlocked([&] { return image_weights(image, beta, nullptr, control); });
  py::list families;
  for (std::vector<double>& weights : result.weights) families.append(to_array(std::move(weights)));
  return families;
}

}  // namespace

void bind_base(py::module_& module) {
  py::register_exception<Unbounded>(module, "UnboundedError", PyExc_ValueError);
  py::register_exception_translator(&translate_with_arguments);
  py::class_<Control>(module, "Control")
      .def(py::init(&make_control), py::keep_alive<1, 3>())
      .def("send_tasks_through", &send_tasks_through, py::keep_alive<1, 2>());
  module.def("run_task", &do_task);
  py::class_<RandomBits>(module, "RandomBits").def(py::init(&bits_of));
  Py_AtExit(end_calls_at_exit);
  module.def("forget_other_threads", [] { calls_at_work = 0; });
  module.attr("version") = GRAPHOPT_VERSION;
  module.def("config", &describe_config);
  module.def("require_memory", &require_memory);
  module.def("default_threads", &default_threads);
  module.def("available_vector_kernels", &available_vector_kernels);
  module.def("use_vector_kernels", &use_vector_kernels);
  module.def("use_lapack", &use_routines_of);
  module.def("use_eigen", &use_eigen);
  module.def("grid_offsets", &grid_offsets);
  module.def("image_weights", &weigh_image);
}

}  // namespace graphopt::bindings
