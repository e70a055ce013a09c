# SPDX-License-Identifier: GPL-3.0-or-later
# Where things are installed: under a prefix, or in a wheel when pip drives the build (SKBUILD).

include(GNUInstallDirs)

# Where this Python looks for packages under the prefix; Debian differs from the rest.
execute_process(
  COMMAND ${PYTHON_EXECUTABLE} -I -c
          "import os, site, sys
prefix = os.path.abspath(sys.argv[1])
known = [p for p in site.getsitepackages() if p.startswith(os.path.join(prefix, 'lib', ''))]
print(os.path.relpath(known[0], prefix) if known else sys.argv[2], end='')"
          ${CMAKE_INSTALL_PREFIX} lib/python${python_version}/site-packages
  OUTPUT_VARIABLE packages_under_prefix)

if(SKBUILD)
  set(package_dir gnuradio/dabradar)
  set(library_dir ${package_dir})
  set(command_dir ${SKBUILD_SCRIPTS_DIR})
  set(data_dir ${SKBUILD_DATA_DIR}/share)
  set(launcher_python python) # pip puts the real path in its place
  set(to_library .)
  set(to_packages ../lib/python${python_version}/site-packages)
else()
  if(NOT GR_PYTHON_DIR)
    set(GR_PYTHON_DIR ${packages_under_prefix})
  endif()
  set(package_dir ${GR_PYTHON_DIR}/gnuradio/dabradar)
  set(library_dir ${CMAKE_INSTALL_LIBDIR})
  set(command_dir ${CMAKE_INSTALL_BINDIR})
  set(data_dir ${CMAKE_INSTALL_DATADIR})
  set(launcher_python ${PYTHON_EXECUTABLE})

  # The module finds its library, and the command its package, by relative paths: under any
  # prefix, and without ldconfig or any variable.
  get_filename_component(installed ${package_dir} ABSOLUTE BASE_DIR ${CMAKE_INSTALL_PREFIX})
  file(RELATIVE_PATH to_library ${installed} ${CMAKE_INSTALL_FULL_LIBDIR})
  file(RELATIVE_PATH to_packages ${CMAKE_INSTALL_FULL_BINDIR} ${installed}/../..)
endif()
