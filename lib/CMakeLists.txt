# One shared library a SIMD target, so that no wide instruction can leak into a narrower build.
option(NEURALDEC_SANITIZE "Build the kernels with AddressSanitizer" OFF)
set(NEURALDEC_TARGETS avx2 avx512 avx512bf16 CACHE STRING
    "The x86 targets to build beside the baseline; or native, for this processor's widest alone")
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
list(REMOVE_ITEM sources ${CMAKE_CURRENT_SOURCE_DIR}/cpu.cpp)

set(targets baseline ${NEURALDEC_TARGETS})
if(NEURALDEC_TARGETS STREQUAL native)
  file(WRITE ${CMAKE_CURRENT_BINARY_DIR}/level.cpp
       "#include \"${CMAKE_CURRENT_SOURCE_DIR}/cpu.cpp\"\nint main() { return nd_cpu_level(); }\n")
  try_run(level compiled ${CMAKE_CURRENT_BINARY_DIR} ${CMAKE_CURRENT_BINARY_DIR}/level.cpp)
  set(by_level baseline avx2 avx512 avx512bf16)
  list(GET by_level ${level} targets)
  message(STATUS "Building the ${targets} kernels alone")
endif()

# Their loops of look-ups, and over a few values, are slower vectorised.
set_source_files_properties(trellis/metric.cpp trellis/stream.cpp trellis/windowed_turbo.cpp feedback/posteriors.cpp networks/turbo_stage.cpp PROPERTIES COMPILE_OPTIONS -fno-tree-vectorize)

# Many Intel processors run a loop slowly if a jump in it crosses 32 bytes.
include(CheckCXXCompilerFlag)
check_cxx_compiler_flag(-Wa,-mbranches-within-32B-boundaries CAN_PLACE_JUMPS)
if(CAN_PLACE_JUMPS)
  set_source_files_properties(circulants/bytes.cpp PROPERTIES COMPILE_OPTIONS -Wa,-mbranches-within-32B-boundaries)
endif()

function(add_module name)
  add_library(${name} MODULE ${ARGN})
  target_include_directories(${name} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  set_target_properties(${name} PROPERTIES PREFIX "libneuraldec_" SUFFIX .so
                        CXX_STANDARD 17 CXX_VISIBILITY_PRESET hidden)
  install(TARGETS ${name} DESTINATION ${NEURALDEC_PYTHON_DIR}/neuraldec/kernels)
endfunction()

function(add_kernels name)
  if(NOT name IN_LIST targets)
    return()
  endif()
  add_module(${name} ${sources})
  target_compile_options(${name} PRIVATE -Wall -Wextra -Wno-psabi -fno-math-errno -fno-strict-aliasing ${ARGN})
  if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
    # GCC 12 reports its own AVX-512 headers as reading uninitialised values.
    target_compile_options(${name} PRIVATE -Wno-maybe-uninitialized -Wno-uninitialized)
    # GCC 14 splits some fused multiply-adds, so a frame's result would depend on its batch.
    target_compile_options(${name} PRIVATE --param=avoid-fma-max-bits=0)
  endif()
  if(NEURALDEC_SANITIZE)
    target_compile_options(${name} PRIVATE -fsanitize=address -g1 -O1)
    target_link_options(${name} PRIVATE -fsanitize=address)
  endif()
endfunction()

add_module(cpu cpu.cpp) # says which of the others the processor can load
add_kernels(baseline) # SSE2 on x86, NEON on ARM
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  set(avx512 -mavx512f -mavx512bw -mavx512dq -mavx512vl -mfma -mbmi2 -mpopcnt)
  add_kernels(avx2 -mavx2 -mfma -mbmi2 -mpopcnt)
  add_kernels(avx512 ${avx512})
  add_kernels(avx512bf16 ${avx512} -mavx512bf16)
endif()
