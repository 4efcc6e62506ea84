# Every library becomes a target esdg::NAME. Those that are missing are reported together, with their packages.
# NAME_ROOT, CMAKE_PREFIX_PATH, or the pair NAME_INCLUDE_DIR and NAME_LIBRARY point to one in an unusual place.

function(esdg_report_missing what package)
  set_property(GLOBAL APPEND_STRING PROPERTY ESDG_MISSING "  ${what} (Debian and Ubuntu package: ${package})\n")
endfunction()

function(esdg_import name includes libraries)
  add_library(esdg::${name} INTERFACE IMPORTED)
  target_include_directories(esdg::${name} INTERFACE ${includes})
  target_link_libraries(esdg::${name} INTERFACE ${libraries})
endfunction()

# A library without a PACKAGE is optional.
function(esdg_find_library name header)
  cmake_parse_arguments(PARSE_ARGV 2 arg "" PACKAGE "OTHER_NAMES;SUFFIXES")
  string(TOUPPER ${name} upper)
  # Modules name a library's folder in one of these ways; many also extend the compiler's search paths.
  set(hints ${${upper}_ROOT} ENV ${upper}_ROOT ENV ${upper}_DIR ENV ${upper}_HOME)
  find_path(${upper}_INCLUDE_DIR ${header} HINTS ${hints} ENV CPATH PATH_SUFFIXES include ${arg_SUFFIXES})
  find_library(${upper}_LIBRARY NAMES ${name} ${arg_OTHER_NAMES} HINTS ${hints} ENV LIBRARY_PATH
               PATH_SUFFIXES lib lib64)
  if(${upper}_INCLUDE_DIR AND ${upper}_LIBRARY)
    esdg_import(${name} "${${upper}_INCLUDE_DIR}" "${${upper}_LIBRARY}")
  elseif(arg_PACKAGE)
    esdg_report_missing(${upper} ${arg_PACKAGE})
  else()
    message(STATUS "Optional library ${name} not found")
  endif()
endfunction()

esdg_find_library(lapacke lapacke.h PACKAGE liblapacke-dev OTHER_NAMES openblas flexiblas SUFFIXES openblas flexiblas)
esdg_find_library(cgns cgns_io.h PACKAGE libcgns-dev)
find_package(ZLIB)
if(NOT ZLIB_FOUND)
  esdg_report_missing(ZLIB zlib1g-dev)
endif()

if(ESDG_MPI)
  esdg_find_library(cblas cblas.h PACKAGE libopenblas-serial-dev OTHER_NAMES blas openblas flexiblas
                    SUFFIXES openblas flexiblas)
  esdg_find_library(muparser muParserDLL.h PACKAGE libmuparser-dev)
  if(ESDG_TESTS)
    esdg_find_library(cmocka cmocka.h)
  endif()
  find_package(MPI COMPONENTS C)
  if(NOT MPI_FOUND)
    esdg_report_missing("MPI, unless -DESDG_MPI=OFF" libopenmpi-dev)
  endif()
else()
  esdg_find_library(muparser muParserDLL.h)
endif()

include(${CMAKE_CURRENT_LIST_DIR}/Hdf5.cmake)

get_property(missing GLOBAL PROPERTY ESDG_MISSING)
if(missing)
  message(FATAL_ERROR "These libraries were not found:\n${missing}"
                      "Install them, load their modules, or name their folders in CMAKE_PREFIX_PATH. "
                      "See docs/building.md.")
endif()
