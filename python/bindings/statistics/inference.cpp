#include "graphopt/statistics/bootstrap.hpp"
#include "graphopt/statistics/check_network.hpp"
#include "graphopt/statistics/edge_tests.hpp"
#include "graphopt/statistics/permutation_test.hpp"
#include "graphopt/statistics/rank_edges.hpp"
#include "options.hpp"

namespace graphopt::bindings {
namespace {

void bind_tests(py::module_& module) {
  py::enum_<Conditioning>(module, "Conditioning")
      .value("auto", Conditioning::kAuto)
      .value("all", Conditioning::kAll)
      .value("neighbors", Conditioning::kNeighbors);
  Keywords<EdgeTestOptions>(module, "EdgeTestOptions")
      .add("level", &EdgeTestOptions::level)
      .add("conditioning", &EdgeTestOptions::conditioning)
      .add("most_complete", &EdgeTestOptions::most_complete)
      .add("paired", &EdgeTestOptions::paired)
      .add("names", &EdgeTestOptions::names)
      .add("control", &EdgeTestOptions::control);
  py::class_<PairTests>(module, "PairTests")
      .def_property_readonly("first", as_array(&PairTests::first))
      .def_property_readonly("second", as_array(&PairTests::second))
      .def_property_readonly("estimate", as_array(&PairTests::estimate))
      .def_property_readonly("lower", as_array(&PairTests::lower))
      .def_property_readonly("upper", as_array(&PairTests::upper))
      .def_property_readonly("p_value", as_array(&PairTests::p_value))
      .def_property_readonly("q_value", as_array(&PairTests::q_value))
      .def_readonly("conditioning", &PairTests::conditioning)
      .def_readonly("summaries", &PairTests::summaries)
      .def_readonly("kept_below", &PairTests::kept_below);
  py::class_<EdgeTests, PairTests>(module, "EdgeTests")
      .def_readonly("unexplained", &EdgeTests::unexplained);
  py::class_<NetworkComparison, PairTests>(module, "NetworkComparison")
      .def_readonly("estimates", &NetworkComparison::estimates);
  module.def("edge_tests", &edge_tests, py::call_guard<Unlocked>());
  module.def("compare_groups", &compare_groups, py::call_guard<Unlocked>());
}

void bind_permutations(py::module_& module) {
  py::class_<RangeTests>(module, "RangeTests")
      .def_readonly("estimates", &RangeTests::estimates)
      .def_property_readonly("p_value", as_array(&RangeTests::p_value))
      .def_property_readonly("q_value", as_array(&RangeTests::q_value));
  py::class_<PermutationTest>(module, "PermutationTest")
      .def_readonly("networks", &PermutationTest::networks)
      .def_readonly("structure_p_value", &PermutationTest::structure_p_value)
      .def_readonly("strengths", &PermutationTest::strengths)
      .def_readonly("strength_p_value", &PermutationTest::strength_p_value)
      .def_property_readonly("first", as_array(&PermutationTest::first))
      .def_property_readonly("second", as_array(&PermutationTest::second))
      .def_readonly("edges", &PermutationTest::edges)
      .def_readonly("weights", &PermutationTest::weights)
      .def_readonly("n_failed", &PermutationTest::n_failed)
      .def_readonly("failure", &PermutationTest::failure);
  Keywords<PermutationOptions>(module, "PermutationOptions")
      .add("n_permutations", &PermutationOptions::n_permutations)
      .add("paired", &PermutationOptions::paired);
  module.def("permutation_test", &permutation_test, py::call_guard<Unlocked>());
  module.def("test_nodes", &test_nodes, py::call_guard<Unlocked>());
}

void bind_checks(py::module_& module) {
  py::enum_<NegativeControl>(module, "NegativeControl")
      .value("auto", NegativeControl::kAuto)
      .value("shuffled", NegativeControl::kShuffled)
      .value("dephased", NegativeControl::kDephased)
      .value("depth_matched", NegativeControl::kDepthMatched);
  py::class_<NetworkCheck>(module, "NetworkCheck")
      .def_readonly("whole", &NetworkCheck::whole)
      .def_readonly("negative_control", &NetworkCheck::negative_control)
      .def_readonly("null_counts", &NetworkCheck::null_counts)
      .def_readonly("overlaps", &NetworkCheck::overlaps)
      .def_readonly("similarities", &NetworkCheck::similarities)
      .def_readonly("frequency", &NetworkCheck::frequency)
      .def_readonly("n_failed", &NetworkCheck::n_failed)
      .def_readonly("failure", &NetworkCheck::failure);
  Keywords<CheckOptions>(module, "CheckOptions")
      .add("n_controls", &CheckOptions::n_controls)
      .add("n_splits", &CheckOptions::n_splits)
      .add("control", &CheckOptions::negative_control);
  module.def("check_network", &check_network, py::call_guard<Unlocked>());
}

void bind_bootstrap(py::module_& module) {
  Keywords<BootstrapOptions>(module, "BootstrapOptions")
      .add("n_resamples", &BootstrapOptions::n_resamples)
      .add("n_subsets", &BootstrapOptions::n_subsets)
      .add("level", &BootstrapOptions::level);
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
  py::enum_<NodeMeasure>(module, "NodeMeasure")
      .value("degree", NodeMeasure::kDegree)
      .value("strength", NodeMeasure::kStrength)
      .value("expected_influence", NodeMeasure::kExpectedInfluence)
      .value("closeness", NodeMeasure::kCloseness)
      .value("betweenness", NodeMeasure::kBetweenness)
      .value("bridge_strength", NodeMeasure::kBridgeStrength)
      .value("bridge_expected_influence", NodeMeasure::kBridgeExpectedInfluence);
  bind_tests(module);
  bind_bootstrap(module);
  bind_permutations(module);
  bind_checks(module);
  module.def("node_measure", &node_measure, py::call_guard<Unlocked>());
  module.def("find_communities", &find_communities, py::call_guard<Unlocked>());
  module.def(
      "rank_edges", [](const Observations& observations, std::optional<std::vector<int>> regulators,
                       std::uint64_t seed, const Control& control) {
        const RankOptions options{std::move(regulators), seed, control};
        EdgeRanking found = unlocked([&] { return rank_regulations(observations, options); });
        return std::tuple(std::move(found.scores), std::move(found.signs), found.dense_weight);
      });
}

}  // namespace graphopt::bindings
