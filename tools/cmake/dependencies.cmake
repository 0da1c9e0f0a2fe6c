find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(TBB REQUIRED)
find_package(Boost 1.74 REQUIRED COMPONENTS program_options)
find_package(ZLIB REQUIRED)

find_package(HDF5 REQUIRED COMPONENTS C HL)
add_library(hdf5_c_api INTERFACE)
target_include_directories(hdf5_c_api SYSTEM INTERFACE ${HDF5_C_INCLUDE_DIRS})
target_link_libraries(hdf5_c_api INTERFACE ${HDF5_C_HL_LIBRARIES} ${HDF5_C_LIBRARIES})

find_path(SLEEF_INCLUDE_DIR sleef.h REQUIRED)
find_library(SLEEF_LIBRARY sleef REQUIRED)
add_library(sleef INTERFACE)
target_include_directories(sleef SYSTEM INTERFACE ${SLEEF_INCLUDE_DIR})
target_link_libraries(sleef INTERFACE ${SLEEF_LIBRARY} ${CMAKE_DL_LIBS})

# -DLLVM_CONFIG=llvm-config-19 picks another LLVM.
find_program(LLVM_CONFIG NAMES llvm-config llvm-config-14 llvm-config-19 REQUIRED)
foreach(query includedir libfiles)
  execute_process(COMMAND ${LLVM_CONFIG} --link-shared --${query} OUTPUT_VARIABLE llvm_${query}
                  OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
endforeach()
add_library(llvm_c_api INTERFACE)
target_include_directories(llvm_c_api SYSTEM INTERFACE ${llvm_includedir})
target_link_libraries(llvm_c_api INTERFACE ${llvm_libfiles})
