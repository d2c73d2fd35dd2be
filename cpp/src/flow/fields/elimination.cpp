// A table's slowest index is that of its earliest position, which is the next to be eliminated.
#include "flow/fields/elimination.hpp"

#include "base/memory.hpp"

namespace graphopt::detail {
namespace {

class Eliminator {
 public:
  Eliminator(const Field& field, const Incidence& incidence, const EliminationOrder& order,
             Executor& executor)
      : field_(field),
        incidence_(incidence),
        order_(order),
        executor_(executor),
        tables_(field.nodes()),
        first_child_(field.nodes(), -1),
        next_child_(field.nodes()),
        choice_starts_{0},
        label_starts_{0},
        place_in_scope_(field.nodes()),
        scratch_(executor),
        bytes_(field.labels() > 256 ? 2 : 1),
        shrink_(kRoundoff * (2 + 2 * std::sqrt(1.0 + field.nodes() + field.edges()))) {
    for (int p = 0; p < field.nodes(); ++p) {
      Index entries = 1;
      for (int k = 0; k < width(p); ++k) entries *= order.sizes[scope(p)[k]];
      choice_starts_.push_back(choice_starts_.back() + entries);
      for (int a = 0; a < field.labels(); ++a)
        if (field.unary(order.nodes[p])[a] < kInfinity) allowed_.push_back(a);
      label_starts_.push_back(length(allowed_));
    }
    choices_ = Buffer<std::uint8_t>(bytes_ * choice_starts_.back());
  }

  Eliminated run() {
    CompensatedSum least;
    for (int p = 0; p < field_.nodes(); ++p) {
      if (p % 256 == 0) executor_.poll();
      eliminate(p);
      if (width(p) == 0) least += tables_[p][0];
    }
    if (least.value() == kInfinity) refuse_contradiction();
    std::vector<int> chosen(field_.nodes());
    Labels x(field_.nodes());
    for (int p = field_.nodes() - 1; p >= 0; --p) {
      Index entry = 0;
      for (int k = 0; k < width(p); ++k)
        entry = entry * order_.sizes[scope(p)[k]] + chosen[scope(p)[k]];
      for (int byte = 0; byte < bytes_; ++byte) chosen[p] += choices(p, byte)[entry] << (8 * byte);
      x[order_.nodes[p]] = label(p, chosen[p]);
    }
    return {x, least.value()};
  }

 private:
  static constexpr Index kMostInner = 1024;

  /// An earlier node's table, as this one's entries read it.
  struct Child {
    const double* values;
    std::vector<Index> strides;  // for each place in the scope, and then for the node itself
    std::vector<int> offsets;    // for each inner entry
    bool is_contiguous;
  };

  /// An edge to one of the outer positions.
  struct OuterEdge {
    Incidence::End end;
    int place;
  };

  struct Scratch {
    std::vector<double> row, choice;
    std::vector<int> digits;
  };

  const int* scope(int p) const { return order_.scopes.data() + order_.scope_starts[p]; }
  int width(int p) const {
    return static_cast<int>(order_.scope_starts[p + 1] - order_.scope_starts[p]);
  }
  int label(int p, int k) const { return allowed_[label_starts_[p] + k]; }
  std::uint8_t* choices(int p, int byte) {
    return choices_.data() + byte * choice_starts_.back() + choice_starts_[p];
  }

  /// Every sum of these is then below the true one, however it is rounded.
  double lowered(double cost) const { return cost * (cost > 0 ? 1 - shrink_ : 1 + shrink_); }

  /// The last places of the scope are inner, and are taken a vector at a time.
  void eliminate(int p) {
    outer_places_ = width(p);
    inner_ = 1;
    while (outer_places_ > 0 &&
           (inner_ == 1 || inner_ * order_.sizes[scope(p)[outer_places_ - 1]] <= kMostInner))
      inner_ *= order_.sizes[scope(p)[--outer_places_]];
    for (int k = 0; k < width(p); ++k) place_in_scope_[scope(p)[k]] = k;
    gather_own_costs(p);
    children_count_ = 0;
    for (int child = first_child_[p]; child >= 0; child = next_child_[child]) add_child(p, child);

    const Index entries = choice_starts_[p + 1] - choice_starts_[p];
    tables_[p] = Buffer<double>(entries);
    const Index grain = 1 + (1 << 17) / (inner_ * order_.sizes[p]);
    executor_.for_ranges(entries / inner_, grain, [&](Index begin, Index end, int thread) {
      if (end - begin == grain) executor_.poll();
      for (Index block = begin; block < end; ++block) fill_block(p, block, scratch_[thread]);
    });
    for (int child = first_child_[p]; child >= 0; child = next_child_[child]) tables_[child] = {};
    if (width(p) > 0) next_child_[p] = std::exchange(first_child_[scope(p)[0]], p);
  }

