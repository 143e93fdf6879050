// Runs the self-test, then plays a recording through the tracker and prints its live stages. It
// needs no sensor. band.c, in the next tab, is where your sensors go.
#include <sleepwarp.h>

#include "band.h"

static void printLine(const char *line) {
    Serial.println(line);
    yield();
}

void setup() {
    Serial.begin(115200);
    while (!Serial) {
    }
    // Arduino's cores share no storage. To keep nights, pass an slw_storage_t of flash or a file.
    band_run(NULL, printLine);
}

void loop() {
}
