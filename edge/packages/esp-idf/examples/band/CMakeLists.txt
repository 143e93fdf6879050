cmake_minimum_required(VERSION 3.16)

# A project that has the component in its own components folder needs no EXTRA_COMPONENT_DIRS.
get_filename_component(EXTRA_COMPONENT_DIRS "${CMAKE_CURRENT_LIST_DIR}/../.." ABSOLUTE)
set(COMPONENTS main)

include($ENV{IDF_PATH}/tools/cmake/project.cmake)
project(sleepwarp_band)
