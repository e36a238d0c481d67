add_executable(vibmap_limits limits.c)
target_link_libraries(vibmap_limits PRIVATE vibmap_settings OpenMP::OpenMP_C)
target_compile_options(vibmap_limits PRIVATE -O2 -march=native)
