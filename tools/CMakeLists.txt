# All but main is a library, which the fuzzer and the benchmarks link too.
file(GLOB sources CONFIGURE_DEPENDS raw/*.c read/*.c assemble/*.c report/*.c)
add_library(esdg_meshing STATIC ${sources})
target_include_directories(esdg_meshing PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(esdg_meshing PUBLIC esdg_files_serial esdg::cgns esdg::metis ZLIB::ZLIB)

add_executable(esdg-mesh main.c command_box.c command_convert.c command_info.c)
target_link_libraries(esdg-mesh PRIVATE esdg_meshing)
