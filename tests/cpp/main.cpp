// Runs the tests whose file name contains the argument, once with each set of vector kernels.
#include <iostream>

#include "graphopt/base/config.hpp"
#include "testing.hpp"

int main(int argc, char** argv) {
  const std::string wanted = argc > 1 ? argv[1] : "";
  int passed = 0;
  int failed = 0;
  for (const std::string& kernels : graphopt::available_vector_kernels()) {
    graphopt::use_vector_kernels(kernels);
    for (const testing::Case& test : testing::cases()) {
      if (std::string(test.file).find(wanted) == std::string::npos) continue;
      try {
        test.run();
        ++passed;
      } catch (const std::exception& error) {
        std::cout << test.name << " failed with " << kernels << ": " << error.what() << '\n';
        ++failed;
      }
    }
  }
  std::cout << passed << " passed, " << failed << " failed\n";
  return failed > 0 || passed == 0 ? 1 : 0;
}
