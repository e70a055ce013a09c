# SPDX-License-Identifier: GPL-3.0-or-later
# The tests of the C++ classes, as a project of their own: .ci/native builds it under the
# sanitizers, and again for aarch64. Across architectures only the kernels are built, since they
# need no library.
cmake_minimum_required(VERSION 3.18)
project(gr-dabradar-tests CXX)
set(CMAKE_CXX_STANDARD 17)
enable_testing()

get_filename_component(root ../.. ABSOLUTE)
include(${root}/cmake/library.cmake)
file(GLOB kernels CONFIGURE_DEPENDS ${root}/lib/kernels/*.cc)
add_executable(tests main.cc ${kernels})
target_include_directories(tests PRIVATE . ${root}/lib ${root}/include)
target_compile_definitions(tests PRIVATE DOCTEST_CONFIG_SUPER_FAST_ASSERTS)
file(GLOB kernel_tests CONFIGURE_DEPENDS kernel_tests/*.cc)
target_sources(tests PRIVATE ${kernel_tests})
group_by_folder(tests ${kernel_tests})
add_test(NAME native COMMAND tests)

if(CMAKE_CROSSCOMPILING)
  configure_kernels(tests)
  target_compile_options(tests PRIVATE -idirafter /usr/include)
  return()
endif()

find_package(PkgConfig REQUIRED)
pkg_check_modules(HIGHWAY REQUIRED IMPORTED_TARGET libhwy)
pkg_check_modules(MATHS REQUIRED IMPORTED_TARGET eigen3 fftw3f volk gnuradio-fft)
configure_kernels(tests)
file(GLOB classes CONFIGURE_DEPENDS ${root}/lib/*/*.cc)
# The tracker and the rest of the locator take minutes to compile so; Python tests them.
list(FILTER classes EXCLUDE REGEX "/(blocks|kernels|locate|tracks)/[^/]*$")
foreach(name locate/association locate/bistatic locate/guesses locate/search tracks/kalman)
  list(APPEND classes ${root}/lib/${name}.cc)
endforeach()
target_sources(tests PRIVATE chain.cc ${classes})
group_by_folder(tests ${classes})
target_link_libraries(tests PRIVATE PkgConfig::HIGHWAY PkgConfig::MATHS fmt)

add_test(NAME recording COMMAND
  ${root}/scripts/run simulate --scene ${CMAKE_CURRENT_SOURCE_DIR}/scene.json --out scene --overwrite)
set_tests_properties(recording PROPERTIES FIXTURES_SETUP recording)
set_tests_properties(native PROPERTIES FIXTURES_REQUIRED recording)
