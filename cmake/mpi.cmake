# Gives meshport::mpi, which is compiled in the user's project with that project's MPI.

option(MESHPORT_WITH_PTSCOTCH "Build the MPI layer with PT-Scotch, for MeshportMpiByGraph" OFF)

# It must have been built with the same MPI. CMAKE_PREFIX_PATH finds one outside the system's folders.
function(meshport_link_ptscotch target)
  find_path(MESHPORT_PTSCOTCH_INCLUDE_DIR ptscotch.h PATH_SUFFIXES scotch REQUIRED)
  target_include_directories(${target} SYSTEM PRIVATE "${MESHPORT_PTSCOTCH_INCLUDE_DIR}")
  target_compile_definitions(${target} PRIVATE MESHPORT_WITH_PTSCOTCH)

  foreach(name ptscotch scotch ptscotcherr)
    find_library(MESHPORT_${name}_LIBRARY ${name} REQUIRED)
    target_link_libraries(${target} PRIVATE "${MESHPORT_${name}_LIBRARY}")
  endforeach()
endfunction()

function(meshport_add_mpi sources includes)
  get_property(languages GLOBAL PROPERTY ENABLED_LANGUAGES)
  if(TARGET meshport_mpi OR NOT "C" IN_LIST languages)
    return()
  endif()
  find_package(MPI QUIET COMPONENTS C)
  if(NOT MPI_C_FOUND)
    return()
  endif()
  file(GLOB files "${sources}/*.c")
  if("Fortran" IN_LIST languages AND meshport_HAS_MODULES)
    list(APPEND files "${includes}/meshport_mpi.f90" "${includes}/meshport_arrays_mpi.f90")
  endif()
  set(modules "${CMAKE_CURRENT_BINARY_DIR}/meshport_mpi")
  file(MAKE_DIRECTORY "${modules}")
  add_library(meshport_mpi STATIC EXCLUDE_FROM_ALL ${files})
  set_target_properties(meshport_mpi PROPERTIES
    C_STANDARD 99 POSITION_INDEPENDENT_CODE ON Fortran_MODULE_DIRECTORY "${modules}")
  target_include_directories(meshport_mpi PUBLIC "${modules}")
  # A C++ program would otherwise get MPI's withdrawn C++ bindings, and need their library.
  target_compile_definitions(meshport_mpi INTERFACE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
  target_link_libraries(meshport_mpi PUBLIC meshport::meshport MPI::MPI_C)
  if(MESHPORT_WITH_PTSCOTCH)
    meshport_link_ptscotch(meshport_mpi)
  endif()
  add_library(meshport::mpi ALIAS meshport_mpi)
endfunction()
