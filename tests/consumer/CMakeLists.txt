# A project that knows graphopt only as an installed package, and has no Eigen of its own.
cmake_minimum_required(VERSION 3.20)
project(consumer LANGUAGES CXX)

find_package(graphopt REQUIRED)
add_executable(consumer ../../docs/examples/tour.cpp)
target_link_libraries(consumer PRIVATE graphopt::graphopt)
add_executable(maxflow ../../docs/examples/maxflow.cpp)
target_link_libraries(maxflow PRIVATE graphopt::graphopt)

enable_testing()
add_test(NAME consumer COMMAND consumer)
add_test(NAME maxflow COMMAND maxflow ${PROJECT_SOURCE_DIR}/../../docs/examples/pipes.max)
set_tests_properties(maxflow PROPERTIES PASS_REGULAR_EXPRESSION "\ns 19\n")
