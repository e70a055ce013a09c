# SPDX-License-Identifier: GPL-3.0-or-later
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cc)
add_library(gnuradio-dabradar SHARED ${sources})
target_include_directories(gnuradio-dabradar PUBLIC . ${PROJECT_SOURCE_DIR}/include)
target_link_libraries(gnuradio-dabradar
  PUBLIC gnuradio::gnuradio-runtime PkgConfig::HIGHWAY
  PRIVATE gnuradio::gnuradio-fft PkgConfig::FFTW)

# Each folder compiles as one unit, because reading the headers costs more than our code does. So
# names in anonymous namespaces must differ within a folder. A kernel includes itself once per
# instruction set, and stays apart.
set_target_properties(gnuradio-dabradar PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
foreach(source IN LISTS sources)
  file(RELATIVE_PATH name ${CMAKE_CURRENT_SOURCE_DIR} ${source})
  string(REGEX REPLACE "/.*" "" folder ${name})
  if(NOT folder STREQUAL kernels)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${folder})
  endif()
endforeach()

# Vectors whose size is unknown at compile time cannot be members of the kernels' structs. On x86,
# SSE4, AVX2 and AVX-512 are enough; the variants in between gain nothing on floats.
set(unused_targets HWY_SVE HWY_SVE2 HWY_SVE_256 HWY_SVE2_128 HWY_RVV HWY_SSSE3 HWY_AVX3_DL)
if(HIGHWAY_VERSION VERSION_GREATER_EQUAL 1.2)
  list(APPEND unused_targets HWY_AVX3_ZEN4 HWY_AVX3_SPR HWY_NEON_BF16)
endif()
list(JOIN unused_targets | unused_targets)
target_compile_definitions(gnuradio-dabradar PUBLIC "HWY_DISABLED_TARGETS=(${unused_targets})")
# No NaN reaches a complex product, so the checks for one are left out.
target_compile_options(gnuradio-dabradar PRIVATE
  -O3 -fno-math-errno $<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range -fno-semantic-interposition>)

set_target_properties(gnuradio-dabradar PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)
install(TARGETS gnuradio-dabradar)
