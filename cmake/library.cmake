# SPDX-License-Identifier: GPL-3.0-or-later
# How the sources in lib/ are compiled, for the library and for the C++ tests.

# Each folder compiles as one unit, because reading the headers costs more than our code does. So
# names in anonymous namespaces must differ within a folder. A kernel includes itself once per
# instruction set, and stays apart.
function(group_by_folder target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  foreach(source IN LISTS ARGN)
    string(REGEX REPLACE ".*/([^/]+)/[^/]+$" "\\1" folder ${source})
    # As one, the locator would need 1.4 GB to compile.
    if(source MATCHES "/locate/(candidate|delays|evidence)[.]cc$")
      set(folder locate_candidates)
    elseif(source MATCHES "/locate/(locator|network)[.]cc$")
      set(folder locator)
    endif()
    if(NOT folder STREQUAL kernels)
      set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${folder})
    endif()
  endforeach()
endfunction()

function(configure_kernels target)
  # Every aarch64 has NEON, but Highway 1.0 would choose it only beside AES, which a Raspberry Pi 4
  # lacks.
  if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(aarch64|arm64)")
    target_compile_definitions(${target} PUBLIC HWY_COMPILE_ONLY_STATIC)
  endif()
  # Vectors whose size is unknown at compile time cannot be members of the kernels' structs. On
  # x86, SSE4, AVX2 and AVX-512 are enough; the variants in between gain nothing on floats.
  set(unused HWY_SVE HWY_SVE2 HWY_SVE_256 HWY_SVE2_128 HWY_RVV HWY_SSSE3 HWY_AVX3_DL)
  if(HIGHWAY_VERSION VERSION_GREATER_EQUAL 1.2)
    list(APPEND unused HWY_AVX3_ZEN4 HWY_AVX3_SPR HWY_NEON_BF16)
  endif()
  list(JOIN unused | unused)
  target_compile_definitions(${target} PUBLIC "HWY_DISABLED_TARGETS=(${unused})")
  # No NaN reaches a complex product, so the checks for one are left out. Nothing traps either,
  # which lets loops with comparisons be vectorised.
  target_compile_options(${target} PRIVATE -fno-math-errno -fno-trapping-math
    $<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range -fno-semantic-interposition -Wno-psabi>)
endfunction()
