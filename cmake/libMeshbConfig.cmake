# All that libMeshb's own package defines, served by meshport.

include("${CMAKE_CURRENT_LIST_DIR}/../meshport/meshportTargets.cmake")

foreach(libMeshb_NAME Meshb.7 Meshb.8 Meshbf.7 Meshbf.8)
  meshport_import(${libMeshb_NAME} STATIC libmeshport.a)
  meshport_import(libMeshb::${libMeshb_NAME} STATIC libmeshport.a)
endforeach()
unset(libMeshb_NAME)

set(libMeshb_INCLUDE_DIRS "${meshport_PREFIX}/include")
set(libMeshb_HELPERS_DIRS "${meshport_PREFIX}/helpers")
set(libMeshb_LINK_DIRS "${meshport_PREFIX}/lib")
set(libMeshb_LIBRARIES Meshb.${libMeshb_VERSION_MAJOR})
set(libMeshb_Fortran_LIBRARIES Meshbf.${libMeshb_VERSION_MAJOR})
set(libMeshb_FOUND TRUE)
