# Gives meshport::meshport (static), meshport::shared, mshio::mshio and, where there is an MPI,
# meshport::mpi.

cmake_policy(PUSH)
cmake_policy(VERSION 3.18)
include("${CMAKE_CURRENT_LIST_DIR}/meshportTargets.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/mpi.cmake")

meshport_import(meshport::meshport STATIC libmeshport.a)
file(GLOB meshport_HAS_MODULES "${meshport_PREFIX}/lib/libmeshport_fortran.a")
# The modules call the library, so it comes again after them.
meshport_import(meshport::shared SHARED libmeshport.so.1
  ${meshport_HAS_MODULES} "${meshport_PREFIX}/lib/libmeshport.so.1")

if(NOT TARGET mshio::mshio)
  meshport_import(mshio::mshio STATIC libmeshport.a)
  set_target_properties(mshio::mshio PROPERTIES INTERFACE_COMPILE_FEATURES cxx_std_14)
endif()

# The layer is C, whatever the project is.
if(MPI_FOUND OR "mpi" IN_LIST meshport_FIND_COMPONENTS)
  enable_language(C)
endif()
meshport_add_mpi("${meshport_PREFIX}/share/meshport/mpi" "${meshport_PREFIX}/include")
if(meshport_FIND_REQUIRED_mpi AND NOT TARGET meshport::mpi)
  set(meshport_FOUND FALSE)
  set(meshport_NOT_FOUND_MESSAGE "meshport::mpi needs an MPI for C")
endif()
cmake_policy(POP)
