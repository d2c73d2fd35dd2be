#include <unordered_map>

#include "base/executor.hpp"
#include "base/memory.hpp"
#include "files/scanner.hpp"
#include "graphopt/files/dimacs.hpp"

namespace graphopt {
namespace detail {
namespace {

class DimacsReader {
 public:
  explicit DimacsReader(std::string_view text) : text_(text), size_(length(text)) {}

  DimacsProblem read(Executor& executor) {
    constexpr Index kLinesBetweenPolls = 1 << 18;
    Index lines = 0;
    for (text_.skip_space(); !text_.is_done(); text_.skip_space()) {
      read_line();
      if (++lines % kLinesBetweenPolls == 0) executor.report({"bytes", text_.offset(), size_});
    }
    if (arcs_ < 0) text_.fail("the file ends without a problem line, \"p max NODES ARCS\"");
    if (length(problem_.tails) < arcs_)
      text_.fail("the file ends after ", problem_.tails.size(), " of the ", arcs_,
                 " arcs that its problem line declares");
    if (problem_.terminals.sources.empty()) text_.fail("the file names no source, \"n NODE s\"");
    if (problem_.terminals.sinks.empty()) text_.fail("the file names no sink, \"n NODE t\"");
    if (is_whole_) return std::move(problem_);
    return FlowProblem<double>{problem_.nodes, std::move(problem_.tails), std::move(problem_.heads),
                               std::move(reals_), std::move(problem_.terminals)};
  }

 private:
  void read_line() {
    if (text_.peek() == 'c' || text_.peek() == 'C') return text_.skip_rest_of_line();
    const std::string_view kind = text_.word();
    if (arcs_ < 0) {
      if (!is_word(kind, "p")) text_.fail_on(kind, "a problem line, \"p max NODES ARCS\"");
      read_sizes();
    } else if (is_word(kind, "a")) {
      read_arc();
    } else if (is_word(kind, "n")) {
      read_terminal();
    } else {
      text_.fail_on(kind, "a line that begins with a, n or c");
    }
    text_.require_line_end();
  }

  void read_sizes() {
    constexpr Index kMost = std::numeric_limits<int>::max() - 64;
    constexpr Index kShortestArc = 8;                  // bytes, as in "\na 1 2 3"
    constexpr double kNodeBytes = 60, kArcBytes = 24;  // to solve for a node, and to read an arc
    if (const std::string_view kind = text_.word(); !is_word(kind, "max"))
      text_.fail_on(kind, "\"max\", for a maximum-flow problem");
    problem_.nodes = static_cast<int>(text_.count("the number of nodes", 2, kMost));
    arcs_ = text_.count("the number of arcs", 0, kMost);
    if (arcs_ > text_.bytes_left() / kShortestArc)
      text_.fail("the problem line declares ", arcs_, " arcs, but the ", text_.bytes_left(),
                 " bytes after it cannot hold so many; the file may be cut short");
    require_room(kNodeBytes * problem_.nodes + kArcBytes * arcs_, "check its problem line", "the ",
                 problem_.nodes, " nodes and ", arcs_, " arcs that line ", text_.line(),
                 " declares");
    problem_.tails.reserve(arcs_);
    problem_.heads.reserve(arcs_);
    problem_.capacity.reserve(arcs_);
  }

  int read_node(const char* what) {
    return static_cast<int>(text_.count(what, 1, problem_.nodes)) - 1;
  }

  void read_terminal() {
    const int node = read_node("a node");
    const std::string_view word = text_.word();
    const bool is_source = is_word(word, "s");
    if (!is_source && !is_word(word, "t")) text_.fail_on(word, "s or t");
    const auto [role, is_new] = is_source_.try_emplace(node, is_source);
    if (role->second != is_source) text_.fail("node ", node + 1, " is both a source and a sink");
    if (is_new) (is_source ? problem_.terminals.sources : problem_.terminals.sinks).push_back(node);
  }

  void read_arc() {
    if (length(problem_.tails) == arcs_)
      text_.fail("there are more than the ", arcs_, " arcs that the problem line declares");
    problem_.tails.push_back(read_node("the arc's tail"));
    problem_.heads.push_back(read_node("the arc's head"));
    const Decimal capacity = text_.amount("the arc's capacity");
    if (capacity.is_whole && is_whole_) {
      if (capacity.exponent > 0 || capacity.digits > std::numeric_limits<std::int64_t>::max())
        text_.fail("the capacity does not fit 64 bits; write it as inf, or with a decimal point");
      return problem_.capacity.push_back(static_cast<std::int64_t>(capacity.digits));
    }
    if (std::exchange(is_whole_, false)) {
      reals_.reserve(arcs_);
      for (const std::int64_t whole : std::exchange(problem_.capacity, {}))
        reals_.push_back(static_cast<double>(whole));
    }
    reals_.push_back(capacity.value());
    if (reals_.back() == kInfinity && !capacity.is_infinite)
      text_.fail("the capacity is too large for a float; write it as inf");
  }

  Scanner text_;
  Index size_, arcs_ = -1;  // until they are declared
  FlowProblem<std::int64_t> problem_;
  bool is_whole_ = true;
  std::vector<double> reals_;                // the capacities, from the first that is not whole
  std::unordered_map<int, bool> is_source_;  // of each terminal
};

}  // namespace
}  // namespace detail

DimacsProblem parse_dimacs(std::string_view text, const Control& control) {
  detail::Executor executor(control);
  return detail::DimacsReader(text).read(executor);
}

DimacsProblem read_dimacs(const std::string& path, const Control& control) {
  return parse_dimacs(detail::contents_of(path), control);
}

}  // namespace graphopt
