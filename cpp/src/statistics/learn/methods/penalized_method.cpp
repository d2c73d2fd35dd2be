#include "statistics/learn/methods/penalized_method.hpp"

namespace graphopt::detail {

PenalizedMethod::PenalizedMethod(const Correlations& source, const MethodOptions& options,
                                 Executor& executor)
    : source_(source),
      options_(options),
      executor_(executor),
      knowledge_(options, source.size()),
      screen_(operator_of(source).screen(source.scales())) {}

double PenalizedMethod::largest_alpha() {
  if (!largest_) largest_ = screen_->largest(executor_) / first_penalty();
  return *largest_;
}

double PenalizedMethod::alpha_for(double correlation) const {
  Vector scales = source_.scales();
  std::sort(scales.begin(), scales.end());
  return correlation * std::pow(scales[source_.size() / 2], 2) / first_penalty();
}

double PenalizedMethod::least_alpha() {
  // Shares of sqrt(log p / n). Lower ones waste the grid on dense fits, which are slow when wide.
  constexpr double kShareWhenTall = 0.25, kShareWhenWide = 0.5;
  constexpr double kLeastRatio = 1e-3, kMostRatio = 0.5;  // to the largest alpha
  const double size = source_.size(), rows = source_.summary().effective_rows;
  const double noise = std::sqrt(std::log(size) / rows);
  const double least = alpha_for(noise * (size < rows ? kShareWhenTall : kShareWhenWide));
  return std::clamp(least, kLeastRatio * largest_alpha(), kMostRatio * largest_alpha());
}

NetworkFit PenalizedMethod::fit(double alpha, const NetworkFit* warm_start) {
  check_alpha(alpha);
  NetworkFit result = solve(alpha, warm_start);
  result.alpha = alpha;
  return result;
}

std::optional<NetworkFit> PenalizedMethod::try_fit(double alpha, const NetworkFit* warm_start) {
  try {
    return fit(alpha, warm_start);
  } catch (const Unbounded&) {
    return {};
  } catch (const OutOfMemory&) {
    return {};
  }
}

std::vector<NetworkFit> PenalizedMethod::path(const std::vector<double>& alphas, bool must) {
  std::vector<NetworkFit> fits;
  largest_alpha();
  for (const double alpha : alphas) {
    std::optional<NetworkFit> next =
        fits.empty() && must ? fit(alpha) : try_fit(alpha, fits.empty() ? nullptr : &fits.back());
    if (!next) break;
    fits.push_back(std::move(*next));
  }
  return fits;
}

std::unique_ptr<PenalizedMethod> penalized_method(const Correlations& source,
                                                  const MethodOptions& options,
                                                  Executor& executor) {
  switch (options.name) {
    case Method::kScaleFree:
      return scale_free_method(source, options, executor);
    case Method::kReweighted:
      return reweighted_method(source, options, executor);
    case Method::kNeighborhood:
      return neighborhood_method(source, options, executor);
    default:
      return graphical_lasso_method(source, options, executor);
  }
}

}  // namespace graphopt::detail
