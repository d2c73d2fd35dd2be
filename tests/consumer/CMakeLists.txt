# A project that knows graphopt only as an installed package, and has no Eigen of its own.
cmake_minimum_required(VERSION 3.20)
project(consumer LANGUAGES CXX)

find_package(graphopt REQUIRED)
add_executable(consumer ../../docs/examples/tour.cpp)
target_link_libraries(consumer PRIVATE graphopt::graphopt)

enable_testing()
add_test(NAME consumer COMMAND consumer)
