#pragma once

#include <optional>

#include "base/executor.hpp"
#include "base/gains.hpp"
#include "graphopt/precision/options.hpp"
#include "precision/certificate/certificate.hpp"

namespace graphopt::detail {

/// As Tracker, for a model whose answer is more than one matrix.
template <class Answer>
class BestAnswer {
 public:
  BestAnswer(double tol, std::optional<int> max_iter, int own_limit, Executor& executor)
      : tol_(tol),
        own_limit_(own_limit),
        max_iter_(max_iter.value_or(own_limit)),
        executor_(executor) {}

  double tol() const { return tol_; }
  double gap() const { return certificate_.bound; }
  double objective() const { return certificate_.objective; }
  int iterations() const { return iterations_; }
  bool converged() const { return gap() <= tol_; }
  bool may_continue() const { return !converged() && iterations_ < max_iter_ && !is_at_rounding(); }
  Answer& answer() { return answer_; }

  void count() {
    executor_.report({"iterations", ++iterations_, 0, gap() < kInfinity ? gap() : kNaN});
  }

  template <class Offered>
  double offer(Offered&& answer, const Certificate& certificate) {
    gains_.record(iterations_, certificate.bound);
    if (certificate.bound < gap() ||
        (gap() == kInfinity && !(certificate.objective >= objective()))) {
      answer_ = std::forward<Offered>(answer);
      certificate_ = certificate;
    }
    return certificate.bound;
  }

  StopReason stop_reason() const {
    if (converged()) return StopReason::kConverged;
    if (is_at_rounding()) return StopReason::kRounding;
    return iterations_ < max_iter_ ? StopReason::kStalled
                                   : gains_.reason_at_limit(iterations_, own_limit_);
  }

 private:
  bool is_at_rounding() const {
    return certificate_.rounding > tol_ / 4 && gap() < 4 * certificate_.rounding;
  }

  double tol_;
  int own_limit_, max_iter_, iterations_ = 0;
  Executor& executor_;
  Answer answer_;
  Certificate certificate_{kInfinity, kInfinity, kInfinity};
  Gains gains_;
};

}  // namespace graphopt::detail
