#include <charconv>
#include <cmath>
#include <cstdio>
#include <cstring>
#include <optional>
#include <unordered_set>

#include "base/executor.hpp"
#include "base/memory.hpp"
#include "graphopt/files/dimacs.hpp"

namespace graphopt {
namespace detail {
namespace {

constexpr int kLongestNumber = 32;

void append_number(std::string& text, std::int64_t value) {
  char digits[kLongestNumber];
  text.append(digits, std::to_chars(digits, digits + kLongestNumber, value).ptr);
}

/// A whole number has no point or exponent, which most solvers could not read.
void append_number(std::string& text, double value) {
  if (value < 0x1p63 && value == std::floor(value))
    return append_number(text, static_cast<std::int64_t>(value));
  char digits[kLongestNumber];
  const int count = std::snprintf(digits, kLongestNumber, "%.17g", value);
  const auto is_point = [](char letter) { return std::strchr("0123456789e+-", letter) == nullptr; };
  const auto point = std::find_if(digits, digits + count, is_point);  // the locale's
  text.append(digits, point);
  if (point != digits + count) text += '.';
  text.append(std::find_if_not(point, digits + count, is_point), digits + count);
}

/// More than all the finite capacities together. It also checks them.
template <class Capacity>
std::optional<Capacity> ample_capacity(const ArcList<Capacity>& graph) {
  constexpr Capacity kHalf = std::numeric_limits<Capacity>::max() / 2;
  std::optional<Capacity> sum = 1;
  for (Index k = 0; k < graph.arcs; ++k) {
    const Capacity one = graph.capacity[k];
    if (!(one >= 0))
      refuse("the capacity of arc ", k, " is ", one, ", but cannot be negative or NaN");
    if (!sum || std::isinf(one)) continue;
    sum = one < kHalf - *sum ? std::optional(*sum + one) : std::nullopt;
  }
  if constexpr (std::is_floating_point_v<Capacity>) {
    if (sum) sum = std::ceil(2 * *sum);  // a sum of floats may have been rounded down
  }
  return sum;
}

template <class Capacity>
class DimacsWriter {
 public:
  explicit DimacsWriter(const ArcList<Capacity>& graph)
      : graph_(graph), ample_(ample_capacity(graph)) {}

  std::string write(const Terminals& terminals, Executor& executor) {
    constexpr Index kArcsBetweenPolls = 1 << 18;
    const auto& [sources, sinks] = terminals;
    require(!sources.empty() && !sinks.empty(), "there must be a source and a sink");
    const std::unordered_set<int> is_source(sources.begin(), sources.end());
    for (const int node : sinks)
      require(is_source.count(node) == 0, "node ", node, " is both a source and a sink");
    Index nodes = graph_.nodes, arcs = graph_.arcs;
    const auto joined = [&](const std::vector<int>& all) {
      arcs += all.size() > 1 ? length(all) : 0;
      return all.size() > 1 ? nodes++ : checked(all[0]);
    };
    const Index source = joined(sources), sink = joined(sinks);
    text_ = "p max " + std::to_string(nodes) + ' ' + std::to_string(arcs) + "\nn " +
            std::to_string(source + 1) + " s\nn " + std::to_string(sink + 1) + " t\n";
    for (Index k = 0, row = 0; k < graph_.arcs; ++k) {
      while (graph_.tails == nullptr && row < graph_.nodes && graph_.starts[row + 1] <= k) ++row;
      const Capacity capacity = graph_.capacity[k];
      add_arc(checked(graph_.tails == nullptr ? row : graph_.tails[k]), checked(graph_.heads[k]),
              std::isinf(capacity) ? unlimited() : capacity);
      if (k % kArcsBetweenPolls == 0) executor.report({"arcs", k, graph_.arcs});
    }
    for (const int node : sources)
      if (sources.size() > 1) add_arc(source, checked(node), unlimited());
    for (const int node : sinks)
      if (sinks.size() > 1) add_arc(checked(node), sink, unlimited());
    return std::move(text_);
  }

 private:
  Index checked(Index node) const {
    require(node >= 0 && node < graph_.nodes, "there is no node ", node, " among ", graph_.nodes);
    return node;
  }

  Capacity unlimited() {
    if (!ample_) refuse("the capacities are so large that none can stand for infinity; scale them");
    const Capacity ample = *ample_;
    if (!std::exchange(is_explained_, true)) {
      text_ += "c a capacity of ";
      append_number(text_, ample);
      text_ += " stands for an infinite one\n";
    }
    return ample;
  }

  void add_arc(Index tail, Index head, Capacity capacity) {
    text_ += "a ";
    for (const std::int64_t node : {tail + 1, head + 1}) {
      append_number(text_, node);
      text_ += ' ';
    }
    append_number(text_, capacity);
    text_ += '\n';
  }

  ArcList<Capacity> graph_;
  std::optional<Capacity> ample_;
  bool is_explained_ = false;
  std::string text_;
};

}  // namespace
}  // namespace detail

template <class Capacity>
std::string format_dimacs(const ArcList<Capacity>& graph, const Terminals& terminals,
                          const Control& control) {
  using namespace detail;
  constexpr double kArcBytes = 80;  // of text, which is copied as it grows
  require(
      graph.arcs == 0 || (graph.arcs > 0 && graph.heads != nullptr && graph.capacity != nullptr &&
                          (graph.tails != nullptr || graph.starts != nullptr)),
      "the arcs need tails, heads and capacities");
  require_room(kArcBytes * graph.arcs, "split the problem", "the text of ", graph.arcs, " arcs");
  Executor executor(control);
  return DimacsWriter<Capacity>(graph).write(terminals, executor);
}

std::string format_dimacs_value(Int128 flow) {
  detail::require(flow >= 0, "a flow cannot be negative");
  std::string digits = "0";  // the last first. Int128 may have no division, so they are doubled.
  for (int bit = 126; bit >= 0; --bit) {
    int carry = static_cast<int>(flow >> bit) & 1;
    for (char& digit : digits) {
      const int sum = 2 * (digit - '0') + carry;
      digit = static_cast<char>('0' + sum % 10);
      carry = sum / 10;
    }
    if (carry != 0) digits += '1';
  }
  return "s " + std::string(digits.rbegin(), digits.rend()) + '\n';
}

std::string format_dimacs_value(double flow) {
  detail::require(flow >= 0 && flow < detail::kInfinity, "a flow cannot be ", flow);
  std::string line = "s ";
  detail::append_number(line, flow);
  return line + '\n';
}

template std::string format_dimacs(const ArcList<std::int64_t>&, const Terminals&, const Control&);
template std::string format_dimacs(const ArcList<double>&, const Terminals&, const Control&);

}  // namespace graphopt
