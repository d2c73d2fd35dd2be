// Expansions and swaps for any tables, each made as a fusion move.
#include "flow/fields/fusion.hpp"
#include "flow/fields/moves/moves.hpp"
#include "flow/fields/moves/start.hpp"

namespace graphopt {
namespace detail {
namespace {

class FusionMoves : public MoveGraph {
 public:
  FusionMoves(const Field& field, Labels start, Executor& executor)
      : incidence_(field.nodes(), field.edges(), field.ends()),
        fusion_(field, incidence_, std::move(start), executor, kExactWork) {}

  /// A swap offers each node the other label. That repels at their borders, but roof duality
  /// undoes it.
  bool improve(const Choice& choice) override {
    return fusion_.fuse_by([&](int label) {
      return choice.if_one(label) != label ? choice.if_one(label) : choice.if_zero(label);
    });
  }

  double energy() override { return fusion_.energy(); }
  std::vector<int> labels() const override { return fusion_.labels(); }

 private:
  static constexpr double kExactWork = 1e6;

  Incidence incidence_;
  Fusion fusion_;
};

}  // namespace
}  // namespace detail

Labelling minimize_by_moves(const RandomField& given, const MoveOptions& options) {
  using namespace detail;
  check_length("init", options.init, given.pairs.nodes);
  require(options.usage_costs.empty(), "label costs need one finite table for all pairs");
  Executor executor(options.control);
  const Field field(given);
  Labels start = starts_from_messages(options, {given.labels}, field.edges())
                     ? labels_by_messages(given, executor)
                     : field.cheapest_labels();
  for (int i = 0; options.init != nullptr && i < field.nodes(); ++i) {
    const int label = options.init[i];
    require(label >= 0 && label < field.labels(), "init is ", label, " for node ", i,
            ", but labels run from 0 to ", field.labels() - 1);
    if (field.unary(i)[label] < kInfinity) start[i] = label;
  }
  FusionMoves graph(field, std::move(start), executor);
  return cycle_moves(graph, all_moves(field.labels(), options.move), options.max_iter, executor);
}

}  // namespace graphopt
