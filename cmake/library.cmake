# The library. Tests build it again with sanitizers, through vibmap_add_objects.
add_library(vibmap_settings INTERFACE)
target_include_directories(vibmap_settings INTERFACE
  ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/src ${PROJECT_SOURCE_DIR}/kernels)
target_compile_definitions(vibmap_settings INTERFACE
  $<$<COMPILE_LANGUAGE:C>:_GNU_SOURCE> VIBMAP_VERSION="${PROJECT_VERSION}")
set(vibmap_warnings -Wall -Wextra -Wshadow -Wno-missing-field-initializers $<$<BOOL:${VIBMAP_WERROR}>:-Werror>)
target_compile_options(vibmap_settings INTERFACE
  "$<$<COMPILE_LANGUAGE:C,CXX>:${vibmap_warnings};-fno-math-errno;-ffp-contract=fast>"
  "$<$<COMPILE_LANG_AND_ID:C,GNU>:-Wconversion;-Wno-sign-conversion;-Wno-psabi>")

file(GLOB_RECURSE vibmap_sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/src/*.c)
list(FILTER vibmap_sources EXCLUDE REGEX "/src/cli/[^/]*$|/src/backend/cpu/lanes.c$")

# The report's style and scripts are assembled into the library by assets.c.
file(GLOB vibmap_assets CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/src/report/page/*)

function(vibmap_add_objects name)
  add_library(${name} OBJECT ${ARGN})
  target_link_libraries(${name} PUBLIC vibmap_settings vibmap_dependencies)
  target_compile_definitions(${name} PRIVATE VM_ASSETS="${PROJECT_SOURCE_DIR}/src/report/page/")
  set_source_files_properties(${PROJECT_SOURCE_DIR}/src/report/assets.c PROPERTIES OBJECT_DEPENDS "${vibmap_assets}")
endfunction()

# The kernels, once for each width of vector.
set(vibmap_widths 4)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  list(APPEND vibmap_widths 8 16)
endif()
set(vibmap_isa_8 -mavx2 -mfma)
set(vibmap_isa_16 -mavx512f -mavx512dq -mavx512bw -mfma)
foreach(width ${vibmap_widths})
  vibmap_add_objects(vibmap_lanes_${width} src/backend/cpu/lanes.c)
  target_compile_definitions(vibmap_lanes_${width} PRIVATE VM_LANES=${width})
  target_compile_options(vibmap_lanes_${width} PRIVATE -O2 ${vibmap_isa_${width}})
  list(APPEND vibmap_lanes $<TARGET_OBJECTS:vibmap_lanes_${width}>)
endforeach()

vibmap_add_objects(vibmap_objects ${vibmap_sources})
add_library(vibmap SHARED $<TARGET_OBJECTS:vibmap_objects> ${vibmap_lanes})
add_library(vibmap::vibmap ALIAS vibmap)
target_link_libraries(vibmap PRIVATE vibmap_dependencies)
target_include_directories(vibmap INTERFACE
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
