find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
if(NOT pybind11_DIR)
  execute_process(COMMAND "${Python_EXECUTABLE}" -m pybind11 --cmakedir
                  OUTPUT_VARIABLE pybind11_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
endif()
find_package(pybind11 CONFIG REQUIRED)

file(GLOB_RECURSE binding_sources CONFIGURE_DEPENDS *.cpp)
pybind11_add_module(_core NO_EXTRAS ${binding_sources})
# The bindings only convert, so they are built for size and for a short build.
set_target_properties(_core PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_compile_options(_core PRIVATE -O1)
target_include_directories(_core PRIVATE . ${PROJECT_SOURCE_DIR}/cpp/src)
target_link_libraries(_core PRIVATE graphopt::graphopt)
target_compile_definitions(_core PRIVATE GRAPHOPT_VERSION="${PROJECT_VERSION}")
if(SKBUILD)
  set_target_properties(graphopt PROPERTIES CXX_VISIBILITY_PRESET hidden)
  install(TARGETS _core DESTINATION graphopt COMPONENT python)
endif()
