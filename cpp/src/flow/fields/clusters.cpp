// The order of the updates, and their shares, follow Kolmogorov (2015): each node or link gathers
// from those that came before it, and passes on to those that come after.
#include "flow/fields/clusters.hpp"

#include "base/memory.hpp"
#include "flow/fields/frustrated_cycles.hpp"

namespace graphopt::detail {
namespace {

constexpr double kMostClusterBytes = 0x1p30;

double link_bytes(int labels) { return 24.0 * labels * labels + 16.0 * labels + 120; }
// In nanoseconds, roughly, but counted and not timed so that answers repeat.
double link_work(int labels) { return 4.0 * labels * labels + 50; }
double triple_work(int labels) { return (labels + 4.0) * labels * labels / 4 + 25; }

/// out(r, c) = the least of left(r, m) + right(m, c). `left` is read with these strides.
template <int Labels>
void min_plus(int labels, const double* left, int row_stride, int middle_stride,
              const double* __restrict right, double* __restrict out) {
  const Index count = Labels > 0 ? Labels : labels;
  for (Index r = 0; r < count; ++r, out += count) {
    for (Index c = 0; c < count; ++c) out[c] = left[r * row_stride] + right[c];
    for (Index m = 1; m < count; ++m) {
      const double step = left[r * row_stride + m * middle_stride];
      for (Index c = 0; c < count; ++c) {
        const double sum = step + right[m * count + c];
        out[c] = out[c] < sum ? out[c] : sum;
      }
    }
  }
}

/// The least that the other two sides of a triple add to each entry of this one. The sides are
/// those of the nodes (i, j), (i, k) and (j, k). `out` has room for two tables.
template <int Labels>
void least_around(int labels, const std::array<const double*, 3>& sides, int place, double* out) {
  if (place == 1) return min_plus<Labels>(labels, sides[0], labels, 1, sides[2], out);
  if (place == 2) return min_plus<Labels>(labels, sides[0], 1, labels, sides[1], out);
  const Index count = Labels > 0 ? Labels : labels;
  double* turned = out + count * count;
  for (Index b = 0; b < count; ++b)
    for (Index c = 0; c < count; ++c) turned[c * count + b] = sides[2][b * count + c];
  min_plus<Labels>(labels, sides[1], labels, 1, turned, out);
}

/// The minima of a table's rows if `place` is 0, and else of its columns.
template <int Labels>
void least_for_each(int labels, const double* table, int place, double* __restrict out) {
  const Index count = Labels > 0 ? Labels : labels;
  std::fill_n(out, count, kInfinity);
  for (Index a = 0; a < count; ++a, table += count) {
    if (place == 0) {
      for (Index b = 0; b < count; ++b) out[a] = std::min(out[a], table[b]);
    } else {
      for (Index b = 0; b < count; ++b) out[b] = out[b] < table[b] ? out[b] : table[b];
    }
  }
}

/// Takes an amount from each row if `place` is 0, and else from each column.
template <int Labels>
void take_from_each(int labels, const double* __restrict amounts, int place,
                    double* __restrict table) {
  const Index count = Labels > 0 ? Labels : labels;
  for (Index a = 0; a < count; ++a, table += count)
    for (Index b = 0; b < count; ++b) table[b] -= amounts[place == 0 ? a : b];
}

}  // namespace

bool Clusters::can_afford(const Field& field, double work) {
  constexpr double kFewestPasses = 100;
  const double bytes = link_bytes(field.labels()) * field.edges();
  return 2 * bytes <= kMostClusterBytes && has_memory(2 * bytes) &&
         kFewestPasses * link_work(field.labels()) * field.edges() <= work;
}

Clusters::Clusters(const Field& field, double upper_bound)
    : field_(field),
      labels_(field.labels()),
      area_(Index{labels_} * labels_),
      cap_(field.relaxation_cap(upper_bound)),
      ends_(field.nodes()),
      own_costs_(field.unary(0), field.unary(field.nodes())),
      scratch_(2 * area_ + labels_) {
  for (Index i = 0; i < field.nodes(); ++i) {
    auto costs = Eigen::ArrayXd::Map(&own_costs_[i * labels_], labels_);
    costs = (costs - costs.minCoeff()).min(cap_);
  }
  link_numbers_.reserve(field.edges());
  auto heights = Eigen::ArrayXd::Map(scratch_.data(), area_);
  for (int e = 0; e < field.edges(); ++e) {
    const Incidence::End end{0, 2 * e + (field.tail(e) < field.head(e) ? 0 : 1)};
    for (int k = 0; k < area_; ++k) heights[k] = field.cost(end, k / labels_, k % labels_);
    const int link = link_between(std::min(field.tail(e), field.head(e)),
                                  std::max(field.tail(e), field.head(e)));
    Eigen::ArrayXd::Map(own_table(link), area_) += (heights - heights.minCoeff()).min(cap_);
  }
  node_costs_ = own_costs_;
  tables_ = own_tables_;
}

int Clusters::link_between(int i, int j) {
  const auto [entry, is_new] =
      link_numbers_.try_emplace(std::uint64_t{1} * i << 32 | j, links_.size());
  if (!is_new) return entry->second;
  links_.push_back({{i, j}, {}});
  ends_[i].push_back(2 * entry->second);
  ends_[j].push_back(2 * entry->second + 1);
  for (std::vector<double>* tables : {&own_tables_, &tables_, &beliefs_})
    tables->resize(links_.size() * area_);
  taken_.resize(2 * links_.size() * labels_);
  return entry->second;
}

bool Clusters::add_triple(std::array<int, 3> nodes) {
  std::sort(nodes.begin(), nodes.end());
  const auto [i, j, k] = nodes;
  const double bytes = link_bytes(labels_) * static_cast<double>(links_.size()) +
                       8.0 * static_cast<double>(sides_.size());
  if (i == j || j == k || 2 * bytes > kMostClusterBytes) return false;
  const std::array<int, 3> links{link_between(i, j), link_between(i, k), link_between(j, k)};
  if (!triple_keys_.insert(std::uint64_t{1} * links[0] << 32 | k).second) return false;
  const auto first = static_cast<int>(length(sides_) / area_);
  for (int place = 0; place < 3; ++place) links_[links[place]].sides.push_back(first + place);
  sides_.resize(sides_.size() + 3 * area_);
  return true;
}

template <int Labels>
void Clusters::update_node(int node, bool is_forward) {
  const int labels = Labels > 0 ? Labels : labels_;
  double *costs = node_costs(node), *amounts = scratch_.data();
  const auto take = [&](int end) {
    take_from_each<Labels>(labels, amounts, end % 2, table(end / 2));
    for (int a = 0; a < labels; ++a) taken(end)[a] += amounts[a];
  };
  int onward = 0;
  for (const int end : ends_[node]) {
    onward += (end % 2 == 0) == is_forward ? 1 : 0;
    least_for_each<Labels>(labels, table(end / 2), end % 2, amounts);
    for (int a = 0; a < labels; ++a) costs[a] += amounts[a];
    take(end);
  }
  if (onward == 0) return;
  const double share = 1.0 / std::max(onward, static_cast<int>(ends_[node].size()) - onward);
  for (int a = 0; a < labels; ++a) {
    amounts[a] = -share * costs[a];
    costs[a] += onward * amounts[a];
  }
  for (const int end : ends_[node])
    if ((end % 2 == 0) == is_forward) take(end);
}

template <int Labels>
void Clusters::update_link(int link, bool is_forward) {
  const int labels = Labels > 0 ? Labels : labels_;
  const Index area = Index{labels} * labels;
  const int first = is_forward ? 0 : 2, last = 2 - first;
  double *own = table(link), *around = scratch_.data();
  int onward = 0, behind = 0;
  for (const int number : links_[link].sides) {
    const int place = number % 3;
    onward += place != last ? 1 : 0;
    if (place == first) continue;
    ++behind;
    const double* triple = side(number - place);
    least_around<Labels>(labels, {triple, triple + area, triple + 2 * area}, place, around);
    double* held = side(number);
    for (Index k = 0; k < area; ++k) {
      own[k] += held[k] + around[k];
      held[k] = -around[k];
    }
  }
  std::copy_n(own, area, belief(link));
  constexpr double kKept = 0.1;  // of a triple's share, for the link's nodes
  const double share = 1.0 / (std::max(onward, behind) + kKept);
  for (const int number : links_[link].sides) {
    if (number % 3 == last) continue;
    double* held = side(number);
    for (Index k = 0; k < area; ++k) held[k] += share * own[k];
  }
  for (Index k = 0; k < area && onward > 0; ++k) own[k] *= 1 - share * onward;
}

// A node's links to later nodes follow it, in increasing order.
template <int Labels>
void Clusters::pass(bool is_forward, Executor& executor) {
  for (int k = 0; k < field_.nodes(); ++k) {
    if (k % 64 == 0 || labels_ > 8) executor.poll();
    const int node = is_forward ? k : field_.nodes() - 1 - k;
    const std::vector<int>& ends = ends_[node];
    if (is_forward) update_node<Labels>(node, true);
    for (Index n = 0; n < length(ends); ++n) {
      const int end = ends[is_forward ? n : length(ends) - 1 - n];
      if (end % 2 == 0) update_link<Labels>(end / 2, is_forward);
    }
    if (!is_forward) update_node<Labels>(node, false);
  }
}

void Clusters::sweep(Executor& executor) {
  for (const bool is_forward : {true, false})
    labels_ == 2 ? pass<2>(is_forward, executor) : pass<0>(is_forward, executor);
  work_ += 2 * link_work(labels_) * static_cast<double>(links_.size()) +
           4 * triple_work(labels_) * static_cast<double>(triple_keys_.size());
}

double Clusters::bound() {
  CompensatedSum height;
  double size = 0;
  const auto as_array = [](double* values, Index count) {
    return Eigen::ArrayXd::Map(values, count);
  };
  for (Index i = 0; i < field_.nodes(); ++i) {
    auto costs = as_array(node_costs(i), labels_);
    costs = as_array(&own_costs_[i * labels_], labels_);
    for (const int end : ends_[i]) {
      costs += as_array(taken(end), labels_);
      size += costs.abs().maxCoeff();
    }
    height += costs.minCoeff();
  }
  for (Index link = 0; link < length(links_); ++link) {
    auto costs = as_array(table(link), area_);
    costs = as_array(own_table(link), area_);
    for (const int place : {0, 1}) {
      take_from_each<0>(labels_, taken(2 * link + place), place, table(link));
      size += costs.abs().maxCoeff();
    }
    for (const int number : links_[link].sides) {
      costs -= as_array(side(number), area_);
      size += costs.abs().maxCoeff() + 2 * as_array(side(number), area_).abs().maxCoeff();
    }
    height += costs.minCoeff();
  }
  for (Index first = 0; first * area_ < length(sides_); first += 3) {
    least_around<0>(labels_, {side(first), side(first + 1), side(first + 2)}, 2, scratch_.data());
    height += (as_array(side(first + 2), area_) + as_array(scratch_.data(), area_)).minCoeff();
  }
  return field_.floor() + (height.value() - kRoundoff * size);
}

Labels Clusters::labelling() const {
  Labels x(field_.nodes());
  std::vector<double> costs(labels_), least(labels_);
  for (int i = 0; i < field_.nodes(); ++i) {
    for (int a = 0; a < labels_; ++a)
      costs[a] = field_.unary(i)[a] < kInfinity ? node_costs_[Index{i} * labels_ + a] : kInfinity;
    for (const int end : ends_[i]) {
      const double* own = &beliefs_[end / 2 * area_];
      if (end % 2 == 0) least_for_each<0>(labels_, own, 0, least.data());
      const double* row =
          end % 2 == 0 ? least.data() : own + Index{x[links_[end / 2].nodes[0]]} * labels_;
      for (int a = 0; a < labels_; ++a) costs[a] += row[a];
    }
    x[i] = static_cast<int>(std::min_element(costs.begin(), costs.end()) - costs.begin());
  }
  return x;
}

// A label's excess in its node, and in each of that node's links, adds to the bound.
void Clusters::rule_out_labels(double energy, Domains& domains) {
  const double gap = energy - field_.safe_bound(bound()) + field_.grain();
  std::vector<double> excesses(labels_), gathered(area_);
  auto least = Eigen::ArrayXd::Map(scratch_.data(), labels_),
       excess = Eigen::ArrayXd::Map(excesses.data(), labels_);
  for (int i = 0; i < field_.nodes(); ++i) {
    least = Eigen::ArrayXd::Map(node_costs(i), labels_);
    excess = least - least.minCoeff();
    for (const int end : ends_[i]) {
      // A triple has two links at this node, and is counted with the first.
      auto sum = Eigen::ArrayXd::Map(gathered.data(), area_);
      sum = Eigen::ArrayXd::Map(table(end / 2), area_);
      double held = sum.minCoeff();
      for (const int number : links_[end / 2].sides) {
        const int place = number % 3;
        if (place == 2 || (place == 1 && end % 2 == 0)) continue;
        const double* triple = side(number - place);
        least_around<0>(labels_, {triple, triple + area_, triple + 2 * area_}, place,
                        scratch_.data());
        const auto own =
            Eigen::ArrayXd::Map(side(number), area_) + Eigen::ArrayXd::Map(scratch_.data(), area_);
        held += own.minCoeff();
        sum += own;
      }
      least_for_each<0>(labels_, gathered.data(), end % 2, scratch_.data());
      excess += least - held;
    }
    for (int a = 0; a < labels_; ++a)
      if (excess[a] > gap) domains.remove(i, a);
  }
}

// The bound can rise by the least sum of a triangle's three beliefs, less the sum of their least.
Index Clusters::add_best_triangles(Index most, Executor& executor) {
  std::vector<double> minima(links_.size());
  for (Index link = 0; link < length(links_); ++link)
    minima[link] = Vector::Map(belief(link), area_).minCoeff();
  std::vector<std::pair<double, std::array<int, 3>>> gains;
  std::vector<int> link_to(field_.nodes(), -1);
  // A large dense graph has too many, so each search goes on where the last one stopped.
  constexpr Index kLooksALink = 128;
  for (Index count = 0, looks = 0; count < field_.nodes() && looks < kLooksALink * length(links_);
       ++count) {
    if (count % 64 == 0 || labels_ > 8) executor.poll();
    const int i = std::exchange(next_corner_, (next_corner_ + 1) % field_.nodes());
    for (const int end : ends_[i])
      if (end % 2 == 0) link_to[links_[end / 2].nodes[1]] = end / 2;
    for (const int end : ends_[i]) {
      const int ij = end / 2, j = links_[ij].nodes[1];
      for (Index n = 0; end % 2 == 0 && n < length(ends_[j]); ++n, ++looks) {
        const int jk = ends_[j][n] / 2, k = links_[jk].nodes[1], ik = link_to[k];
        if (ends_[j][n] % 2 == 1 || ik < 0 ||
            triple_keys_.count(std::uint64_t{1} * ij << 32 | k) > 0)
          continue;
        least_around<0>(labels_, {belief(ij), belief(ik), belief(jk)}, 2, scratch_.data());
        const double joint =
            (Vector::Map(belief(jk), area_) + Vector::Map(scratch_.data(), area_)).minCoeff();
        const double gain = joint - (minima[ij] + minima[ik] + minima[jk]);
        if (gain > 0) gains.push_back({-gain, {i, j, k}});
        work_ += triple_work(labels_);
      }
    }
    for (const int end : ends_[i]) link_to[links_[end / 2].nodes[1]] = -1;
  }
  most = std::min(most, length(gains));
  std::partial_sort(gains.begin(), gains.begin() + most, gains.end());
  return std::count_if(gains.begin(), gains.begin() + most,
                       [&](const auto& one) { return add_triple(one.second); });
}

bool Clusters::add_frustrated_cycles(Executor& executor) {
  const Index most = length(links_);
  Index added = add_best_triangles(most, executor);
  std::vector<int> ends;
  for (const Link& link : links_) ends.insert(ends.end(), link.nodes.begin(), link.nodes.end());
  const std::vector<std::vector<int>> cycles = frustrated_cycles(
      {field_.nodes(), length(links_), ends.data()}, labels_, beliefs_.data(), most, executor);
  work_ += 20 * link_work(labels_) * static_cast<double>(links_.size());
  for (const std::vector<int>& cycle : cycles)
    for (Index k = 2; k < length(cycle); ++k)
      added += add_triple({cycle[0], cycle[k - 1], cycle[k]}) ? 1 : 0;
  for (std::vector<int>& own : ends_) {
    std::sort(own.begin(), own.end(),
              [&](int a, int b) { return links_[a / 2].nodes < links_[b / 2].nodes; });
  }
  return added > 0;
}

}  // namespace graphopt::detail
