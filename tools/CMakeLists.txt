file(GLOB_RECURSE sources CONFIGURE_DEPENDS cli/*.cpp plot/*.cpp)
list(FILTER sources EXCLUDE REGEX "/cli/main\\.cpp$")
add_library(commands STATIC ${sources})
compile_by_folder(commands)
target_link_libraries(commands PUBLIC sweeps PRIVATE Boost::program_options TBB::tbb)

add_executable(bifsweep cli/main.cpp)
target_link_libraries(bifsweep PRIVATE commands)
set_target_properties(bifsweep PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

# The installed library exports its own header's names and nothing of the layers behind it.
add_library(api SHARED api/api.cpp)
target_link_libraries(api PRIVATE sweeps)
target_link_options(api PRIVATE LINKER:--exclude-libs,ALL)
target_compile_features(api INTERFACE cxx_std_17)
set_target_properties(api PROPERTIES OUTPUT_NAME bifsweep EXPORT_NAME bifsweep
                      VERSION ${PROJECT_VERSION} SOVERSION 0)

# The peers that the benchmarks time. Unlike the program, they are built for this very CPU.
add_executable(bench_peers EXCLUDE_FROM_ALL bench/peers.cpp)
target_compile_options(bench_peers PRIVATE -O3 -march=native -ffp-contract=fast)
target_link_libraries(bench_peers PRIVATE Boost::headers TBB::tbb)
target_include_directories(bench_peers PRIVATE ${PROJECT_SOURCE_DIR})
add_executable(bench_ode_peers EXCLUDE_FROM_ALL bench/ode_peers.cpp)
target_compile_options(bench_ode_peers PRIVATE -O3 -march=native -mprefer-vector-width=512
                                               -ffp-contract=fast -fno-math-errno
                                               -Wno-uninitialized)  # Boost 1.74 copies idle buffers.
target_link_libraries(bench_ode_peers PRIVATE Boost::headers TBB::tbb sundials_cvode)

include(cmake/install.cmake)
