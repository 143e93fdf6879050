cmake -S "$SOURCES/edge/port/example" -B m3 -DMODEL_DIR="$PWD" -DCMAKE_TOOLCHAIN_FILE=lm3s6965.cmake
cmake --build m3
qemu-system-arm -M lm3s6965evb -nic none -display none -serial pty -kernel m3/example &
sleepwarp hil night.edf --model breathing --target PORT
