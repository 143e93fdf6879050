#include "model/signals.h"

#include "loops.h"

#define LOGGED_SAMPLES "samples"
#define LOGGED_INTERVALS "intervals"
#define LOGGED_BEATS "beats"
#define LOGGED_COUNTS "counts"

#define SIGNAL_INFO(id, name, yields, front_end, lowest, highest, logged, unit, steps)             \
    [SLW_SIGNAL_##id] = {name, SLW_SIGNAL_##yields, lowest, highest, LOGGED_##logged, unit, steps},

const slw_signal_info_t *slw_signal_info(uint32_t signal) {
    static const slw_signal_info_t table[SLW_SIGNAL_COUNT] = {SLW_SIGNALS(SIGNAL_INFO)};
    return signal < SLW_SIGNAL_COUNT ? &table[signal] : NULL;
}
