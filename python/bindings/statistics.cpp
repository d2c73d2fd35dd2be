#include "graphopt/statistics/edge_tests.hpp"
#include "graphopt/statistics/learn_network.hpp"
#include "graphopt/statistics/rank_edges.hpp"
#include "precision/problem/thresholds.hpp"
#include "results.hpp"

namespace graphopt::bindings {
namespace {

LearnOptions method_options(const py::dict& given) {
  LearnOptions options;
  static_cast<GlassoOptions&>(options) = Settings(given);
  options.method = static_cast<Method>(given["method"].cast<int>());
  options.degree_weights = given["degree_weights"].cast<Vector>();
  options.reweighting = {given["epsilon"].cast<double>(),
                         given["beta"].cast<std::optional<double>>()};
  options.rule = given["both"].cast<bool>() ? EdgeRule::kAnd : EdgeRule::kOr;
  if (!given["allowed"].is_none()) options.allowed = from_parts(given["allowed"]);
  if (!given["required"].is_none()) options.required = from_parts(given["required"]);
  return options;
}

/// `solve` takes a list of (rows, alphas, held_out), and returns one of (losses, graphs).
auto through_python(py::handle solve) {
  return [solve](const std::vector<Resample>& jobs) {
    std::vector<ResampleResult> results;
    with_gil([&] {
      py::list items;
      for (const Resample& job : jobs)
        items.append(
            py::make_tuple(copy_of(job.rows.data(), static_cast<py::ssize_t>(job.rows.size())),
                           job.alphas, job.held_out));
      for (const py::handle answer : call_guarded(solve, items)) {
        const auto [losses, graphs] = answer.cast<std::pair<std::vector<double>, py::list>>();
        results.push_back({losses, {}});
        for (const py::handle graph : graphs) results.back().graphs.push_back(from_parts(graph));
      }
    });
    return results;
  };
}

/// `screen` takes a threshold, and returns a list of what large_pairs does.
PairScreen screen_in_python(py::handle screen) {
  return [screen](double threshold) {
    std::vector<LargePairs> tiles;
    with_gil([&] {
      for (const py::handle tile : call_guarded(screen, threshold)) {
        const auto [first, second, bounds, complete] =
            tile.cast<std::tuple<Array<int>, Array<int>, Array<double>, bool>>();
        tiles.push_back({{first.data(), first.data() + first.size()},
                         {second.data(), second.data() + second.size()},
                         {bounds.data(), bounds.data() + bounds.size()},
                         complete});
      }
    });
    return tiles;
  };
}

LearnOptions learn_options(const py::dict& given) {
  LearnOptions options = method_options(given);
  options.criterion = static_cast<Criterion>(given["criterion"].cast<int>());
  options.alphas = given["alphas"].cast<std::vector<double>>();
  options.n_alphas = given["n_alphas"].cast<int>();
  options.min_ratio = given["min_ratio"].cast<std::optional<double>>();
  options.gamma = given["gamma"].cast<double>();
  options.score_penalized = given["score_penalized"].cast<bool>();
  options.instability = given["instability"].cast<double>();
  options.n_edges = given["n_edges"].cast<Eigen::Index>();
  options.refit = given["refit"].cast<bool>();
  options.resamples = given["resamples"].cast<std::vector<std::vector<int>>>();
  if (!given["screen"].is_none()) options.screen = screen_in_python(given["screen"]);
  if (!given["solve_resamples"].is_none())
    options.solve_resamples = through_python(given["solve_resamples"]);
  return options;
}

py::dict fit_fields(const NetworkFit& fit) {
  py::dict fields = to_fields(fit);
  if (fit.coefficients.size() > 0) {
    fields["coefficients"] = to_parts(fit.coefficients);
    fields["graph"] = to_parts(fit.graph);
  }
  return fields;
}

py::dict learnt_fields(const LearnedNetwork& result) {
  using namespace py::literals;
  py::list path;
  for (const NetworkFit& fit : result.path) path.append(fit_fields(fit));
  return py::dict("network"_a = fit_fields(result.network), "path"_a = path,
                  "scores"_a = result.scores, "chosen"_a = result.chosen,
                  "at_end"_a = result.at_end, "frequency"_a = to_parts(result.frequency),
                  "ridge"_a = result.ridge, "thin_pairs"_a = result.thin_pairs);
}

EdgeTestOptions test_options(const py::dict& given) {
  return {given["level"].cast<double>(),
          static_cast<Conditioning>(given["conditioning"].cast<int>()),
          given["most_held"].cast<Eigen::Index>(), given["names"].cast<std::vector<std::string>>(),
          given["control"].cast<Control>()};
}

py::dict test_fields(PairTests& tests, const char* estimate) {
  using namespace py::literals;
  const py::dict columns = py::dict(py::arg(estimate) = to_array(std::move(tests.estimate)),
                                    "lower"_a = to_array(std::move(tests.lower)),
                                    "upper"_a = to_array(std::move(tests.upper)),
                                    "p_value"_a = to_array(std::move(tests.p_value)),
                                    "q_value"_a = to_array(std::move(tests.q_value)));
  return py::dict("first"_a = to_array(std::move(tests.first)),
                  "second"_a = to_array(std::move(tests.second)), "columns"_a = columns,
                  "conditioning"_a = static_cast<int>(tests.conditioning),
                  "kept_below"_a = tests.kept_below);
}

void bind_tests(py::module_& module) {
  module.def("edge_tests", [](const MatrixView& values, std::optional<double> n_samples,
                              const py::dict& given) {
    const EdgeTestOptions options = test_options(given);
    const CorrelationOptions correlation = correlation_options(given);
    EdgeTests tests = unlocked([&] {
      return edge_tests(correlations_of(values, n_samples, correlation, options.names), options);
    });
    py::dict fields = test_fields(tests, "estimate");
    fields["unexplained"] = copy_of(tests.unexplained.data(), tests.unexplained.size());
    return fields;
  });
  module.def("compare_networks",
             [](const MatrixView& a, const MatrixView& b, const py::dict& given) {
               const EdgeTestOptions options = test_options(given);
               const CorrelationOptions correlation = correlation_options(given);
               NetworkComparison tests = unlocked([&] {
                 return compare_networks(Correlations::of_data(a, correlation),
                                         Correlations::of_data(b, correlation), options);
               });
               py::dict fields = test_fields(tests, "difference");
               fields["columns"]["estimate_a"] = to_array(std::move(tests.estimate_a));
               fields["columns"]["estimate_b"] = to_array(std::move(tests.estimate_b));
               return fields;
             });
}

}  // namespace

void bind_statistics(py::module_& module) {
  bind_tests(module);
  module.def("rank_edges", [](const MatrixView& data, std::optional<std::vector<int>> regulators,
                              std::uint64_t seed, const Control& control) {
    const RankOptions options{std::move(regulators), seed, control};
    return unlocked([&] { return rank_edges(data, options); });
  });
  module.def("learn_from_data", [](const MatrixView& data, const py::dict& given) {
    const LearnOptions options = learn_options(given);
    const CorrelationOptions correlation = correlation_options(given);
    return learnt_fields(unlocked([&] { return learn_network(data, options, correlation); }));
  });
  module.def("learn_from_covariance", [](const MatrixView& cov, double n_samples, bool standardize,
                                         const py::dict& given) {
    const LearnOptions options = learn_options(given);
    return learnt_fields(unlocked([&] {
      return learn_network(Correlations::of_covariance(cov, n_samples, standardize, options.names),
                           options);
    }));
  });
  module.def("solve_resample",
             [](const MatrixView& data, std::vector<int> rows, std::vector<double> alphas,
                bool held_out, const py::dict& given) {
               const LearnOptions options = method_options(given);
               const CorrelationOptions correlation = correlation_options(given);
               const Resample job{std::move(rows), std::move(alphas), held_out};
               const ResampleResult result =
                   unlocked([&] { return solve_resample(data, job, options, correlation); });
               py::list graphs;
               for (const SparseMatrix& graph : result.graphs) graphs.append(to_parts(graph));
               return py::make_tuple(result.losses, graphs);
             });
  module.def("correlation_factor", [](const MatrixView& data, const py::dict& given) {
    const CorrelationOptions correlation = correlation_options(given);
    return unlocked([&] { return Correlations::of_data(data, correlation).factor(); });
  });
  module.attr("screened_share") = detail::kScreenedShare;
  module.attr("largest_always_dense") = detail::kLargestAlwaysDense;
  module.def("large_pairs", [](const MatrixView& data, double threshold, int split,
                               const py::dict& given) {
    const CorrelationOptions correlation = correlation_options(given);
    LargePairs pairs = unlocked([&] {
      return large_pairs(Correlations::of_data(data, correlation), threshold, split,
                         correlation.control);
    });
    return py::make_tuple(to_array(std::move(pairs.first)), to_array(std::move(pairs.second)),
                          to_array(std::move(pairs.bounds)), pairs.complete);
  });
  module.def("fit_on_graph",
             [](const MatrixView& data, const py::tuple& parts, const py::dict& given) {
               const Settings settings(given);
               const CorrelationOptions correlation = correlation_options(given);
               const SparseMatrix graph = from_parts(parts);
               return to_fields(unlocked([&] {
                 return fit_on_graph(Correlations::of_data(data, correlation), graph, 0, settings);
               }));
             });
}

}  // namespace graphopt::bindings
