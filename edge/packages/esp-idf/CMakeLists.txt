# The linker drops the self-test and its vectors unless they are called.
idf_component_register(SRCS "src/sleepwarp.c" "src/sleepwarp_test.c" INCLUDE_DIRS "include")
