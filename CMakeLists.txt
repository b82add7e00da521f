cmake_minimum_required(VERSION 3.18)
project(gr-neuraldec LANGUAGES CXX)

if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 12)
  message(FATAL_ERROR "The kernels need GCC 12 or later, and ${CMAKE_CXX_COMPILER} is "
                      "${CMAKE_CXX_COMPILER_VERSION}. Name another with CXX=g++-12.")
endif()

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

if(SKBUILD)
  set(NEURALDEC_PYTHON_DIR .)
else()
  include(cmake/SystemInstall.cmake)
endif()

add_subdirectory(lib)

install(DIRECTORY python/neuraldec DESTINATION ${NEURALDEC_PYTHON_DIR}
        PATTERN __pycache__ EXCLUDE PATTERN *.checkpoint EXCLUDE)
# Never a gnuradio/__init__.py: it would hide GNU Radio's own.
install(DIRECTORY gr-neuraldec/ DESTINATION ${NEURALDEC_PYTHON_DIR}/gnuradio/neuraldec
        PATTERN __pycache__ EXCLUDE)
install(DIRECTORY grc/ DESTINATION ${NEURALDEC_PYTHON_DIR}/neuraldec/grc
        FILES_MATCHING PATTERN *.yml)
install(DIRECTORY examples/ DESTINATION ${NEURALDEC_PYTHON_DIR}/neuraldec/examples
        USE_SOURCE_PERMISSIONS PATTERN __pycache__ EXCLUDE)

if(NOT SKBUILD)
  include(cmake/DebianPackage.cmake)
endif()
