# Installs the programs, their man pages and completion, the manual and the examples.
include(GNUInstallDirs)

find_program(HELP2MAN help2man)
if(NOT HELP2MAN)
  message(STATUS "Without help2man (Debian and Ubuntu package: help2man), no man pages will be installed")
endif()

set(summary_of_esdg-mesh "convert, generate and inspect meshes for esdg-solve")
set(summary_of_esdg-solve "solve the compressible Euler and Navier-Stokes equations")
set(summary_of_esdg-post "turn snapshots of esdg-solve into tables and pictures")

foreach(program esdg-mesh esdg-solve esdg-post)
  if(NOT TARGET ${program})
    continue()
  endif()
  install(TARGETS ${program})
  install(FILES packaging/completion.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions
          RENAME ${program})
  if(HELP2MAN AND NOT CMAKE_CROSSCOMPILING AND NOT ESDG_SANITIZE)
    set(pages ${PROJECT_BINARY_DIR}/man/${program})
    add_custom_command(
      OUTPUT ${pages}/${program}.1.gz
      COMMAND ${PROJECT_SOURCE_DIR}/packaging/make-man-pages $<TARGET_FILE:${program}> ${PROJECT_VERSION}
              "${summary_of_${program}}" ${pages}
      DEPENDS ${program} packaging/make-man-pages
      COMMENT "Writing the man pages of ${program}"
      VERBATIM)
    add_custom_target(${program}-man ALL DEPENDS ${pages}/${program}.1.gz)
    install(DIRECTORY ${pages}/ DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
  endif()
endforeach()

# Side by side as in the source, so that the links between them hold.
install(FILES README.md TYPE DOC)
install(DIRECTORY docs examples TYPE DOC USE_SOURCE_PERMISSIONS PATTERN out EXCLUDE PATTERN __pycache__ EXCLUDE)
