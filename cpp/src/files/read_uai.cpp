#include <algorithm>
#include <array>

#include "base/executor.hpp"
#include "base/memory.hpp"
#include "files/scanner.hpp"
#include "graphopt/files/uai.hpp"

namespace graphopt {
namespace detail {
namespace {

class UaiReader {
 public:
  explicit UaiReader(std::string_view text) : text_(text), size_(length(text)) {}

  PairwiseModel read(Executor& executor) {
    constexpr Index kBytesBetweenPolls = 1 << 22;
    const std::string_view kind = next().word();
    if (!is_word(kind, "markov") && !is_word(kind, "bayes")) text_.fail_on(kind, "MARKOV or BAYES");
    read_variables();
    read_scopes();
    make_room();
    Index polled = 0, pair = 0;
    for (const Scope& scope : scopes_) {
      read_table(scope, scope.size == 2 ? pair++ : -1);
      if (text_.offset() > polled + kBytesBetweenPolls)
        executor.report({"bytes", polled = text_.offset(), size_});
    }
    if (!next().is_done()) text_.fail_on(text_.word(), "nothing after the last table");
    return std::move(model_);
  }

 private:
  struct Scope {
    int size;
    std::array<int, 2> variables;
  };

  /// Line ends mean nothing in this format. Some writers add comments.
  Scanner& next() {
    for (text_.skip_space(); !text_.is_done() && text_.peek() == '#'; text_.skip_space())
      text_.skip_rest_of_line();
    return text_;
  }

  /// A count of things that each take a digit and a space, at least.
  int read_count(const char* what, Index least) {
    const Index count = next().count(what, least, std::numeric_limits<int>::max() - 64);
    require_bytes(2.0 * count, message(what, " is ", count));
    return static_cast<int>(count);
  }

  void require_bytes(double bytes, const std::string& claim) const {
    if (bytes > static_cast<double>(text_.bytes_left()))
      text_.fail(claim, ", which the ", text_.bytes_left(),
                 " bytes that follow cannot hold; the file may be cut short");
  }

  void read_variables() {
    model_.label_counts.resize(read_count("the number of variables", 1));
    // A variable in no factor has no table, so it may have a few more labels than there are bytes.
    const Index most = std::min<Index>(size_ + 1024, std::numeric_limits<int>::max());
    for (int& count : model_.label_counts) {
      count = static_cast<int>(next().count("a variable's number of labels", 1, most));
      model_.labels = std::max(model_.labels, count);
    }
  }

  void read_scopes() {
    const int count = read_count("the number of factors", 0);
    for (int factor = 0; factor < count; ++factor) {
      Scope scope{static_cast<int>(next().count("a factor's number of variables", 0, 1 << 30)), {}};
      if (scope.size > 2)
        text_.fail("factor ", factor, " joins ", scope.size,
                   " variables, but only pairwise models can be solved");
      for (int k = 0; k < scope.size; ++k)
        scope.variables[k] =
            static_cast<int>(next().count("a variable", 0, length(model_.label_counts) - 1));
      if (scope.size == 2 && scope.variables[0] == scope.variables[1])
        text_.fail("factor ", factor, " names variable ", scope.variables[0], " twice");
      if (scope.size == 2)
        model_.ends.insert(model_.ends.end(), scope.variables.begin(), scope.variables.end());
      scopes_.push_back(scope);
    }
  }

  Index labels_at(const Scope& scope, int k) const {
    return k < scope.size ? model_.label_counts[scope.variables[k]] : 1;
  }

  void make_room() {
    double values = 0;
    for (const Scope& scope : scopes_) values += 1.0 * labels_at(scope, 0) * labels_at(scope, 1);
    require_bytes(2 * values, message("the factors have ", values, " values"));
    const Index nodes = length(model_.label_counts), pairs = length(model_.ends) / 2,
                labels = model_.labels;
    require_room(8.0 * labels * (nodes + 1.0 * pairs * labels), "split the model", "the ", nodes,
                 " variables and ", pairs, " pairs, with ", labels,
                 " labels, that are declared up to line ", text_.line());
    model_.unary.assign(nodes * labels, kInfinity);
    for (Index i = 0; i < nodes; ++i)
      std::fill_n(model_.unary.begin() + i * labels, model_.label_counts[i], 0.0);
    model_.pairwise.assign(pairs * labels * labels, 0.0);
  }

  double read_cost() {
    const Decimal value = next().amount("a factor's value");
    if (value.is_infinite) text_.fail("a factor's value is infinite");
    return 0.0 - value.log();
  }

  void read_table(const Scope& scope, Index pair) {
    const Index rows = labels_at(scope, 0), columns = labels_at(scope, 1), labels = model_.labels;
    const Index count = next().count("the size of a table", 0, std::numeric_limits<Index>::max());
    if (count != rows * columns)
      text_.fail("the table of factor ", &scope - scopes_.data(), " has ", count,
                 " values, but its variables' labels make ", rows * columns);
    if (scope.size == 0) {  // a constant, which any variable can carry
      const double cost = read_cost();
      for (Index a = 0; a < labels; ++a) model_.unary[a] += cost;
    } else if (scope.size == 1) {
      for (Index a = 0; a < rows; ++a) model_.unary[scope.variables[0] * labels + a] += read_cost();
    } else {
      for (Index a = 0; a < rows; ++a)
        for (Index b = 0; b < columns; ++b)
          model_.pairwise[(pair * labels + a) * labels + b] = read_cost();
    }
  }

  Scanner text_;
  Index size_;
  std::vector<Scope> scopes_;
  PairwiseModel model_;
};

}  // namespace
}  // namespace detail

PairwiseModel parse_uai(std::string_view text, const Control& control) {
  detail::Executor executor(control);
  return detail::UaiReader(text).read(executor);
}

PairwiseModel read_uai(const std::string& path, const Control& control) {
  return parse_uai(detail::contents_of(path), control);
}

}  // namespace graphopt
