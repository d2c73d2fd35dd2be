# What differs between compilers. GCC's options are written once, and clang-cl gets them with a prefix.
if(CMAKE_CXX_COMPILER_ID STREQUAL "MSVC")
  message(FATAL_ERROR "graphopt's kernels need vector extensions, which MSVC lacks. Install Visual "
                      "Studio's \"C++ Clang tools\" and pass -T ClangCL, or use MinGW-w64.")
endif()

function(gcc_options result)
  if(MSVC)
    list(TRANSFORM ARGN PREPEND "/clang:")
  endif()
  set(${result} ${ARGN} PARENT_SCOPE)
endfunction()

gcc_options(warnings -Wall -Wextra)
add_compile_options(${warnings} "$<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage;-Wno-psabi>")
if(MSVC)
  add_compile_definitions(_CRT_SECURE_NO_WARNINGS)
endif()
if(MINGW AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # GCC spills wide registers as if Windows aligned the stack for them.
  add_compile_options(-Wa,-mbig-obj -Wa,-muse-unaligned-vector-move)
  # It also assumes which registers an inline function spares, though the linker may pick another copy.
  add_compile_options(-fno-ipa-ra)
endif()
if(GRAPHOPT_SANITIZE)
  add_compile_options(-fsanitize=${GRAPHOPT_SANITIZE} -fno-sanitize-recover=all)
  add_link_options(-fsanitize=${GRAPHOPT_SANITIZE})
endif()
