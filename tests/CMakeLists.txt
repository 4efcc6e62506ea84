# Each unit/test_NAME.c is a cmocka program.
file(GLOB unit_tests CONFIGURE_DEPENDS unit/test_*.c)
foreach(source ${unit_tests})
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  target_link_libraries(${name} PRIVATE esdg_runtime esdg::cmocka)
  add_test(NAME ${name} COMMAND ${name})
endforeach()
foreach(name test_dense test_geometry test_series)
  target_link_libraries(${name} PRIVATE esdg_core)
endforeach()

add_executable(stability_limit EXCLUDE_FROM_ALL bench/stability_limit.c)
target_link_libraries(stability_limit PRIVATE esdg_core)

esdg_find_library(metis metis.h)
if(TARGET esdg::metis)
  add_executable(compare_partitions EXCLUDE_FROM_ALL bench/compare_partitions.c)
  target_link_libraries(compare_partitions PRIVATE esdg_meshing esdg::metis)
endif()

# These need Clang; fuzz/README.md has the commands.
foreach(format gmsh su2 hopr)
  add_executable(fuzz_${format} EXCLUDE_FROM_ALL fuzz/${format}.c fuzz/harness.c)
  target_link_libraries(fuzz_${format} PRIVATE esdg_meshing)
  target_link_options(fuzz_${format} PRIVATE -fsanitize=fuzzer)
endforeach()
