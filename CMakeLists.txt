cmake_minimum_required(VERSION 3.18)

file(STRINGS Cargo.toml version REGEX "^version = " LIMIT_COUNT 1)
string(REGEX MATCH "[0-9.]+" version "${version}")
project(meshport VERSION ${version} LANGUAGES C)

string(COMPARE EQUAL "${CMAKE_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}" is_top_level)
option(MESHPORT_FORTRAN "Build the Fortran modules, if there is a compiler" ON)
option(MESHPORT_TOOLS "Build meshport, transmesh and mshinfo" ${is_top_level})
option(MESHPORT_INSTALL "Add the rules to install meshport" ${is_top_level})
set(MESHPORT_CARGO_TARGET_DIR "${PROJECT_BINARY_DIR}/cargo" CACHE PATH "Where cargo builds")

# Only the top directory may add a language, so a parent project decides for itself.
if(MESHPORT_FORTRAN AND is_top_level)
  include(CheckLanguage)
  check_language(Fortran)
  if(CMAKE_Fortran_COMPILER)
    enable_language(Fortran)
  endif()
endif()
get_property(languages GLOBAL PROPERTY ENABLED_LANGUAGES)

# The core: cargo's archive, merged into one object that shows only the API.
find_program(MESHPORT_CARGO cargo HINTS "$ENV{CARGO_HOME}/bin" "$ENV{HOME}/.cargo/bin")
if(NOT MESHPORT_CARGO)
  message(FATAL_ERROR "meshport needs Rust's cargo to build. Without it, use a release archive.")
endif()
set(built "${MESHPORT_CARGO_TARGET_DIR}/release")
set(core "${PROJECT_BINARY_DIR}/meshport${CMAKE_C_OUTPUT_EXTENSION}")
if(NOT MESHPORT_TOOLS)
  set(library_only --lib --no-default-features)
endif()
add_custom_target(meshport_cargo
  COMMAND "${MESHPORT_CARGO}" build --release --locked ${library_only}
          --target-dir "${MESHPORT_CARGO_TARGET_DIR}"
  COMMAND "${CMAKE_COMMAND}" "-Dbuilt=${built}" "-Dcore=${core}" "-Dlinker=${CMAKE_LINKER}"
          "-Dnm=${CMAKE_NM}" "-Dobjcopy=${CMAKE_OBJCOPY}" -P cmake/merge.cmake
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
  BYPRODUCTS "${core}"
  USES_TERMINAL VERBATIM)
set_source_files_properties("${core}" PROPERTIES EXTERNAL_OBJECT ON GENERATED ON)

set(system_libraries m pthread ${CMAKE_DL_LIBS})
set(include_folders "${PROJECT_SOURCE_DIR}/include")
set(fortran_objects "")

if(MESHPORT_FORTRAN AND "Fortran" IN_LIST languages)
  file(GLOB modules include/*.f90)
  list(FILTER modules EXCLUDE REGEX "_mpi[.]f90$")
  add_library(meshport_modules OBJECT ${modules})
  target_include_directories(meshport_modules PRIVATE include)
  set_target_properties(meshport_modules PROPERTIES
    Fortran_MODULE_DIRECTORY "${PROJECT_BINARY_DIR}/modules" POSITION_INDEPENDENT_CODE ON)
  file(MAKE_DIRECTORY "${PROJECT_BINARY_DIR}/modules")
  list(APPEND include_folders "${PROJECT_BINARY_DIR}/modules")
  set(fortran_objects $<TARGET_OBJECTS:meshport_modules>)
  # The shared library leaves the modules out, so that C programs need no Fortran run time.
  add_library(meshport_fortran STATIC ${fortran_objects})
endif()

add_library(meshport_static STATIC "${core}" ${fortran_objects})
add_library(meshport_shared SHARED "${core}")
foreach(library meshport_static meshport_shared)
  add_dependencies(${library} meshport_cargo)
  target_include_directories(${library} INTERFACE ${include_folders})
  target_link_libraries(${library} PUBLIC ${system_libraries})
  set_target_properties(${library} PROPERTIES OUTPUT_NAME meshport LINKER_LANGUAGE C)
endforeach()
set_target_properties(meshport_shared PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 1)
add_library(meshport_dynamic INTERFACE)
target_link_libraries(meshport_dynamic INTERFACE
  $<TARGET_NAME_IF_EXISTS:meshport_fortran> meshport_shared)

add_library(meshport::meshport ALIAS meshport_static)
add_library(meshport::shared ALIAS meshport_dynamic)

# MshIO's users spell its folder in two ways. A checkout can hold only one where case is ignored.
file(COPY include/mshio/ DESTINATION "${PROJECT_BINARY_DIR}/spelling/MshIO")
add_library(meshport_mshio INTERFACE)
target_link_libraries(meshport_mshio INTERFACE meshport_static)
target_include_directories(meshport_mshio INTERFACE "${PROJECT_BINARY_DIR}/spelling")
target_compile_features(meshport_mshio INTERFACE cxx_std_14)
if(NOT TARGET mshio::mshio)
  add_library(mshio::mshio ALIAS meshport_mshio)
endif()

foreach(major 7 8)
  add_library(Meshb.${major} ALIAS meshport_static)
  add_library(libMeshb::Meshb.${major} ALIAS meshport_static)
endforeach()

if(NOT is_top_level)
  if(TARGET meshport_fortran)
    set(meshport_HAS_MODULES ON)
  endif()
  include(cmake/mpi.cmake)
  meshport_add_mpi("${PROJECT_SOURCE_DIR}/mpi" "${PROJECT_SOURCE_DIR}/include")
endif()

if(MESHPORT_INSTALL)
  include(cmake/install.cmake)
endif()
