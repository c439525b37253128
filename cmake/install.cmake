# Installs a prefix that can be moved: no installed file holds an absolute path.

include(CMakePackageConfigHelpers)
set(staged "${PROJECT_BINARY_DIR}/package")

install(TARGETS meshport_static meshport_shared DESTINATION lib)
install(DIRECTORY include/ DESTINATION include)
install(DIRECTORY include/mshio/ DESTINATION include/MshIO)
install(DIRECTORY mpi DESTINATION share/meshport)
install(FILES LICENSE DESTINATION share/meshport)
if(TARGET meshport_fortran)
  install(TARGETS meshport_fortran DESTINATION lib)
  install(DIRECTORY "${PROJECT_BINARY_DIR}/modules/" DESTINATION include FILES_MATCHING PATTERN *.mod)
endif()
if(MESHPORT_TOOLS)
  install(PROGRAMS "${built}/meshport" "${built}/transmesh" "${built}/mshinfo" DESTINATION bin)
endif()

set(name meshport)
configure_file(cmake/package.pc.in "${staged}/lib/pkgconfig/meshport.pc" @ONLY)
foreach(major 7 8)
  set(name Meshb.${major})
  configure_file(cmake/package.pc.in "${staged}/lib/pkgconfig/lib${name}.pc" @ONLY)
  configure_file(cmake/helpers.c.in "${staged}/helpers/libmeshb${major}_helpers.c" @ONLY)
  foreach(archive Meshb Meshbf)
    file(CREATE_LINK libmeshport.a "${staged}/lib/lib${archive}.${major}.a" SYMBOLIC)
  endforeach()

  # Beside the archive, this name makes -lMeshb.7 link dynamically. libMeshb has the same rule.
  set(shared_name "${staged}/lib/lib${name}.so")
  if(BUILD_SHARED_LIBS)
    file(CREATE_LINK libmeshport.so.1 "${shared_name}" SYMBOLIC)
  else()
    file(REMOVE "${shared_name}")
  endif()
endforeach()

# The name that libMeshb's archive had before 7.24.
file(CREATE_LINK libmeshport.a "${staged}/lib/libmeshb.a" SYMBOLIC)

include(cmake/vendored.cmake)
meshport_write_vendored("${staged}/share/meshport/vendored")

file(MAKE_DIRECTORY "${staged}/lib/cmake/meshport")
write_basic_package_version_file("${staged}/lib/cmake/meshport/meshportConfigVersion.cmake"
  COMPATIBILITY AnyNewerVersion)
configure_file(cmake/meshportTargets.cmake.in "${staged}/lib/cmake/meshport/meshportTargets.cmake" @ONLY)
install(DIRECTORY "${staged}/" DESTINATION .)
install(FILES cmake/meshportConfig.cmake cmake/mpi.cmake DESTINATION lib/cmake/meshport)
install(FILES cmake/libMeshbConfig.cmake cmake/libMeshbConfigVersion.cmake DESTINATION lib/cmake/libMeshb)
install(FILES cmake/mshioConfig.cmake DESTINATION lib/cmake/mshio)

if(is_top_level)
  set(CPACK_GENERATOR TGZ)
  set(CPACK_SYSTEM_NAME ${CMAKE_SYSTEM_NAME}-${CMAKE_SYSTEM_PROCESSOR})
  include(CPack)
endif()
