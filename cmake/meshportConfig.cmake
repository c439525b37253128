# Gives meshport::meshport (static) and meshport::shared.

include("${CMAKE_CURRENT_LIST_DIR}/meshportTargets.cmake")

meshport_import(meshport::meshport STATIC libmeshport.a)
file(GLOB meshport_FORTRAN_ARCHIVE "${meshport_PREFIX}/lib/libmeshport_fortran.a")
meshport_import(meshport::shared SHARED libmeshport.so.1 ${meshport_FORTRAN_ARCHIVE})
