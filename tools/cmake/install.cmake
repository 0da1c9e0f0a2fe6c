include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(manual_page ${PROJECT_BINARY_DIR}/bifsweep.1.gz)
add_custom_command(
  OUTPUT ${manual_page}
  COMMAND ${CMAKE_COMMAND} -DPROGRAM=$<TARGET_FILE:bifsweep> -DVERSION=${PROJECT_VERSION}
          -DPAGE=${PROJECT_BINARY_DIR}/bifsweep.1 -P ${CMAKE_CURRENT_LIST_DIR}/manual_page.cmake
  DEPENDS bifsweep ${CMAKE_CURRENT_LIST_DIR}/manual_page.cmake
  VERBATIM)
add_custom_target(manual_page ALL DEPENDS ${manual_page})

# All that is installed, without the tests.
add_custom_target(product)
add_dependencies(product bifsweep api manual_page)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/bifsweep)
write_basic_package_version_file(bifsweep-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(TARGETS bifsweep)
install(TARGETS api EXPORT bifsweep INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY api/include/ TYPE INCLUDE)
install(EXPORT bifsweep NAMESPACE bifsweep:: FILE bifsweep-config.cmake DESTINATION ${package_folder})
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/bifsweep-config-version.cmake DESTINATION ${package_folder})
install(FILES ${manual_page} DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${PROJECT_SOURCE_DIR}/README.md TYPE DOC)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs TYPE DOC)

# The Python package finds the program through a link in its own folder.
set(BIFSWEEP_PYTHON_FOLDER lib/python3/dist-packages CACHE STRING "Where to install the Python package")
set(python_package ${BIFSWEEP_PYTHON_FOLDER}/bifsweep)
cmake_path(ABSOLUTE_PATH python_package BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX} OUTPUT_VARIABLE from)
file(RELATIVE_PATH way_to_program ${from}/bin ${CMAKE_INSTALL_FULL_BINDIR}/bifsweep)
file(CREATE_LINK ${way_to_program} ${CMAKE_CURRENT_BINARY_DIR}/program_link SYMBOLIC)
install(DIRECTORY python/bifsweep/ DESTINATION ${python_package} PATTERN __pycache__ EXCLUDE)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/program_link DESTINATION ${python_package}/bin RENAME bifsweep)

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The bifsweep developers")
set(CPACK_PACKAGE_DESCRIPTION
    "Computes orbit diagrams, fixed points, stability and bifurcations of a model
and of its discretizations, over grids of parameters and step sizes.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "gnuplot-nox | gnuplot, libsbml5")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "python3-h5py, python3-pandas, python3-xarray")
include(CPack)
