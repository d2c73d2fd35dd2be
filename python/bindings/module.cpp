#include "convert.hpp"

PYBIND11_MODULE(_core, module) {
  using namespace graphopt::bindings;
  bind_base(module);
  bind_flow(module);
  bind_fields(module);
  bind_parametric(module);
  bind_files(module);
  bind_walk(module);
  bind_segment(module);
  bind_precision(module);
  bind_prior(module);
  bind_two_penalties(module);
  bind_data(module);
  bind_learn(module);
  bind_inference(module);
  bind_lagged(module);
}
