cmake_minimum_required(VERSION 3.21)
project(esdg VERSION 0.1.0 LANGUAGES C
        DESCRIPTION "Entropy-stable high-order solver for compressible flow on curved hybrid meshes")

option(ESDG_MPI "Build esdg-solve and esdg-post, which need MPI; OFF leaves esdg-mesh alone" ON)
option(ESDG_TESTS "Build the unit tests and benchmarks, where cmocka is found" ON)
option(ESDG_WERROR "Treat compiler warnings as errors" OFF)
option(ESDG_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
# Installed programs still find the libraries of cluster modules, which lie outside the loader's own folders.
set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON CACHE BOOL "Record the folders of linked libraries in installed programs")
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

add_compile_options(-Wall -Wextra -Wconversion -fno-math-errno $<$<BOOL:${ESDG_WERROR}>:-Werror>)
add_compile_definitions(_GNU_SOURCE ESDG_VERSION="${PROJECT_VERSION}")
if(ESDG_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=address,undefined)
endif()

include(cmake/Dependencies.cmake)

set(folders libcommon tools)
if(ESDG_MPI)
  list(APPEND folders solver post)
endif()
if(TARGET esdg::cmocka)
  enable_testing()
  list(APPEND folders tests)
endif()
foreach(folder ${folders})
  if(EXISTS ${PROJECT_SOURCE_DIR}/${folder}/CMakeLists.txt)
    add_subdirectory(${folder})
  endif()
endforeach()

include(cmake/Install.cmake)
include(cmake/Package.cmake)
