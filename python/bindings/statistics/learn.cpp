#include "convert.hpp"
#include "graphopt/statistics/learn_network.hpp"

namespace graphopt::bindings {
namespace {

void bind_learn_options(py::module_& module) {
  py::enum_<Method>(module, "Method")
      .value("glasso", Method::kGlasso)
      .value("stepwise", Method::kStepwise)
      .value("scale_free", Method::kScaleFree)
      .value("reweighted", Method::kReweighted)
      .value("isee", Method::kIsee)
      .value("latent", Method::kLatent)
      .value("neighborhood", Method::kNeighborhood);
  py::enum_<Criterion>(module, "Criterion")
      .value("given", Criterion::kGiven)
      .value("information", Criterion::kInformation)
      .value("cross_validation", Criterion::kCrossValidation)
      .value("stability", Criterion::kStability)
      .value("edge_count", Criterion::kEdgeCount)
      .value("banerjee", Criterion::kBanerjee);
  py::enum_<EdgeRule>(module, "EdgeRule").value("and", EdgeRule::kAnd).value("or", EdgeRule::kOr);
  py::class_<Reweighting>(module, "Reweighting")
      .def(py::init<>())
      .def_readwrite("epsilon", &Reweighting::epsilon)
      .def_readwrite("beta", &Reweighting::beta);
  py::class_<LearnOptions, GlassoOptions>(module, "LearnOptions")
      .def(py::init<>())
      .def_readwrite("method", &LearnOptions::method)
      .def_readwrite("degree_weights", &LearnOptions::degree_weights)
      .def_readwrite("reweighting", &LearnOptions::reweighting)
      .def_readwrite("rule", &LearnOptions::rule)
      .def_readwrite("allowed", &LearnOptions::allowed)
      .def_readwrite("required", &LearnOptions::required)
      .def_readwrite("resample_tol", &LearnOptions::resample_tol)
      .def_readwrite("criterion", &LearnOptions::criterion)
      .def_readwrite("alphas", &LearnOptions::alphas)
      .def_readwrite("n_alphas", &LearnOptions::n_alphas)
      .def_readwrite("gamma", &LearnOptions::gamma)
      .def_readwrite("score_penalized", &LearnOptions::score_penalized)
      .def_readwrite("instability", &LearnOptions::instability)
      .def_readwrite("n_edges", &LearnOptions::n_edges)
      .def_readwrite("refit", &LearnOptions::refit)
      .def_readwrite("min_ratio", &LearnOptions::min_ratio)
      .def_readwrite("n_folds", &LearnOptions::n_folds)
      .def_readwrite("n_subsamples", &LearnOptions::n_subsamples)
      .def_readwrite("random", &LearnOptions::random)
      .def_readwrite("isee_threshold", &LearnOptions::isee_threshold)
      .def_readwrite("isee_permutations", &LearnOptions::isee_permutations)
      .def_readwrite("rank_penalty", &LearnOptions::rank_penalty);
  py::class_<PenaltyChoice>(module, "PenaltyChoice")
      .def(py::init<>())
      .def_readwrite("alpha", &PenaltyChoice::alpha)
      .def_readwrite("second", &PenaltyChoice::second)
      .def_readwrite("gamma", &PenaltyChoice::gamma);
}

template <class Fit>
void bind_chosen(py::module_& module, const char* name) {
  py::class_<Chosen<Fit>>(module, name)
      .def_readonly("fit", &Chosen<Fit>::fit)
      .def_readonly("choice", &Chosen<Fit>::choice)
      .def_readonly("trials", &Chosen<Fit>::trials)
      .def_readonly("penalty_weights", &Chosen<Fit>::penalty_weights)
      .def_readonly("summaries", &Chosen<Fit>::summaries);
}

void bind_learn_results(py::module_& module) {
  py::class_<PenaltyTrial>(module, "PenaltyTrial")
      .def_readonly("alpha", &PenaltyTrial::alpha)
      .def_readonly("second", &PenaltyTrial::second)
      .def_readonly("score", &PenaltyTrial::score);
  bind_chosen<JointResult>(module, "ChosenJoint");
  bind_chosen<LatentResult>(module, "ChosenLatent");
  py::class_<IseeResult>(module, "IseeResult")
      .def_readwrite("innovated", &IseeResult::innovated)
      .def_readonly("threshold", &IseeResult::threshold)
      .def_readonly("thresholds", &IseeResult::thresholds)
      .def_readonly("risks", &IseeResult::risks);
  py::class_<NetworkFit, PrecisionResult>(module, "NetworkFit")
      .def_readonly("graph", &NetworkFit::graph)
      .def_readonly("coefficients", &NetworkFit::coefficients);
  py::class_<LearnedNetwork>(module, "LearnedNetwork")
      .def_readonly("network", &LearnedNetwork::network)
      .def_readonly("path", &LearnedNetwork::path)
      .def_readonly("scores", &LearnedNetwork::scores)
      .def_readonly("chosen", &LearnedNetwork::chosen)
      .def_readonly("at_end", &LearnedNetwork::at_end)
      .def_readonly("frequency", &LearnedNetwork::frequency)
      .def_readonly("ridge", &LearnedNetwork::ridge)
      .def_readonly("thin_pairs", &LearnedNetwork::thin_pairs)
      .def_readonly("misses_edge_count", &LearnedNetwork::misses_edge_count)
      .def_readonly("isee", &LearnedNetwork::isee)
      .def_readonly("latent", &LearnedNetwork::latent)
      .def_readonly("penalty_weights", &LearnedNetwork::penalty_weights)
      .def_readonly("summary", &LearnedNetwork::summary);
}

}  // namespace

void bind_learn(py::module_& module) {
  bind_learn_options(module);
  bind_learn_results(module);
  module.def("learn_network",
             py::overload_cast<const Observations&, const LearnOptions&>(&learn_network),
             py::call_guard<Unlocked>());
  module.def("learn_networks",
             py::overload_cast<const std::vector<Observations>&, const PenaltyChoice&,
                               const JointOptions&>(&learn_networks),
             py::call_guard<Unlocked>());
}

}  // namespace graphopt::bindings
