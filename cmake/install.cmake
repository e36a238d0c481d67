# Installation: into a Python wheel, or into a prefix, with CMake and pkg-config files and a .deb.
if(SKBUILD)
  set_target_properties(vibmap_cli PROPERTIES INSTALL_RPATH "$ORIGIN/../lib")
  install(TARGETS vibmap vibmap_cli LIBRARY DESTINATION vibmap/lib RUNTIME DESTINATION vibmap/bin)
  install(TARGETS ${vibmap_modules} LIBRARY DESTINATION vibmap/lib/vibmap)
  return()
endif()

include(CMakePackageConfigHelpers)
set_target_properties(vibmap PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)
file(RELATIVE_PATH to_library /p/${CMAKE_INSTALL_BINDIR} /p/${CMAKE_INSTALL_LIBDIR})
file(RELATIVE_PATH to_prefix /p/${CMAKE_INSTALL_LIBDIR}/pkgconfig /p)
set_target_properties(vibmap_cli PROPERTIES INSTALL_RPATH "$ORIGIN/${to_library}")

install(TARGETS vibmap EXPORT vibmap)
install(TARGETS vibmap_cli)
install(TARGETS ${vibmap_modules} LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR}/vibmap)
install(FILES include/vibmap.h TYPE INCLUDE)
install(DIRECTORY docs/ TYPE DOC)
install(EXPORT vibmap FILE vibmapConfig.cmake NAMESPACE vibmap:: DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/vibmap)
write_basic_package_version_file(vibmapConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/vibmapConfigVersion.cmake DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/vibmap)
configure_file(cmake/vibmap.pc.in vibmap.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/vibmap.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

# The package depends on what the library needs. The modules' libraries are only suggested: the
# program runs without them, and says what is missing when a module is asked for.
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "vibmap developers")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libc6, libgomp1, libyaml-0-2, libjansson4, zlib1g, libpng16-16 | libpng16-16t64, liblapacke, libopenblas0, libfftw3-single3, libarpack2 | libarpack2t64")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "calculix-ccx, openmpi-bin")
include(CPack)
