#include "base/rough_products.hpp"

#include <array>
#include <cstring>

#include "base/shortlist.hpp"
#include "base/vector_kernels.hpp"

namespace graphopt::detail {
namespace {

constexpr double kWholeUnit = 32767;

}  // namespace

RoughColumns::RoughColumns(const MatrixView& columns, const Vector& scales, Executor& executor,
                           bool wants_sieve)
    : executor_(executor),
      size_(checked_int(columns.cols(), "columns")),
      depth_(checked_int((columns.rows() + 1) / 2, "rows")),
      panels_(Index{padded(size_)} * depth_),
      scales_(scales),
      panel_scales_(padded(size_) / kPad) {
  require(columns.rows() < 500000000,
          "too many rows: ", columns.rows());  // or a sum could overflow
  Vector errors = Vector::Zero(size_);
  executor.for_each(panel_scales_.size(), [&](Index k, int /*thread*/) {
    executor.poll();
    std::vector<std::int16_t> rounded(Index{2} * depth_ * kPad);
    const Index count = std::min<Index>(kPad, size_ - k * kPad);
    for (Index c = 0; c < count; ++c) {
      const Index j = k * kPad + c;
      double squares = 0;
      for (Index row = 0; row < columns.rows(); ++row) {
        const double exact = kWholeUnit * columns(row, j);
        const auto whole = static_cast<std::int16_t>(exact + std::copysign(0.5, exact));
        rounded[(row / 2 * kPad + c) * 2 + row % 2] = whole;
        squares += (exact - whole) * (exact - whole);
      }
      errors[j] = std::sqrt(squares) / kWholeUnit;
    }
    std::memcpy(panels_.data() + k * depth_ * kPad, rounded.data(), 2 * rounded.size());
    panel_scales_[k] = scales.segment(k * kPad, count).maxCoeff();
  });
  margin_ = errors.maxCoeff() * (2 + errors.maxCoeff()) + 1e-9;
  if (wants_sieve && ByteColumns::suit(columns.rows()))
    bytes_ = std::make_unique<ByteColumns>(columns, executor);
}

/// Panels [first, last) against one other.
void RoughColumns::scan(Index first, Index last, Index other, int split, double threshold,
                        std::vector<SymmetricEntry>& found) const {
  const auto multiply = kernels_in_use().panel_products;
  constexpr double kInverse = 1 / (kWholeUnit * kWholeUnit);
  alignas(64) std::array<int, std::size_t{kPad} * kPad> products;
  // The sieve costs half a panel, so it is dropped where it lets more through than it stops.
  int credit = bytes_ ? 2 : 0;
  std::array<double, 2> bounds{};
  for (Index own = first; own < std::min(last, other + 1); ++own) {
    const double least =
        (threshold / (panel_scales_[own] * panel_scales_[other]) - margin_) / kInverse;
    if (credit > 0) {
      if ((own - first) % 2 == 0) bounds = bytes_->bounds(own, other);
      const bool is_small = bounds[(own - first) % 2] + margin_ <= least * kInverse;
      credit += is_small ? 1 : -1;
      if (is_small) continue;
    }
    const int largest = multiply(depth_, panel(other), panel(own), products.data());
    if (largest <= least) continue;
    for (int k = 0; k < kPad * kPad; ++k) {
      if (std::abs(products[k]) <= least) continue;
      const auto i = static_cast<int>(own * kPad + k / kPad),
                 j = static_cast<int>(other * kPad + k % kPad);
      if (i >= j || j >= size_ || (split > 0 && (i >= split || j < split))) continue;
      const double bound = (std::abs(products[k]) * kInverse + margin_) * scales_[i] * scales_[j];
      if (bound > threshold) found.push_back({i, j, bound});
    }
  }
}

void RoughColumns::for_large_products(
    int split, const std::function<double()>& threshold,
    const std::function<void(const std::vector<SymmetricEntry>&)>& visit,
    const std::function<void(double)>& after_strip) const {
  // A strip stays in a core's cache, and a batch bounds the pairs that wait to be visited.
  constexpr Index kStrip = 16, kTile = 16;
  const Index panels = panel_scales_.size(), rows = split > 0 ? padded(split) / kPad : panels;
  const Index batch = kTile * 32 * executor_.threads();
  std::vector<std::vector<SymmetricEntry>> found(batch / kTile);
  for (Index first = 0; first < rows; first += kStrip) {
    const Index last = std::min(first + kStrip, rows);
    for (Index start = split > 0 ? split / kPad : first; start < panels; start += batch) {
      const double least = threshold();
      executor_.for_ranges(std::min(batch, panels - start), kTile,
                           [&](Index begin, Index end, int /*thread*/) {
                             for (Index other = start + begin; other < start + end; ++other) {
                               executor_.poll();
                               scan(first, last, other, split, least, found[begin / kTile]);
                             }
                           });
      for (std::vector<SymmetricEntry>& some : found) {
        visit(some);
        some.clear();
      }
    }
    const double share = split > 0 ? 1.0 * last / rows : 1 - std::pow(1 - 1.0 * last / rows, 2);
    executor_.report({"tiles", std::lround(1000 * share), 1000});
    after_strip(share);
  }
}

std::vector<std::vector<int>> RoughColumns::contenders(const RoughColumns& queries,
                                                       const std::vector<Index>& counts) const {
  const auto multiply = kernels_in_use().panel_products;
  const double slack =
      2 * std::max(margin_, queries.margin_) * kWholeUnit * kWholeUnit * panel_scales_.maxCoeff();
  std::vector<std::vector<int>> found(queries.size_);
  constexpr Index kAtOnce = Index{4} * kPad;  // queries that share each reading of the columns
  executor_.for_ranges(queries.size_, kAtOnce, [&](Index first, Index last, int /*thread*/) {
    std::vector<Shortlist> lists;
    for (Index k = first; k < last; ++k) lists.emplace_back(counts[k], slack);
    Eigen::Array<int, kPad, kPad> products;
    for (Index own = 0; own < panel_scales_.size(); ++own) {
      if (own % 64 == 0) executor_.poll();
      const auto start = static_cast<int>(own * kPad);
      for (Index group = first; group < last; group += kPad) {
        multiply(depth_, queries.panel(group / kPad), panel(own), products.data());
        Eigen::Array<float, kPad, 1> largest = Eigen::Array<float, kPad, 1>::Zero();
        for (int j = 0; j < kPad; ++j) largest = largest.max(products.col(j).cast<float>().abs());
        constexpr double kBeyondRounding = 1 + 1e-6;
        for (Index k = 0; k < std::min<Index>(kPad, last - group); ++k) {
          Shortlist& list = lists[group - first + k];
          if (kBeyondRounding * largest[k] * panel_scales_[own] <= list.cut()) continue;
          for (int j = 0; j < std::min(kPad, size_ - start); ++j)
            list.offer(start + j, products(k, j) * scales_[start + j]);
        }
      }
    }
    for (Index k = first; k < last; ++k) found[k] = lists[k - first].indices();
  });
  return found;
}

}  // namespace graphopt::detail
