add_subdirectory(${SOURCES}/edge/port sleepwarp_port)
target_link_libraries(firmware PRIVATE sleepwarp_port)
