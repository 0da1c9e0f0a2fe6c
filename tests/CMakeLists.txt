find_package(doctest REQUIRED)
find_package(nlohmann_json REQUIRED)

# Tests spend their time in the libraries; unoptimised, they build in a third of the time.
add_compile_options(-O0)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)
add_library(test_support STATIC ${support_sources})
target_include_directories(test_support PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(test_support PUBLIC doctest::doctest PRIVATE nlohmann_json::nlohmann_json)
target_compile_definitions(test_support PUBLIC DOCTEST_CONFIG_SUPER_FAST_ASSERTS)
set_property(SOURCE support/locations.cpp PROPERTY COMPILE_DEFINITIONS
             BIFSWEEP_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
             BIFSWEEP_PROGRAM="${PROJECT_BINARY_DIR}/bifsweep")

# add_suite(FOLDER LIBRARY): one test program from the sources under FOLDER.
function(add_suite folder library)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  if(sources)
    add_executable(${folder}_tests ${sources})
    compile_by_folder(${folder}_tests)
    target_link_libraries(${folder}_tests PRIVATE ${library} test_support)
    add_test(NAME ${folder} COMMAND ${folder}_tests)
  endif()
endfunction()

add_suite(engine schemes)  # Its systems are easiest to give as model text.
add_suite(models models)
add_suite(schemes schemes)
add_suite(sweeps sweeps)
add_suite(tools commands)

# Each script under scripts/ takes the program's path and checks it against another program.
file(GLOB scripts CONFIGURE_DEPENDS scripts/*_test.*)
foreach(script IN LISTS scripts)
  get_filename_component(name ${script} NAME_WE)
  add_test(NAME ${name} COMMAND ${script} $<TARGET_FILE:bifsweep>)
endforeach()

# install_test.sh builds this example outside the tree; here it is a target for the linters' sake.
add_executable(api_example EXCLUDE_FROM_ALL api_example/main.cpp)
target_include_directories(api_example PRIVATE ${PROJECT_SOURCE_DIR}/tools/api/include)
target_link_libraries(api_example PRIVATE api)

# Likewise the fuzz targets, which fuzz/run builds with clang.
file(GLOB fuzz_sources fuzz/*.cpp)
add_library(fuzz_targets OBJECT EXCLUDE_FROM_ALL ${fuzz_sources})
target_link_libraries(fuzz_targets PRIVATE sweeps)
