# Joins the parts in vendored/ into the files that replace a project's copy of libMeshb. Each must
# stand alone, since it is copied into the project. As a script, this takes -Dfolder=PATH.

function(meshport_write_vendored folder)
  set(parts_folder "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/../vendored")

  foreach(name libmesh5 libmesh6 libmeshb7 libmeshb8)
    string(REGEX MATCH "[0-9]" family ${name})
    set(parts generation calls fortran)
    if(family EQUAL 5)
      list(APPEND parts fortran5)
    endif()

    set(text "#define MESHPORT_FAMILY ${family}\n")
    foreach(part ${parts})
      file(READ "${parts_folder}/${part}.c" part_text)
      string(APPEND text "\n${part_text}")
      if(NOT CMAKE_SCRIPT_MODE_FILE)
        set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${parts_folder}/${part}.c")
      endif()
    endforeach()
    file(WRITE "${folder}/${name}.c" "${text}")
  endforeach()
endfunction()

if(CMAKE_SCRIPT_MODE_FILE)
  meshport_write_vendored("${folder}")
endif()
