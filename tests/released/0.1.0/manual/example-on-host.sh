cmake -S "$SOURCES/edge/port/example" -B host -DMODEL_DIR="$PWD"
cmake --build host
host/example &
sleepwarp hil night.edf --model breathing --target PORT
