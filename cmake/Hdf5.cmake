# esdg::hdf5_parallel serves the MPI tools. esdg::hdf5_serial serves esdg-mesh, and is the HDF5 that CGNS is linked to:
# two copies in one program clash. On Debian these differ; on a cluster both are usually the parallel one.

# Sets CGNS_HDF5_LIBRARY and CGNS_HDF5_INCLUDE_DIR, unless the user has, or CGNS is static or built without HDF5.
function(esdg_find_hdf5_of_cgns)
  if(CGNS_LIBRARY AND NOT DEFINED CGNS_HDF5_LIBRARY)
    execute_process(COMMAND ldd ${CGNS_LIBRARY} OUTPUT_VARIABLE linked ERROR_QUIET)
    if(linked MATCHES "libhdf5(_serial|_openmpi|_mpich)?\\.so[.0-9]* => (/[^\n]*) \\(0x")
      file(REAL_PATH ${CMAKE_MATCH_2} library)
      set(CGNS_HDF5_LIBRARY ${library} CACHE FILEPATH "The HDF5 library that CGNS is linked to")
    endif()
  endif()
  if(CGNS_HDF5_LIBRARY)
    get_filename_component(folder ${CGNS_HDF5_LIBRARY} DIRECTORY)
    string(REGEX MATCH "libhdf5_([a-z]+)" flavour ${CGNS_HDF5_LIBRARY})
    find_path(CGNS_HDF5_INCLUDE_DIR hdf5.h HINTS ${folder}/hdf5/${CMAKE_MATCH_1}/include ${folder}/../include
              NO_DEFAULT_PATH)
  endif()
endfunction()

function(esdg_import_hdf5 name includes libraries)
  esdg_import(${name} "${includes}" "${libraries}")
  find_file(settings NAMES H5pubconf-64.h H5pubconf.h HINTS ${includes} NO_DEFAULT_PATH NO_CACHE REQUIRED)
  file(STRINGS ${settings} parallel REGEX "^#define H5_HAVE_PARALLEL 1")
  if(parallel)
    find_package(MPI REQUIRED QUIET COMPONENTS C)
    target_link_libraries(esdg::${name} INTERFACE MPI::MPI_C)
  endif()
endfunction()

set(HDF5_PREFER_PARALLEL ${ESDG_MPI})
if(ESDG_MPI AND MPI_EXECUTABLE_SUFFIX)
  # Debian installs one wrapper for each MPI, with the same ending as its mpicc.
  find_program(HDF5_C_COMPILER_EXECUTABLE h5pcc${MPI_EXECUTABLE_SUFFIX})
endif()
find_package(HDF5 COMPONENTS C)

if(ESDG_MPI AND HDF5_FOUND AND HDF5_IS_PARALLEL AND MPI_FOUND)
  esdg_import_hdf5(hdf5_parallel "${HDF5_INCLUDE_DIRS}" HDF5::HDF5)
elseif(ESDG_MPI)
  esdg_report_missing("HDF5 built for MPI" libhdf5-openmpi-dev)
  # Or the serial one that FindHDF5 settled for would still be taken after the right one is installed.
  foreach(variable C_COMPILER_EXECUTABLE C_LIBRARY_hdf5 C_INCLUDE_DIR DIR)
    unset(HDF5_${variable} CACHE)
  endforeach()
endif()

esdg_find_hdf5_of_cgns()
if(CGNS_HDF5_LIBRARY AND CGNS_HDF5_INCLUDE_DIR)
  esdg_import_hdf5(hdf5_serial "${CGNS_HDF5_INCLUDE_DIR}" "${CGNS_HDF5_LIBRARY}")
elseif(CGNS_HDF5_LIBRARY)
  esdg_report_missing("the headers of ${CGNS_HDF5_LIBRARY}, which CGNS is linked to" libhdf5-dev)
elseif(HDF5_FOUND)
  esdg_import_hdf5(hdf5_serial "${HDF5_INCLUDE_DIRS}" HDF5::HDF5)
else()
  esdg_report_missing(HDF5 libhdf5-dev)
endif()
