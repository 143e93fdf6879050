# A component has its folder's name, which is usually sleepwarp.
get_filename_component(sleepwarp_folder "${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)
get_filename_component(sleepwarp_component "${sleepwarp_folder}" NAME)

idf_component_register(SRCS "main.c" "band.c" PRIV_REQUIRES esp_partition ${sleepwarp_component})
