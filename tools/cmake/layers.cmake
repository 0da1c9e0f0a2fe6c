# add_layer(NAME [USES LOWER...] [ROOMS FOLDER...]): a library of every source under the folder NAME.
# Its build fails if a file there includes a header of a layer that is not listed, or of a room that
# comes later than its own, or if the folders inside it include one another in a cycle.
function(add_layer name)
  cmake_parse_arguments(PARSE_ARGV 1 layer "" "" "USES;ROOMS")
  file(GLOB_RECURSE files CONFIGURE_DEPENDS ${name}/*.cpp ${name}/*.hpp)
  set(stamp ${PROJECT_BINARY_DIR}/${name}.includes-checked)
  list(JOIN layer_USES "|" lower)
  list(JOIN layer_ROOMS "," rooms)
  add_custom_command(
    OUTPUT ${stamp}
    COMMAND ${CMAKE_COMMAND} -DFOLDER=${PROJECT_SOURCE_DIR}/${name} "-DALLOWED=${name}|${lower}"
            -DROOMS=${rooms} -DSTAMP=${stamp}
            -P ${PROJECT_SOURCE_DIR}/tools/cmake/check_includes.cmake
    DEPENDS ${files}
    COMMENT "Checking the includes of ${name}"
    VERBATIM)
  add_library(${name} STATIC ${files} ${stamp})
  compile_by_folder(${name})
  target_include_directories(${name} PUBLIC ${PROJECT_SOURCE_DIR})
  target_link_libraries(${name} PUBLIC ${layer_USES})
endfunction()
