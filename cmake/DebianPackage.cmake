# `cpack` in a build whose prefix is /usr makes the Debian package. `make deb` does both.

file(STRINGS ${PROJECT_SOURCE_DIR}/pyproject.toml version_line REGEX "^version = ")
string(REGEX MATCH "[0-9.]+" CPACK_PACKAGE_VERSION "${version_line}")

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The gr-neuraldec developers")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "Neural channel decoders and codes as GNU Radio blocks")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "Blocks for GNU Radio Companion, trained models, and the neuraldec command.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION hamradio)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS
    "gnuradio (>= 3.10), python3 (>= 3.11), python3-numpy, python3-zmq, gir1.2-gtk-3.0")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "python3-torch, python3-safetensors, python3-rich, python3-scipy")
# They compile and clean the bytecode, which a user cannot write under /usr.
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${CMAKE_CURRENT_LIST_DIR}/postinst ${CMAKE_CURRENT_LIST_DIR}/prerm)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)

install(FILES LICENSE DESTINATION share/doc/gr-neuraldec RENAME copyright)
install(FILES README.md DESTINATION share/doc/gr-neuraldec)
install(DIRECTORY docs DESTINATION share/doc/gr-neuraldec)
include(CPack)
