cmake_minimum_required(VERSION 3.16)
project(sleepwarp LANGUAGES C)

option(SLEEPWARP_KERNELS "Add the vector kernels, for x86-64 and AArch64 hosts" OFF)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.c)
if(SLEEPWARP_KERNELS)
  file(GLOB kernels CONFIGURE_DEPENDS kernels/*.c)
  list(APPEND sources ${kernels})
endif()

add_library(sleepwarp STATIC ${sources})
target_include_directories(sleepwarp PUBLIC include PRIVATE src)
target_compile_features(sleepwarp PUBLIC c_std_99)
