# One suite, run four ways: on the CPU; on the CPU under sanitizers; through the CUDA shim, also
# under sanitizers; and on a card, if there is one.
enable_language(CXX)
find_package(GTest REQUIRED)
find_library(VIBMAP_FFTW_DOUBLE fftw3 REQUIRED)
set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all -O1 -g1)

file(GLOB suite_sources CONFIGURE_DEPENDS *.cc)
list(FILTER suite_sources EXCLUDE REGEX "injection_test.cc$")
add_library(suite OBJECT ${suite_sources})
target_link_libraries(suite PUBLIC vibmap_settings vibmap_dependencies GTest::gtest)
target_compile_definitions(suite PRIVATE VIBMAP_SOURCE="${PROJECT_SOURCE_DIR}")
target_compile_options(suite PRIVATE -O1 )
# Google Test's headers take longer to compile than the tests.
set_target_properties(suite PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
set_source_files_properties(reference.cc PROPERTIES COMPILE_OPTIONS -O2)

add_executable(vibmap_tests)
target_link_libraries(vibmap_tests PRIVATE suite vibmap)
if(TARGET CUDA::toolkit)
  add_library(curand_words OBJECT random_test.cc)
  target_compile_definitions(curand_words PRIVATE VM_USE_CURAND)
  target_link_libraries(curand_words PRIVATE vibmap_settings CUDA::toolkit GTest::gtest)
  target_link_libraries(vibmap_tests PRIVATE curand_words)
endif()

add_library(shim SHARED shim/runtime.cc shim/libraries.cc)
target_link_libraries(shim PUBLIC vibmap_settings vibmap_dependencies ${VIBMAP_FFTW_DOUBLE})
target_include_directories(shim PUBLIC shim)
target_compile_options(shim PUBLIC ${sanitizers})
target_link_options(shim PUBLIC ${sanitizers})
foreach(name cuda cusolver)
  set_source_files_properties(${vibmap_${name}_sources} PROPERTIES LANGUAGE CXX COMPILE_OPTIONS "-xc++")
  add_library(shim-${name} MODULE ${vibmap_${name}_sources})
  target_link_libraries(shim-${name} PRIVATE shim)
  set_target_properties(shim-${name} PROPERTIES
    OUTPUT_NAME vibmap-${name} LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/modules)
endforeach()

vibmap_add_objects(sanitized ${vibmap_sources})
target_compile_options(sanitized PRIVATE ${sanitizers})
add_executable(vibmap_sanitized_tests injection_test.cc)
foreach(width ${vibmap_widths})
  vibmap_add_objects(sanitized_lanes_${width} ${PROJECT_SOURCE_DIR}/src/backend/cpu/lanes.c)
  target_compile_definitions(sanitized_lanes_${width} PRIVATE VM_LANES=${width} VM_SMALL_CODE)
  target_compile_options(sanitized_lanes_${width} PRIVATE ${sanitizers} ${vibmap_isa_${width}})
  target_link_libraries(vibmap_sanitized_tests PRIVATE sanitized_lanes_${width})
endforeach()
# Here the baseline takes the code of processors other than x86, which no other build would run.
target_compile_options(sanitized_lanes_4 PRIVATE -U__SSE2__)
target_compile_definitions(shim INTERFACE VM_SMALL_CODE)
target_link_libraries(vibmap_sanitized_tests PRIVATE suite sanitized shim)
target_link_options(vibmap_sanitized_tests PRIVATE LINKER:--wrap=malloc,--wrap=calloc,--wrap=posix_memalign)
add_dependencies(vibmap_sanitized_tests shim-cuda shim-cusolver)

add_test(NAME cpu COMMAND vibmap_tests)
add_test(NAME cpu_sanitized COMMAND vibmap_sanitized_tests)
add_test(NAME cuda_shim COMMAND vibmap_sanitized_tests)
add_test(NAME cuda_card COMMAND vibmap_tests)
set_tests_properties(cuda_card PROPERTIES ENVIRONMENT VIBMAP_TEST_BACKEND=cuda SKIP_RETURN_CODE 77)
set_tests_properties(cuda_shim PROPERTIES
  ENVIRONMENT "VIBMAP_TEST_BACKEND=cuda;VIBMAP_MODULES=${CMAKE_CURRENT_BINARY_DIR}/modules")

# Tests that need outside programs: CalculiX, VTK, Chromium, MPI and the importers' readers.
set(VIBMAP_TEST_PYTHON "" CACHE FILEPATH "A Python with the packages of tests/requirements.txt")
if(VIBMAP_TEST_PYTHON)
  add_test(NAME outside COMMAND ${VIBMAP_TEST_PYTHON} -m pytest -q -rs ${CMAKE_CURRENT_SOURCE_DIR}/python)
  set_tests_properties(outside PROPERTIES ENVIRONMENT "VIBMAP_HOME=${PROJECT_BINARY_DIR}")
endif()
