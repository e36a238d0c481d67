# The libraries that vibmap needs, as the target vibmap_dependencies.
set(hint "On Debian or Ubuntu, ./cmake/install-packages installs everything that the build needs.")
find_package(OpenMP REQUIRED COMPONENTS C)
find_package(Threads REQUIRED)
add_library(vibmap_dependencies INTERFACE)
target_link_libraries(vibmap_dependencies INTERFACE OpenMP::OpenMP_C Threads::Threads m ${CMAKE_DL_LIBS})

# Each is a header and, unless there is none, its library.
foreach(pair yaml.h:yaml jansson.h:jansson zlib.h:z png.h:png lapacke.h:lapacke cblas.h:openblas
             fftw3.h:fftw3f arpack/arpack.h:arpack Random123/philox.h:)
  string(REGEX MATCH "^(.*):(.*)$" _ ${pair})
  set(header ${CMAKE_MATCH_1})
  set(library "${CMAKE_MATCH_2}")
  string(MAKE_C_IDENTIFIER ${header} name)
  find_path(VIBMAP_INCLUDE_${name} ${header} PATH_SUFFIXES openblas)
  if(library)
    find_library(VIBMAP_LIBRARY_${name} ${library})
  endif()
  if(NOT VIBMAP_INCLUDE_${name} OR (library AND NOT VIBMAP_LIBRARY_${name}))
    message(FATAL_ERROR "${header} or its library was not found. ${hint}")
  endif()
  target_include_directories(vibmap_dependencies SYSTEM INTERFACE ${VIBMAP_INCLUDE_${name}})
  target_link_libraries(vibmap_dependencies INTERFACE ${VIBMAP_LIBRARY_${name}})
endforeach()
