# SPDX-License-Identifier: GPL-3.0-or-later
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cc)
add_library(gnuradio-dabradar SHARED ${sources})
target_include_directories(gnuradio-dabradar PUBLIC . ${PROJECT_SOURCE_DIR}/include)
target_link_libraries(gnuradio-dabradar
  PUBLIC gnuradio::gnuradio-runtime PkgConfig::HIGHWAY
  PRIVATE gnuradio::gnuradio-fft PkgConfig::FFTW)

# Vectors whose size is unknown at compile time cannot be members of the kernels' structs.
target_compile_definitions(gnuradio-dabradar PUBLIC
  "HWY_DISABLED_TARGETS=(HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)")
# No NaN reaches a complex product, so the checks for one are left out.
target_compile_options(gnuradio-dabradar PRIVATE
  -O3 -fno-math-errno $<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range -fno-semantic-interposition>)

set_target_properties(gnuradio-dabradar PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)
install(TARGETS gnuradio-dabradar)
