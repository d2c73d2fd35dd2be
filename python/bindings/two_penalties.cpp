#include "graphopt/statistics/two_penalties.hpp"

#include "results.hpp"

namespace graphopt::bindings {
namespace {

using Tables = std::vector<py::array_t<double, py::array::f_style>>;

std::vector<MatrixView> views_of(const Tables& arrays) {
  std::vector<MatrixView> views;
  views.reserve(arrays.size());
  for (const auto& array : arrays)
    views.emplace_back(Eigen::Map<const Matrix>(array.data(), array.shape(0), array.shape(1)));
  return views;
}

JointOptions joint_options(const py::dict& given) {
  JointOptions options;
  static_cast<SolveOptions&>(options) = Settings(given);
  options.tie = static_cast<Tie>(given["tie"].cast<int>());
  options.weights = given["weights"].cast<Vector>();
  options.conditions = given["conditions"].cast<std::vector<std::string>>();
  for (const py::handle start : given["starts"]) options.starts.push_back(from_parts(start));
  return options;
}

PenaltyChoice penalty_choice(const py::dict& given) {
  return {given["alpha"].cast<std::optional<double>>(),
          given["second"].cast<std::optional<double>>(), given["gamma"].cast<double>()};
}

template <class Fit>
py::dict shared_fields(const Fit& fit) {
  using namespace py::literals;
  return py::dict("objective"_a = fit.objective, "gap"_a = fit.gap, "n_iter"_a = fit.n_iter,
                  "stop_reason"_a = fit.stop_reason);
}

py::dict model_fields(const JointResult& fit) {
  py::list precisions;
  for (const SparseMatrix& precision : fit.precisions) precisions.append(to_parts(precision));
  py::dict fields = shared_fields(fit);
  fields["precisions"] = precisions;
  return fields;
}

py::dict model_fields(const LatentResult& fit) {
  py::dict fields = shared_fields(fit);
  fields["precision"] = to_parts(fit.precision);
  fields["loadings"] = Matrix(fit.loadings);
  fields["factor_covariances"] = Matrix(fit.factor_covariances);
  return fields;
}

template <class Fit>
py::dict model_fields(const Chosen<Fit>& chosen) {
  py::list trials;
  for (const PenaltyTrial& trial : chosen.trials)
    trials.append(py::make_tuple(trial.alpha, trial.second, trial.score));
  py::dict fields = model_fields(chosen.fit);
  fields["alpha"] = chosen.choice.alpha;
  fields["second"] = chosen.choice.second;
  fields["trials"] = trials;
  return fields;
}

}  // namespace

void bind_two_penalties(py::module_& module) {
  module.def("joint_graphical_lasso",
             [](const Tables& covs, double alpha, double coupling, const py::dict& given) {
               const JointOptions options = joint_options(given);
               const std::vector<MatrixView> views = views_of(covs);
               return model_fields(unlocked(
                   [&] { return joint_graphical_lasso(views, alpha, coupling, options); }));
             });
  module.def("latent_graphical_lasso",
             [](const MatrixView& cov, double alpha, double rank_penalty, const py::dict& given) {
               const Settings settings(given);
               return model_fields(unlocked(
                   [&] { return latent_graphical_lasso(cov, alpha, rank_penalty, settings); }));
             });
  module.def("learn_networks",
             [](const Tables& tables, const std::vector<Vector>& scales, const py::dict& given) {
               const JointOptions options = joint_options(given);
               const PenaltyChoice choice = penalty_choice(given);
               const std::vector<MatrixView> views = views_of(tables);
               CorrelationOptions reading = correlation_options(given);
               return model_fields(unlocked([&] {
                 std::vector<Correlations> conditions;
                 for (std::size_t k = 0; k < views.size(); ++k) {
                   reading.scales = scales[k];
                   conditions.push_back(Correlations::of_data(views[k], reading));
                 }
                 return learn_networks(conditions, choice, options);
               }));
             });
  module.def("learn_latent_network",
             [](const MatrixView& values, std::optional<double> n_samples, const py::dict& given) {
               const Settings settings(given);
               const PenaltyChoice choice = penalty_choice(given);
               const CorrelationOptions reading = correlation_options(given);
               return model_fields(unlocked([&] {
                 return learn_latent_network(
                     correlations_of(values, n_samples, reading, settings.names), choice, settings);
               }));
             });
}

}  // namespace graphopt::bindings
