#include "convert.hpp"
#include "graphopt/statistics/bootstrap.hpp"
#include "graphopt/statistics/edge_tests.hpp"
#include "graphopt/statistics/node_measures.hpp"
#include "graphopt/statistics/rank_edges.hpp"

namespace graphopt::bindings {
namespace {

void bind_tests(py::module_& module) {
  py::enum_<Conditioning>(module, "Conditioning")
      .value("auto", Conditioning::kAuto)
      .value("all", Conditioning::kAll)
      .value("neighbors", Conditioning::kNeighbors);
  py::class_<EdgeTestOptions>(module, "EdgeTestOptions")
      .def(py::init<>())
      .def_readwrite("level", &EdgeTestOptions::level)
      .def_readwrite("conditioning", &EdgeTestOptions::conditioning)
      .def_readwrite("most_complete", &EdgeTestOptions::most_complete)
      .def_readwrite("paired", &EdgeTestOptions::paired)
      .def_readwrite("names", &EdgeTestOptions::names)
      .def_readwrite("control", &EdgeTestOptions::control);
  py::class_<PairTests>(module, "PairTests")
      .def_property_readonly("first", as_array(&PairTests::first))
      .def_property_readonly("second", as_array(&PairTests::second))
      .def_property_readonly("estimate", as_array(&PairTests::estimate))
      .def_property_readonly("lower", as_array(&PairTests::lower))
      .def_property_readonly("upper", as_array(&PairTests::upper))
      .def_property_readonly("p_value", as_array(&PairTests::p_value))
      .def_property_readonly("q_value", as_array(&PairTests::q_value))
      .def_readonly("conditioning", &PairTests::conditioning)
      .def_readonly("kept_below", &PairTests::kept_below);
  py::class_<EdgeTests, PairTests>(module, "EdgeTests")
      .def_readonly("unexplained", &EdgeTests::unexplained);
  py::class_<NetworkComparison, PairTests>(module, "NetworkComparison")
      .def_property_readonly("estimate_a", as_array(&NetworkComparison::estimate_a))
      .def_property_readonly("estimate_b", as_array(&NetworkComparison::estimate_b));
  module.def("edge_tests",
             py::overload_cast<const Observations&, const EdgeTestOptions&>(&edge_tests),
             py::call_guard<Unlocked>());
  module.def("compare_networks",
             py::overload_cast<const Observations&, const Observations&, const EdgeTestOptions&>(
                 &compare_networks),
             py::call_guard<Unlocked>());
}

void bind_bootstrap(py::module_& module) {
  py::class_<BootstrapOptions>(module, "BootstrapOptions")
      .def(py::init<>())
      .def_readwrite("n_resamples", &BootstrapOptions::n_resamples)
      .def_readwrite("n_subsets", &BootstrapOptions::n_subsets)
      .def_readwrite("level", &BootstrapOptions::level);
  py::class_<Bootstrap>(module, "Bootstrap")
      .def_readonly("whole", &Bootstrap::whole)
      .def_property_readonly("first", as_array(&Bootstrap::first))
      .def_property_readonly("second", as_array(&Bootstrap::second))
      .def_property_readonly("estimate", as_array(&Bootstrap::estimate))
      .def_property_readonly("frequency", as_array(&Bootstrap::frequency))
      .def_property_readonly("lower", as_array(&Bootstrap::lower))
      .def_property_readonly("upper", as_array(&Bootstrap::upper))
      .def_readonly("resample_weights", &Bootstrap::resample_weights)
      .def_readonly("subset_weights", &Bootstrap::subset_weights)
      .def_readonly("strengths", &Bootstrap::strengths)
      .def_property_readonly("dropped_shares", as_array(&Bootstrap::dropped_shares))
      .def_property_readonly("strength_correlations", as_array(&Bootstrap::strength_correlations))
      .def_readonly("n_failed", &Bootstrap::n_failed)
      .def_readonly("failure", &Bootstrap::failure)
      .def_readonly("n_doubtful", &Bootstrap::n_doubtful)
      .def_readonly("doubtful", &Bootstrap::doubtful);
  module.def("bootstrap_network", &bootstrap_network, py::call_guard<Unlocked>());
}

}  // namespace

void bind_inference(py::module_& module) {
  bind_tests(module);
  bind_bootstrap(module);
  py::class_<PathCentrality>(module, "PathCentrality")
      .def_readonly("closeness", &PathCentrality::closeness)
      .def_readonly("betweenness", &PathCentrality::betweenness);
  module.def("path_centrality", &path_centrality, py::call_guard<Unlocked>());
  module.def("find_communities", &find_communities, py::call_guard<Unlocked>());
  module.def("rank_edges",
             [](const Observations& observations, std::optional<std::vector<int>> regulators,
                std::uint64_t seed, const Control& control) {
               const RankOptions options{std::move(regulators), seed, control};
               return unlocked([&] { return rank_edges(observations, options); });
             });
}

}  // namespace graphopt::bindings
