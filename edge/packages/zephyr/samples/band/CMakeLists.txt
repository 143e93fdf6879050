cmake_minimum_required(VERSION 3.20.0)

# An application in a workspace whose manifest lists the module needs no such lines.
get_filename_component(sleepwarp_module ${CMAKE_CURRENT_SOURCE_DIR}/../.. ABSOLUTE)
list(APPEND EXTRA_ZEPHYR_MODULES ${sleepwarp_module})

find_package(Zephyr REQUIRED HINTS $ENV{ZEPHYR_BASE})
project(sleepwarp_band)

target_sources(app PRIVATE src/main.c src/band.c)
