cmake_minimum_required(VERSION 3.16)
project(sleepwarp LANGUAGES C)

option(SLEEPWARP_KERNELS "Add the vector kernels, for x86-64 and AArch64 hosts" OFF)
set(SLEEPWARP_WITHOUT "" CACHE STRING "Parts to leave out, such as ECG;ACCEL;SPO2")

file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.c)
if(SLEEPWARP_KERNELS)
  file(GLOB kernels CONFIGURE_DEPENDS kernels/*.c)
  list(APPEND sources ${kernels})
endif()

add_library(sleepwarp STATIC ${sources})
target_include_directories(sleepwarp PUBLIC include PRIVATE src)
target_compile_features(sleepwarp PUBLIC c_std_99)

file(READ src/model/signals.h signals)
file(READ src/base/parts.h parts)
foreach(part IN LISTS SLEEPWARP_WITHOUT)
  string(TOUPPER "${part}" part)
  if(NOT signals MATCHES " X\\(${part}," AND NOT parts MATCHES "// SLW_NO_${part}:")
    message(FATAL_ERROR "SLEEPWARP_WITHOUT: ${part} is not a signal of sleepwarp/row.h, "
                        "nor a part of src/base/parts.h")
  endif()
  target_compile_definitions(sleepwarp PRIVATE SLW_NO_${part})
endforeach()
