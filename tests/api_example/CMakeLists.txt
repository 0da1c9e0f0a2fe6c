cmake_minimum_required(VERSION 3.22)
project(logistic_sweep CXX)

find_package(bifsweep REQUIRED)
add_executable(logistic_sweep main.cpp)
target_link_libraries(logistic_sweep PRIVATE bifsweep::bifsweep)
