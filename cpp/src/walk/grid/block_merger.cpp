#include "walk/grid/block_merger.hpp"

#include "graphopt/base/matrix.hpp"

namespace graphopt::detail {

BlockMerger::BlockMerger(const Board& board)
    : board_(board), full_(extents(board)), steps_{full_[1] * full_[2], full_[2], 1} {
  for (int i = 0; i < kMostPixels; ++i) {
    centrality_[i] = 1;
    for (int axis = 0; axis < 3; ++axis) {
      constexpr std::array<float, 4> kAlongSide{1, 1.5, 1.3, 1};
      centrality_[i] *= kAlongSide[i / steps_[axis] % full_[axis] % 4];
    }
  }
}

void BlockMerger::merge(const Grid::Triple& corner, int* members, int& next,
                        std::vector<Patch>& patches) {
  // Just enough for an even patch of side 4. More makes the coarse level cheaper, and the
  // iterations many more.
  const float slowest = board_.degree() == 4 ? 14 : 17.2F;
  load(corner);
  Grid::Triple box{1, 1, 1};
  for (Index side = 1; side < full_[2]; side *= 2) {
    for (int axis = 2; axis >= 0; --axis) {
      if (side >= extent_[axis]) continue;
      // A loose pair would use up what a larger patch needs.
      close_seams(axis, box, side == 1 ? slowest / 2 : slowest);
      box[axis] *= 2;
    }
  }
  list(members, next, patches);
}

template <class Visit>
void BlockMerger::for_pixels(const Visit& visit) const {
  for (Index z = 0; z < extent_[0]; ++z) {
    for (Index y = 0; y < extent_[1]; ++y) {
      const Index place = origin_ + z * board_.strides()[0] + y * board_.strides()[1];
      const Index local = z * steps_[0] + y * steps_[1];
      for (Index x = 0; x < extent_[2]; ++x) visit(static_cast<int>(local + x), place + x);
    }
  }
}

void BlockMerger::load(const Grid::Triple& corner) {
  origin_ = 0;
  for (int axis = 0; axis < 3; ++axis) {
    extent_[axis] = std::min(full_[axis], board_.shape()[axis] - corner[axis]);
    origin_ += corner[axis] * board_.strides()[axis];
  }
  const bool is_flat = board_.degree() == 4;
  parent_.fill(kFixed);
  for_pixels([&](int i, Index place) {
    const float inverse_degree =
        board_.stencil(static_cast<int>(place & 1)).inverse_degree[place >> 1];
    parent_[i] = inverse_degree > 0 ? i : kFixed;
    parts_[i] = {inverse_degree > 0 ? 1 / inverse_degree : 0, {}};
    appeal_[i] = parts_[i].mass * centrality_[i];
    offsets_[i] = 0;
    weights_[0][i] = board_.weight_after(place, 0);
    if (!is_flat) weights_[1][i] = board_.weight_after(place, 1);
    weights_[2][i] = board_.weight_after(place, 2);
  });
}

/// Also adds the pixel's resistance to the middle of its part.
inline int BlockMerger::root(int i, float& resistance) {
  float below = 0;
  int top = i;
  for (; parent_[top] != top; top = parent_[top]) below += offsets_[top];
  if (top != i) offsets_[i] = below;
  resistance += below + offsets_[top];
  return parent_[i] = top;
}

inline int BlockMerger::root(int i) {
  float unused = 0;
  return root(i, unused);
}

inline void BlockMerger::note_edge(int i, int axis, int& count) {
  float inside = 0;
  const int first = root(i, inside), second = root(i + static_cast<int>(steps_[axis]), inside);
  int k = count - 1;
  while (k >= 0 && (links_[k].first != first || links_[k].second != second)) --k;
  if (k < 0) links_[k = count++] = {first, second, 0};
  links_[k].conductance += weights_[axis][i] / (1 + weights_[axis][i] * inside);
}

inline void BlockMerger::try_merge(const Link& link, int axis, float limit) {
  constexpr float kCarried = 0.3F;  // the conductance has already counted the rest
  const int first = root(link.first), second = root(link.second);
  if (first == second || first == kFixed || second == kFixed) return;
  const Part &a = parts_[first], &b = parts_[second];
  Part merged{a.mass + b.mass, {}};
  for (int k = 0; k < 3; ++k) merged.slowness[k] = std::max(a.slowness[k], b.slowness[k]);
  const float share = a.mass / merged.mass, rest = b.mass / merged.mass;
  const float between = 1 / link.conductance, across = share * b.mass * between;
  float& slowness = merged.slowness[axis];
  slowness = std::max(across, slowness) + kCarried * std::min(across, slowness);
  if (!(slowness <= limit)) return;
  parts_[first] = merged;
  offsets_[first] += rest * rest * between;
  offsets_[second] += share * share * between - offsets_[first];
  parent_[second] = first;
}

/// Between the boxes of this shape that are paired along the axis.
void BlockMerger::close_seams(int axis, const Grid::Triple& box, float limit) {
  const int u = axis == 0 ? 1 : 0, v = axis == 2 ? 1 : 2;
  for (Index along = box[axis] - 1; along + 1 < extent_[axis]; along += 2 * box[axis]) {
    for (Index a = 0; a < extent_[u]; a += box[u]) {
      for (Index b = 0; b < extent_[v]; b += box[v]) {
        int count = 0;
        for (Index i = a; i < std::min(a + box[u], extent_[u]); ++i) {
          const Index line = along * steps_[axis] + i * steps_[u];
          for (Index j = b; j < std::min(b + box[v], extent_[v]); ++j)
            note_edge(static_cast<int>(line + j * steps_[v]), axis, count);
        }
        for (int k = 0; k < count; ++k) try_merge(links_[k], axis, limit);
      }
    }
  }
}

void BlockMerger::list(int* members, int& next, std::vector<Patch>& patches) {
  std::array<int, kMostPixels + 1> sizes{}, cursors{};
  for_pixels([&](int i, Index /*place*/) { ++sizes[root(i)]; });
  const auto degree = static_cast<float>(board_.degree());
  for_pixels([&](int i, Index place) {
    if (parent_[i] != i) return;
    if (sizes[i] == 1 && (place & 1) == kRed) {
      parent_[i] = kFixed;
      return;
    }
    const auto size = static_cast<float>(sizes[i]);
    const float side = degree == 4 ? std::sqrt(size) : std::cbrt(size);
    cursors[i] = next;
    next += sizes[i];
    patches.push_back({cursors[i], next, (side - 1) / 2 * side * degree / parts_[i].mass});
  });
  for_pixels([&](int i, Index place) {
    if (parent_[i] != kFixed) members[cursors[parent_[i]]++] = static_cast<int>(place);
  });
}

// Bellman and Ford's rounds, on all the patches of the block at once.
void BlockMerger::find_depths(const std::array<Field<float>, 2>& depths) {
  using Values = Eigen::Array<float, Eigen::Dynamic, 1, 0, kMostPixels>;
  constexpr float kFar = std::numeric_limits<float>::infinity();
  const Index size = full_[0] * steps_[0];
  std::array<int, kMostPixels> hubs;
  std::copy_n(parent_.begin(), size, hubs.begin());
  for (int i = 0; i < size; ++i) {
    if (parent_[i] == kFixed) continue;
    int& hub = hubs[parent_[i]];
    hub = appeal_[i] > appeal_[hub] ? i : hub;
  }
  Values depth(size), before(size), reached(size);
  for (int i = 0; i < size; ++i) depth[i] = parent_[i] == kFixed || hubs[i] == i ? 0 : kFar;
  for (int i = 0; i < size; ++i)
    if (parent_[i] == i && hubs[i] != i) depth[hubs[i]] = 0;

  std::array<Values, 3> lengths;
  for (int axis = 0; axis < 3; ++axis) {
    const Index step = steps_[axis], count = extent_[axis] > 1 ? size - step : 0;
    Values& length = lengths[axis] = Values::Map(weights_[axis].data(), count).inverse();
    for (Index i = 0; i < count; ++i)
      length[i] = parent_[i] == parent_[i + step] ? length[i] : kFar;
    // The next number after the end of a line, or of a plane, is no neighbour.
    for (Index end = step * full_[axis]; end <= count; end += step * full_[axis])
      length.segment(end - step, step) = kFar;
  }
  do {
    before = depth;
    for (const Values& length : lengths) {
      const Index count = length.size();
      reached = depth.head(count) + length;
      depth.tail(count) = depth.tail(count).min(reached);
      depth.head(count) = depth.head(count).min(depth.tail(count) + length);
    }
  } while ((2 * depth < before).any());
  for_pixels([&](int i, Index place) { depths[place & 1][place >> 1] = depth[i]; });
}

}  // namespace graphopt::detail