  /// The unary costs and the edges to inner places, by own label and inner entry.
  void gather_own_costs(int p) {
    const int node = order_.nodes[p], count = order_.sizes[p];
    own_.resize(count * inner_);
    for (int a = 0; a < count; ++a)
      std::fill_n(&own_[a * inner_], inner_, lowered(field_.unary(node)[label(p, a)]));
    outer_edges_.clear();
    for (const Incidence::End end : incidence_.of(node)) {
      const int q = order_.positions[end.other], place = place_in_scope_[q];
      if (q < p) continue;
      if (place < outer_places_) {
        outer_edges_.push_back({end, place});
        continue;
      }
      Index run = 1;
      for (int k = place + 1; k < width(p); ++k) run *= order_.sizes[scope(p)[k]];
      for (int a = 0; a < count; ++a) {
        for (int b = 0; b < order_.sizes[q]; ++b) {
          const double cost = lowered(field_.cost(end, label(p, a), label(q, b)));
          for (Index start = b * run; start < inner_; start += run * order_.sizes[q])
            for (Index k = start; k < start + run; ++k) own_[a * inner_ + k] += cost;
        }
      }
    }
  }

  void add_child(int p, int earlier) {
    children_.resize(std::max<Index>(length(children_), ++children_count_));
    Child& child = children_[children_count_ - 1];
    child.values = tables_[earlier].data();
    child.strides.assign(width(p) + 1, 0);
    Index stride = 1;
    for (int k = width(earlier) - 1; k >= 0; --k) {
      const int q = scope(earlier)[k];
      child.strides[k == 0 ? width(p) : place_in_scope_[q]] = stride;
      stride *= order_.sizes[q];
    }
    child.offsets.assign(inner_, 0);
    Index known = 1;
    for (int place = width(p) - 1; place >= outer_places_; --place) {
      const Index count = known * order_.sizes[scope(p)[place]];
      for (Index k = known; k < count; ++k)
        child.offsets[k] = child.offsets[k - known] + static_cast<int>(child.strides[place]);
      known = count;
    }
    child.is_contiguous = child.offsets.back() == inner_ - 1;
  }

  void fill_block(int p, Index block, Scratch& scratch) {
    const Index inner = inner_;
    scratch.digits.resize(outer_places_);
    for (Index place = outer_places_ - 1, rest = block; place >= 0; --place) {
      scratch.digits[place] = static_cast<int>(rest % order_.sizes[scope(p)[place]]);
      rest /= order_.sizes[scope(p)[place]];
    }
    scratch.row.resize(inner);
    scratch.choice.assign(inner, 0);
    double* __restrict row = scratch.row.data();
    double* __restrict choice = scratch.choice.data();
    double* __restrict least = tables_[p].data() + block * inner;
    std::fill_n(least, inner, kInfinity);
    for (int a = 0; a < order_.sizes[p]; ++a) {
      double shared = 0;
      for (const auto& [end, place] : outer_edges_)
        shared +=
            lowered(field_.cost(end, label(p, a), label(scope(p)[place], scratch.digits[place])));
      if (shared == kInfinity) continue;
      const double* own = &own_[a * inner];
      for (Index k = 0; k < inner; ++k) row[k] = own[k] + shared;
      for (Index c = 0; c < children_count_; ++c) {
        const Child& child = children_[c];
        const double* values = child.values + a * child.strides.back();
        for (int place = 0; place < outer_places_; ++place)
          values += scratch.digits[place] * child.strides[place];
        const int* offsets = child.offsets.data();
        if (child.is_contiguous) {
          for (Index k = 0; k < inner; ++k) row[k] += values[k];
        } else {
          for (Index k = 0; k < inner; ++k) row[k] += values[offsets[k]];
        }
      }
      // Labels come in increasing order, so the last that gains is the largest.
      for (Index k = 0; k < inner; ++k) {
        const double gaining = row[k] < least[k] ? a : 0;
        choice[k] = choice[k] > gaining ? choice[k] : gaining;
        least[k] = row[k] < least[k] ? row[k] : least[k];
      }
    }
    for (int byte = 0; byte < bytes_; ++byte) {
      std::uint8_t* __restrict out = choices(p, byte) + block * inner;
      for (Index k = 0; k < inner; ++k)
        out[k] = static_cast<std::uint8_t>(static_cast<int>(choice[k]) >> (8 * byte));
    }
  }

  const Field& field_;
  const Incidence& incidence_;
  const EliminationOrder& order_;
  Executor& executor_;
  // By position:
  std::vector<Buffer<double>> tables_;
  std::vector<int> first_child_, next_child_;
  std::vector<Index> choice_starts_, label_starts_;
  std::vector<int> place_in_scope_;
  PerThread<Scratch> scratch_;
  int bytes_;  // of a choice
  double shrink_;
  Buffer<std::uint8_t> choices_;
  std::vector<int> allowed_;
  // Of the node that is being eliminated:
  int outer_places_ = 0;
  Index inner_ = 1, children_count_ = 0;
  std::vector<double> own_;
  std::vector<OuterEdge> outer_edges_;
  std::vector<Child> children_;
};

}  // namespace

Eliminated minimize_by_elimination(const Field& field, const Incidence& incidence,
                                   const EliminationOrder& order, Executor& executor) {
  return Eliminator(field, incidence, order, executor).run();
}

}  // namespace graphopt::detail
