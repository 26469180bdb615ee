# `cpack`, in the build folder, makes a .deb.
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The firn developers")
set(CPACK_PACKAGE_DESCRIPTION
  "A Lua 5.4 interpreter with a C engine. One script sweeps a model, fits the
result or a laboratory file, and writes tables and figures.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)

# dpkg-shlibdeps finds the linked libraries; these are loaded or run later.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS
  "lua-filesystem, lua-argparse, lua-dkjson, lua-expat, libzip4 | libzip5, libedit2, gnuplot-nox | gnuplot")
if(TARGET firn-mpi)
  string(APPEND CPACK_DEBIAN_PACKAGE_DEPENDS ", openmpi-bin")
endif()
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS fonts-liberation)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "lua5.4, libgsl-dev")

# LAPACK is linked in, so the package needs none to run, but carries its licence, as any installed tree does.
install(FILES /usr/share/doc/liblapack-dev/copyright DESTINATION share/doc/firn RENAME copyright.lapack OPTIONAL)

include(CPack)
