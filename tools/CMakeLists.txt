file(GLOB_RECURSE sources CONFIGURE_DEPENDS cli/*.cpp plot/*.cpp)
list(FILTER sources EXCLUDE REGEX "/cli/main\\.cpp$")
add_library(commands STATIC ${sources})
target_link_libraries(commands PUBLIC sweeps PRIVATE Boost::program_options TBB::tbb)

add_executable(bifsweep cli/main.cpp)
target_link_libraries(bifsweep PRIVATE commands)
set_target_properties(bifsweep PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
