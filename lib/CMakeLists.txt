# One shared library a SIMD target, so that no wide instruction can leak into a narrower build.
option(NEURALDEC_SANITIZE "Build the kernels with AddressSanitizer" OFF)
set(NEURALDEC_TARGETS avx2 avx512 avx512bf16 CACHE STRING "The x86 targets to build beside the baseline")
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)

# Their loops of look-ups, and over a few values, are slower vectorised.
set_source_files_properties(trellis/metric.cpp trellis/stream.cpp networks/turbo_stage.cpp PROPERTIES COMPILE_OPTIONS -fno-tree-vectorize)

# Many Intel processors run a loop slowly if a jump in it crosses 32 bytes.
include(CheckCXXCompilerFlag)
check_cxx_compiler_flag(-Wa,-mbranches-within-32B-boundaries CAN_PLACE_JUMPS)
if(CAN_PLACE_JUMPS)
  set_source_files_properties(circulants/bytes.cpp PROPERTIES COMPILE_OPTIONS -Wa,-mbranches-within-32B-boundaries)
endif()

function(add_kernels name)
  if(NOT name STREQUAL baseline AND NOT name IN_LIST NEURALDEC_TARGETS)
    return()
  endif()
  add_library(${name} MODULE ${sources})
  target_include_directories(${name} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  set_target_properties(${name} PROPERTIES PREFIX "libneuraldec_" SUFFIX .so
                        CXX_STANDARD 17 CXX_VISIBILITY_PRESET hidden)
  # GCC 12 reports its own AVX-512 headers as reading uninitialised values.
  target_compile_options(${name} PRIVATE -Wall -Wextra -Wno-psabi -Wno-maybe-uninitialized -Wno-uninitialized -fno-math-errno
                         -fno-strict-aliasing ${ARGN})
  if(NEURALDEC_SANITIZE)
    target_compile_options(${name} PRIVATE -fsanitize=address -g1 -O1)
    target_link_options(${name} PRIVATE -fsanitize=address)
  endif()
  install(TARGETS ${name} DESTINATION ${NEURALDEC_PYTHON_DIR}/neuraldec/kernels)
endfunction()

add_kernels(baseline) # SSE2 on x86, NEON on ARM
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  set(avx512 -mavx512f -mavx512bw -mavx512dq -mavx512vl -mfma -mbmi2 -mpopcnt)
  add_kernels(avx2 -mavx2 -mfma -mbmi2 -mpopcnt)
  add_kernels(avx512 ${avx512})
  add_kernels(avx512bf16 ${avx512} -mavx512bf16)
endif()
