# All but the commands is a library, which the fuzzers and the benchmarks link too.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
file(GLOB commands CONFIGURE_DEPENDS main.c commands/*.c)
list(REMOVE_ITEM sources ${commands})
add_library(esdg_meshing STATIC ${sources})
target_include_directories(esdg_meshing PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(esdg_meshing PUBLIC esdg_files_serial esdg::cgns ZLIB::ZLIB)

add_executable(esdg-mesh ${commands})
target_link_libraries(esdg-mesh PRIVATE esdg_meshing)
if(TARGET esdg_formulas)
  target_link_libraries(esdg-mesh PRIVATE esdg_formulas)
  target_compile_definitions(esdg-mesh PRIVATE HAVE_FORMULAS)
endif()

include(CheckSymbolExists)
set(CMAKE_REQUIRED_LIBRARIES esdg::cgns esdg::hdf5_serial m)
check_symbol_exists(cgio_read_all_data cgns_io.h HAVE_CGIO_READ_ALL_DATA)
target_compile_definitions(esdg_meshing PRIVATE $<$<BOOL:${HAVE_CGIO_READ_ALL_DATA}>:HAVE_CGIO_READ_ALL_DATA>)
