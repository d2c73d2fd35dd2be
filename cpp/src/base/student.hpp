#pragma once

namespace graphopt::detail {

/// The chance that independent Gaussians give a sample correlation beyond |r|, on one side.
double correlation_tail(double r, double freedom);

/// t / sqrt(freedom + t^2), where Student's law with these degrees of freedom exceeds t with
/// probability `tail`. It is 0 if `tail` is a half or more.
double critical_correlation(double tail, double freedom);

}  // namespace graphopt::detail
