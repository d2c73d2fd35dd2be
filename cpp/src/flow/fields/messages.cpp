#include "flow/fields/messages.hpp"

namespace graphopt::detail {

Messages::Messages(const Field& field, const Incidence& incidence)
    : field_(field), incidence_(incidence), labels_(field.labels()) {
  require_room(8.0 * field.edges() * labels_, "use fewer labels or pairs", "messages on ",
               field.edges(), " pairs");
  messages_ = Buffer<double>(Index{field.edges()} * labels_, 0);
  for (int e = 0; e < (field.shares_table() ? 1 : field.edges()); ++e) {
    const auto entries = Vector::Map(field.table(e), Index{labels_} * labels_);
    ranges_.push_back(entries.maxCoeff() - entries.minCoeff());
  }
  if (!field.shares_table()) return;
  const auto table = Matrix::Map(field.table(0), labels_, labels_).transpose();
  largest_ = table.maxCoeff();
  for (int k = 1 - labels_; k < labels_; ++k) {
    if (table.diagonal(k).minCoeff() < largest_)
      diagonals_.push_back({std::max(-k, 0), std::max(k, 0), table.diagonal(k).array()});
  }
}

/// to[b] = the least of from[a] + cost(a, b)
void Messages::send(Incidence::End end, const double* from, double* to) const {
  const double weight = field_.weight(end.place / 2);
  const bool is_tail = end.place % 2 == 0;
  const auto in = Eigen::ArrayXd::Map(from, labels_);
  auto out = Eigen::ArrayXd::Map(to, labels_);
  if (weight == 0) {
    out.setConstant(in.minCoeff());
    return;
  }
  if (!field_.shares_table() || weight < 0) {
    // A column of this is a row of the table.
    const auto table = Eigen::ArrayXXd::Map(field_.table(end.place / 2), labels_, labels_);
    out.setConstant(kInfinity);
    for (int a = 0; a < labels_; ++a) {
      if (is_tail) {
        out = out.min(in[a] + weight * table.col(a));
      } else {
        out[a] = (in + weight * table.col(a)).minCoeff();
      }
    }
    return;
  }
  out.setConstant(in.minCoeff() + weight * largest_);
  for (const Diagonal& diagonal : diagonals_) {
    const double *source = from + (is_tail ? diagonal.row : diagonal.column),
                 *entries = diagonal.entries.data();
    double* __restrict target = to + (is_tail ? diagonal.column : diagonal.row);
    for (Index k = 0, count = diagonal.entries.size(); k < count; ++k)
      target[k] = std::min(target[k], source[k] + weight * entries[k]);
  }
}

// Each node shares its belief among the chains that go on from it, and keeps the part of those that
// end there. What every message is lowered by, and the least of each kept part, add up to the
// bound.
//
// A smaller message only leaves more in its edge. So messages are capped far above any cost that
// is worth paying, and none is so large that taking it back could round the others away.
double Messages::pass(bool is_forward, double cap, Executor& executor) {
  std::vector<double> belief(labels_), from(labels_);
  CompensatedSum bound;
  double size = 0;
  for (int k = 0; k < field_.nodes(); ++k) {
    if (k % 1024 == 0) executor.poll();
    const int i = is_forward ? k : field_.nodes() - 1 - k;
    std::copy_n(field_.unary(i), labels_, belief.data());
    int onward = 0, behind = 0;
    for (const Incidence::End end : incidence_.of(i)) {
      ++((end.other > i) == is_forward ? onward : behind);
      const double* incoming = message(end);
      for (int a = 0; a < labels_; ++a) belief[a] += incoming[a];
    }
    const double share = 1.0 / std::max({onward, behind, 1});
    const double lowest = Vector::Map(belief.data(), labels_).minCoeff();
    bound += (1 - share * onward) * lowest;
    size += std::abs(lowest) * (onward + behind);
    for (const Incidence::End end : incidence_.of(i)) {
      if ((end.other > i) != is_forward) continue;
      double* to = message(end);
      for (int a = 0; a < labels_; ++a) from[a] = share * belief[a] - to[a];
      send(end, from.data(), to);
      const double least = Vector::Map(to, labels_).minCoeff();
      if (least == kInfinity) refuse_contradiction();
      for (int b = 0; b < labels_; ++b) to[b] = std::min(to[b] - least, cap);
      const int edge = end.place / 2;
      size += 2 * std::min(cap, std::abs(field_.weight(edge)) *
                                    ranges_[field_.shares_table() ? 0 : edge]);
      bound += least;
    }
  }
  return bound.value() - 2 * kRoundoff * size;
}

double Messages::sweep(double upper_bound, Executor& executor) {
  const double cap = field_.relaxation_cap(upper_bound);
  pass(true, cap, executor);
  return pass(false, cap, executor);
}

Labels Messages::labelling() const {
  Labels x(field_.nodes());
  std::vector<double> costs(labels_);
  for (int i = 0; i < field_.nodes(); ++i) {
    std::copy_n(field_.unary(i), labels_, costs.data());
    for (const Incidence::End end : incidence_.of(i)) {
      const double* incoming = &messages_[Index{end.place / 2} * labels_];
      for (int a = 0; a < labels_; ++a)
        costs[a] += end.other > i ? incoming[a] : field_.cost(end, a, x[end.other]);
    }
    x[i] = static_cast<int>(std::min_element(costs.begin(), costs.end()) - costs.begin());
    if (costs[x[i]] == kInfinity)
      x[i] = static_cast<int>(std::min_element(field_.unary(i), field_.unary(i + 1)) -
                              field_.unary(i));
  }
  return x;
}

}  // namespace graphopt::detail
