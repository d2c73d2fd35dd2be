#include "fields/messages.hpp"

namespace graphopt::detail {

Messages::Messages(const Field& field, const Incidence& incidence)
    : field_(field), incidence_(incidence), labels_(field.labels()) {
  require_room(8.0 * field.edges() * labels_, "use fewer labels or pairs", "messages on ",
               field.edges(), " pairs");
  messages_ = Buffer<double>(Index{field.edges()} * labels_, 0);
  if (field.shares_table()) shared_ = {rows_of(false), rows_of(true)};
}

Messages::Rows Messages::rows_of(bool is_transposed) const {
  const double* table = field_.table(0);
  Rows rows{{}, {}, *std::max_element(table, table + Index{labels_} * labels_)};
  for (Index a = 0; a < labels_; ++a) {
    std::pair span(labels_, 0);
    for (int b = 0; b < labels_; ++b) {
      rows.entries.push_back(is_transposed ? table[Index{b} * labels_ + a]
                                           : table[a * labels_ + b]);
      if (rows.entries.back() < rows.largest) span = {std::min(span.first, b), b + 1};
    }
    rows.spans.push_back(span);
  }
  return rows;
}

/// to[b] = the least of from[a] + cost(a, b)
void Messages::send(Incidence::End end, const double* from, double* to) const {
  const double weight = field_.weight(end.place / 2);
  if (shared_.empty() || weight < 0) {
    std::fill_n(to, labels_, kInfinity);
    for (int a = 0; a < labels_; ++a)
      for (int b = 0; b < labels_; ++b) to[b] = std::min(to[b], from[a] + field_.cost(end, a, b));
    return;
  }
  const Rows& rows = shared_[end.place % 2];
  std::fill_n(to, labels_, *std::min_element(from, from + labels_) + weight * rows.largest);
  for (Index a = 0; a < labels_; ++a) {
    const double own = from[a], *row = &rows.entries[a * labels_];
    for (int b = rows.spans[a].first; b < rows.spans[a].second; ++b)
      to[b] = std::min(to[b], own + weight * row[b]);
  }
}

// Each node shares its belief among the chains that go on from it, and keeps the part of those that
// end there. What every message is lowered by, and the least of each kept part, add up to the
// bound.
double Messages::pass(bool is_forward, Executor& executor) {
  std::vector<double> belief(labels_), from(labels_);
  double bound = 0;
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
    bound += (1 - share * onward) * *std::min_element(belief.begin(), belief.end());
    for (const Incidence::End end : incidence_.of(i)) {
      if ((end.other > i) != is_forward) continue;
      double* to = message(end);
      for (int a = 0; a < labels_; ++a) from[a] = share * belief[a] - to[a];
      send(end, from.data(), to);
      const double least = *std::min_element(to, to + labels_);
      for (int b = 0; b < labels_; ++b) to[b] -= least;
      bound += least;
    }
  }
  return bound;
}

double Messages::sweep(Executor& executor) {
  pass(true, executor);
  return pass(false, executor);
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
  }
  return x;
}

}  // namespace graphopt::detail
