#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <memory>

#include "graphopt/base/errors.hpp"
#include "graphopt/files/dimacs.hpp"
#include "graphopt/files/uai.hpp"
#include "testing.hpp"

namespace {

using namespace graphopt;

const std::string kPipes =
    "c two routes\np max 4 5\nn 1 s\nn 4 t\na 1 2 5\na 1 3 4\na 2 3 1\na 2 4 3\na 3 4 9\n";
const std::string kModel =
    "MARKOV\n3\n2 3 1\n4\n1 0\n2 0 1\n2 2 1\n0\n2 1 2.5\n6\n1 2 3\n4 9e0 0\n3 1 .5 1\n1 2\n";

/// A few edits of the kinds that damage makes. GRAPHOPT_FUZZ_ROUNDS asks for a longer search.
template <class Read>
void fuzz(const std::string& valid, const Read& read) {
  const char* const words[] = {"0",        "1",
                               "2",        "-1",
                               "99999",    "2147483648",
                               "1e999",    ".",
                               "1e-9",     "inf",
                               "nan",      "\r",
                               "\n",       " ",
                               "\t",       "#",
                               "n 2 s",    "p max",
                               "e",        "+",
                               "a 1 1 .5", "99999999999999999999999"};
  const char* asked = std::getenv("GRAPHOPT_FUZZ_ROUNDS");
  const long rounds = asked == nullptr ? 20'000 : std::strtol(asked, nullptr, 10);
  std::mt19937 random(0);
  long accepted = 0;
  for (long round = 0; round < rounds; ++round) {
    std::string text = valid;
    for (auto edits = 1 + random() % 3; edits > 0 && !text.empty(); --edits) {
      const std::size_t at = random() % text.size(), count = random() % 4;
      switch (random() % 8) {
        case 0:
          text.resize(at);
          break;
        case 1:
          text[at] = static_cast<char>(random());
          break;
        case 2:
          text.erase(at, count);
          break;
        case 3:
          text.insert(at, text.substr(random() % text.size(), 4 * count));
          break;
        default:
          text.replace(at, count / 2, words[random() % std::size(words)]);
      }
    }
    const std::vector<char> exact(text.begin(), text.end());  // so that one byte more is an error
    try {
      read(std::string_view(exact.data(), exact.size()));
      ++accepted;
    } catch (const InvalidInput& error) {
      CHECK(std::strncmp(error.what(), "line ", 5) == 0);
    } catch (const OutOfMemory& error) {
      CHECK(std::strstr(error.what(), "line ") != nullptr);
    }
  }
  CHECK(accepted > rounds / 100 && accepted < rounds / 2);
}

TEST(a_dimacs_file_is_solved) {
  const auto problem = std::get<FlowProblem<std::int64_t>>(parse_dimacs(kPipes));
  CHECK(format_dimacs_value(max_flow(problem.graph(), problem.terminals).flow) == "s 8\n");
  CHECK(format_dimacs(problem.graph(), problem.terminals) == kPipes.substr(kPipes.find('\n') + 1));
  CHECK_THROWS(InvalidInput, read_dimacs("no such file.max"));
  CHECK_THROWS(InvalidInput, read_dimacs("."));
}

TEST(a_flow_past_64_bits_is_written_whole) {
  const Int128 most = std::numeric_limits<std::int64_t>::max();
  CHECK(format_dimacs_value(most + most + most) == "s 27670116110564327421\n");
  CHECK(format_dimacs_value(Int128{0}) == "s 0\n" && format_dimacs_value(2.5) == "s 2.5\n");
}

TEST(real_capacities_are_read_as_the_c_library_reads_them) {
  std::mt19937_64 random(0);
  for (int round = 0; round < 5000; ++round) {
    const double value =
        std::ldexp(static_cast<double>(random()), static_cast<int>(random() % 1800) - 1000);
    char digits[400];
    const int precision = static_cast<int>(random() % 19);
    CHECK(std::snprintf(digits, sizeof digits, "%.*e", precision,
                        round % 2 == 0 ? value : std::log1p(value)) > 0);
    const auto read = parse_dimacs(std::string("p max 2 1\nn 1 s\nn 2 t\na 1 2 ") + digits);
    CHECK(std::get<FlowProblem<double>>(read).capacity[0] == std::strtod(digits, nullptr));
  }
}

TEST(a_uai_model_is_solved) {
  const PairwiseModel model = parse_uai(kModel);
  const BoundedLabelling best = minimize_energy(model.field());
  CHECK(model.labels == 3 && best.labels == std::vector<int>{1, 1, 0});
  CHECK(std::abs(std::exp(-best.energy) - 2.5 * 9 * 0.5 * 2) < 1e-12);
}

TEST(damaged_dimacs_is_refused_by_line_or_survives_a_round_trip) {
  fuzz(kPipes, [](std::string_view text) {
    const auto check = [](const auto& problem) {
      for (const auto* ends : {&problem.tails, &problem.heads})
        for (const int node : *ends) CHECK(node >= 0 && node < problem.nodes);
      const std::string written = format_dimacs(problem.graph(), problem.terminals);
      const auto again = [](const auto& read) {
        return format_dimacs(read.graph(), read.terminals);
      };
      const std::string twice = std::visit(again, parse_dimacs(written));
      CHECK(twice == written || written.find("infinite") != std::string::npos);
    };
    std::visit(check, parse_dimacs(text));
  });
}

TEST(a_damaged_uai_model_is_refused_by_line_or_is_whole) {
  fuzz(kModel, [](std::string_view text) {
    const PairwiseModel model = parse_uai(text);
    const std::size_t nodes = model.label_counts.size(), labels = model.labels;
    CHECK(model.unary.size() == nodes * labels);
    CHECK(model.pairwise.size() == model.ends.size() / 2 * labels * labels);
    for (const int end : model.ends) CHECK(static_cast<std::size_t>(end) < nodes);
    for (const auto* costs : {&model.unary, &model.pairwise})
      for (const double cost : *costs) CHECK(cost > std::numeric_limits<double>::lowest());
  });
}

}  // namespace
