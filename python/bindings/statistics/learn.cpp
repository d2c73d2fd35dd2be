#include "graphopt/statistics/learn_network.hpp"
#include "options.hpp"
#include "statistics/learn/options.hpp"

namespace graphopt::bindings {
namespace {

template <class Value>
struct FieldOf {
  Value& operator()(LearnOptions& options) const {
    Value* found = nullptr;
    detail::for_each_option(options, [&](const char* own, auto& field, bool /*is_used*/) {
      if constexpr (std::is_same_v<decltype(&field), Value*>)
        found = keyword == own ? &field : found;
    });
    return *found;
  }
  std::string_view keyword;
};

std::vector<std::string> keywords_in_use(LearnOptions& options) {
  std::vector<std::string> keywords;
  detail::for_each_option(options, [&](const char* keyword, auto& /*field*/, bool is_used) {
    if (is_used) keywords.emplace_back(keyword);
  });
  return keywords;
}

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
      .value("ebic", Criterion::kInformation)
      .value("bic", Criterion::kBic)
      .value("cv", Criterion::kCrossValidation)
      .value("stars", Criterion::kStability)
      .value("banerjee", Criterion::kBanerjee)
      .value("n_edges", Criterion::kEdgeCount);
  py::enum_<Score>(module, "Score")
      .value("refit", Score::kRefit)
      .value("penalized", Score::kPenalized);
  py::enum_<EdgeRule>(module, "EdgeRule").value("and", EdgeRule::kAnd).value("or", EdgeRule::kOr);
  Keywords<LearnOptions> bound(module, "LearnOptions");
  LearnOptions defaults;
  detail::for_each_option(defaults, [&](const char* keyword, auto& field, bool /*is_used*/) {
    using Value = std::decay_t<decltype(field)>;
    bound.add_found<Value>(keyword, FieldOf<Value>{keyword});
  });
  bound.def_readwrite("random", &LearnOptions::random)
      .def_readwrite("control", &LearnOptions::control)
      .def("keywords_in_use", &keywords_in_use)
      .def("validate", &validate)
      .def("describe", py::overload_cast<const LearnOptions&>(&describe));
  Keywords<PenaltyChoice>(module, "PenaltyChoice")
      .add("alpha", &PenaltyChoice::alpha)
      .add("coupling", &PenaltyChoice::second)
      .add("gamma", &PenaltyChoice::gamma);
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
  module.def("learn_network", &learn_network, py::call_guard<Unlocked>());
  module.def("learn_networks", &learn_networks, py::call_guard<Unlocked>());
}

}  // namespace graphopt::bindings
