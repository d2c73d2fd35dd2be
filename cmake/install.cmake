# Installs the C++ library with its own copy of Eigen, for find_package(graphopt).
include(CMakePackageConfigHelpers)
set(config_dir "${CMAKE_INSTALL_LIBDIR}/cmake/graphopt")
set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME library) # which wheels leave out

install(TARGETS graphopt EXPORT graphoptTargets)
install(DIRECTORY cpp/include/graphopt TYPE INCLUDE)
install(DIRECTORY "${GRAPHOPT_EIGEN_DIR}/Eigen" DESTINATION "${bundled_eigen_dir}")
install(FILES third_party/EIGEN-NOTICE.txt DESTINATION "${bundled_eigen_dir}")
install(FILES LICENSE TYPE DOC)
install(EXPORT graphoptTargets NAMESPACE graphopt:: DESTINATION "${config_dir}")

configure_package_config_file(cmake/graphoptConfig.cmake.in graphoptConfig.cmake
                              INSTALL_DESTINATION "${config_dir}")
write_basic_package_version_file(graphoptConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES "${PROJECT_BINARY_DIR}/graphoptConfig.cmake"
              "${PROJECT_BINARY_DIR}/graphoptConfigVersion.cmake" DESTINATION "${config_dir}")
