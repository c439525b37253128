# Merges cargo's archive into one object and hides all but the API. Otherwise its copy of Rust's
# standard library would clash with that of any other Rust archive in the same program.

function(run)
  execute_process(COMMAND ${ARGN} OUTPUT_VARIABLE output RESULT_VARIABLE status)
  if(NOT status EQUAL 0)
    message(FATAL_ERROR "${ARGV0} failed: ${status}")
  endif()
  set(output "${output}" PARENT_SCOPE)
endfunction()

if(NOT "${built}/libmeshport.a" IS_NEWER_THAN "${core}")
  return()
endif()

run("${nm}" --dynamic --defined-only --format=posix "${built}/libmeshport.so")
string(REGEX REPLACE " [^\n]*" "" names "${output}")
file(WRITE "${core}.exports" "${names}")
string(REGEX REPLACE "([^\n]+)\n" "-u;\\1;" roots "${names}")

# A vendored file defines libMeshb's names itself, so ours must give way to those.
string(REGEX MATCHALL "\n[Gg]mf[^\n]*" libmeshb_names "\n${names}")
file(WRITE "${core}.weak" ${libmeshb_names})

run("${linker}" -r --force-group-allocation --gc-sections ${roots}
    "${built}/libmeshport.a" -o "${core}.merged")
# Stripping also drops the names that only discarded code used, some of which libc may lack.
run("${objcopy}" "--keep-global-symbols=${core}.exports" "--weaken-symbols=${core}.weak"
    --strip-unneeded --remove-section=.llvmbc --remove-section=.llvmcmd "${core}.merged" "${core}")
