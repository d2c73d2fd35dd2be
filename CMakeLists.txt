cmake_minimum_required(VERSION 3.20...3.31)
project(graphopt VERSION 0.1.0 LANGUAGES CXX)

option(GRAPHOPT_PYTHON "Build the Python module" OFF)
option(GRAPHOPT_TESTS "Build the C++ tests" OFF)
option(GRAPHOPT_BENCHMARKS "Build the microbenchmarks (needs Google Benchmark)" OFF)
option(GRAPHOPT_SYSTEM_LAPACK "Take the large dense kernels from a system BLAS and LAPACK" OFF)
option(GRAPHOPT_PORTABLE_INT128 "Do without the compiler's 128-bit integer, as clang-cl must" OFF)
set(GRAPHOPT_FAMILIES "cuts;images;networks" CACHE STRING "What to build; images need the cuts")
set(GRAPHOPT_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined or thread")

if(CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

include(cmake/compiler.cmake)
include(GNUInstallDirs)
include(third_party/eigen.cmake)
find_package(Threads REQUIRED)

add_library(graphopt)
add_library(graphopt::graphopt ALIAS graphopt)

set(folders_of_cuts flow flow/fields flow/parametric files)
set(folders_of_images ${folders_of_cuts} walk segment)
set(folders_of_networks regression prior precision precision/joint precision/latent precision/sparse
                        precision/models data statistics statistics/inference)
set(folders base)
foreach(family ${GRAPHOPT_FAMILIES})
  if(NOT DEFINED folders_of_${family})
    message(FATAL_ERROR "GRAPHOPT_FAMILIES has '${family}', but takes cuts, images and networks.")
  endif()
  list(APPEND folders ${folders_of_${family}})
endforeach()
list(REMOVE_DUPLICATES folders)
if((GRAPHOPT_PYTHON OR GRAPHOPT_TESTS OR GRAPHOPT_BENCHMARKS)
   AND NOT ("images" IN_LIST GRAPHOPT_FAMILIES AND "networks" IN_LIST GRAPHOPT_FAMILIES))
  message(FATAL_ERROR "The Python module, the tests and the benchmarks need all GRAPHOPT_FAMILIES.")
endif()

# Each folder compiles as one unit, which parses Eigen once instead of once a file.
set_target_properties(graphopt PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
foreach(folder ${folders})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS cpp/src/${folder}/*.cpp)
  list(FILTER sources EXCLUDE REGEX "/simd/[^/]*$")
  target_sources(graphopt PRIVATE ${sources})
  string(MAKE_C_IDENTIFIER ${folder} group)
  set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${group})
endforeach()
# The operating system's headers define macros such as `near`, which must reach no other file.
set_source_files_properties(cpp/src/base/platform.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

# Only these files see a wider instruction set; base/vector_kernels.cpp picks one at run time.
set(simd cpp/src/base/simd)
target_sources(graphopt PRIVATE ${simd}/baseline.cpp ${simd}/avx2.cpp ${simd}/avx512.cpp)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64)$" AND NOT CMAKE_OSX_ARCHITECTURES MATCHES "arm64")
  gcc_options(avx2 -mavx2 -mfma -ffp-contract=fast)
  gcc_options(avx512 -mavx512f -mavx512dq -mavx512bw -mfma -ffp-contract=fast)
  set_source_files_properties(${simd}/avx2.cpp PROPERTIES COMPILE_OPTIONS "${avx2}")
  set_source_files_properties(${simd}/avx512.cpp PROPERTIES COMPILE_OPTIONS "${avx512}")
endif()

set(bundled_eigen_dir "${CMAKE_INSTALL_INCLUDEDIR}/graphopt/third_party")
target_include_directories(graphopt PRIVATE cpp/src
  PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/cpp/include>
         $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_include_directories(graphopt SYSTEM
  PUBLIC $<BUILD_INTERFACE:${GRAPHOPT_EIGEN_DIR}> $<INSTALL_INTERFACE:${bundled_eigen_dir}>)
# A fixed alignment lets a program built with any -march free the matrices that the library made.
target_compile_definitions(graphopt PUBLIC EIGEN_MAX_ALIGN_BYTES=64
  PRIVATE EIGEN_MPL2_ONLY GRAPHOPT_VERSION="${PROJECT_VERSION}")
target_compile_features(graphopt PUBLIC cxx_std_17)
gcc_options(no_errno -fno-math-errno)
target_compile_options(graphopt PRIVATE ${no_errno})
target_link_libraries(graphopt PUBLIC Threads::Threads)

if(GRAPHOPT_PORTABLE_INT128)
  target_compile_definitions(graphopt PUBLIC GRAPHOPT_PORTABLE_INT128)
endif()
if(GRAPHOPT_SYSTEM_LAPACK)
  find_package(LAPACK REQUIRED)
  target_link_libraries(graphopt PRIVATE LAPACK::LAPACK)
  target_compile_definitions(graphopt PRIVATE GRAPHOPT_SYSTEM_LAPACK)
endif()

if(GRAPHOPT_PYTHON)
  add_subdirectory(python/bindings)
endif()
include(cmake/install.cmake)
if(GRAPHOPT_TESTS)
  enable_testing()
  add_subdirectory(tests/cpp)
endif()
if(GRAPHOPT_BENCHMARKS)
  add_subdirectory(bench/native)
endif()
