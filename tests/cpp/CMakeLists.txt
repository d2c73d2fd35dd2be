file(GLOB test_sources CONFIGURE_DEPENDS test_*.cpp)
if(WIN32) # these write Linux's file names
  list(FILTER test_sources EXCLUDE REGEX "test_base_cgroup")
endif()
add_executable(graphopt_tests main.cpp ${test_sources})
set_target_properties(graphopt_tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_include_directories(graphopt_tests PRIVATE ${PROJECT_SOURCE_DIR}/cpp/src)
target_compile_options(graphopt_tests PRIVATE -O1)
target_link_libraries(graphopt_tests PRIVATE graphopt::graphopt)

foreach(source ${test_sources})
  cmake_path(GET source STEM suite)
  add_test(NAME ${suite} COMMAND graphopt_tests ${suite}.cpp)
endforeach()
