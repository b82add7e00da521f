# What a plain `cmake --install` needs beyond a wheel: a Python, the command and the GRC entries.

function(imports_gnuradio result python)
  execute_process(COMMAND ${python} -c "import gnuradio.gr" RESULT_VARIABLE failed
                  OUTPUT_QUIET ERROR_QUIET)
  if(failed)
    set(${result} FALSE PARENT_SCOPE)
  else()
    set(${result} TRUE PARENT_SCOPE)
  endif()
endfunction()

if(NOT PYTHON_EXECUTABLE)
  # The first python3 on PATH is often pyenv's, which cannot import GNU Radio.
  find_program(FIRST_PYTHON python3 REQUIRED)
  imports_gnuradio(first_works ${FIRST_PYTHON})
  imports_gnuradio(system_works /usr/bin/python3)
  if(system_works AND NOT first_works)
    set(PYTHON_EXECUTABLE /usr/bin/python3)
  else()
    set(PYTHON_EXECUTABLE ${FIRST_PYTHON})
  endif()
endif()

execute_process(COMMAND ${PYTHON_EXECUTABLE} -c "import platform; print(platform.python_version())"
                OUTPUT_VARIABLE python_version OUTPUT_STRIP_TRAILING_WHITESPACE)
if(NOT python_version OR python_version VERSION_LESS 3.11)
  message(FATAL_ERROR "gr-neuraldec needs Python 3.11 or later, and ${PYTHON_EXECUTABLE} is "
                      "'${python_version}'. Name another with -DPYTHON_EXECUTABLE.")
endif()

if(GR_PYTHON_DIR)
  set(NEURALDEC_PYTHON_DIR ${GR_PYTHON_DIR})
else()
  execute_process(COMMAND ${PYTHON_EXECUTABLE} ${CMAKE_CURRENT_LIST_DIR}/python_dir.py
                          ${CMAKE_INSTALL_PREFIX}
                  OUTPUT_VARIABLE NEURALDEC_PYTHON_DIR OUTPUT_STRIP_TRAILING_WHITESPACE)
endif()
message(STATUS "Installing for ${PYTHON_EXECUTABLE} into ${NEURALDEC_PYTHON_DIR}")

configure_file(${CMAKE_CURRENT_LIST_DIR}/neuraldec.in neuraldec @ONLY)
install(PROGRAMS ${CMAKE_BINARY_DIR}/neuraldec DESTINATION bin)
install(DIRECTORY grc/ DESTINATION share/gnuradio/grc/blocks FILES_MATCHING PATTERN *.yml)
install(DIRECTORY examples/ DESTINATION share/gnuradio/examples/neuraldec
        PATTERN __pycache__ EXCLUDE)
