#include "night/inputs.h"

static uint8_t first_given(bool wanted, const uint32_t *rates_mhz, slw_signal_t direct,
                           slw_signal_t raw) {
    const slw_signal_t signal = rates_mhz[direct] != 0 ? direct : raw;
    return wanted && rates_mhz[signal] != 0 ? (uint8_t)signal : (uint8_t)SLW_MAX_SIGNALS;
}

static uint32_t least_rate_mhz(uint32_t signal) {
    if (signal == SLW_SIGNAL_ECG) {
        return SLW_MIN_ECG_RATE_MHZ;
    }
    return signal == SLW_SIGNAL_ACCEL ? SLW_MIN_ACCEL_RATE_MHZ : SLW_MIN_RATE_MHZ;
}

bool slw_inputs_choose(slw_inputs_t *inputs, const slw_model_t *model, const uint32_t *rates_mhz) {
    inputs->derives_heart_rate =
        slw_model_uses(model, SLW_SIGNAL_HEART_RATE) && rates_mhz[SLW_SIGNAL_HEART_RATE] == 0;
    uint32_t running = 0;
    bool in_range = true;
    for (uint32_t i = 0; i < SLW_FRONT_ENDS; i++) {
        const slw_signal_t direct = (slw_signal_t)i; // both are numbered alike
        const bool heart = i == SLW_FRONT_HEART;
        const bool wanted = slw_model_uses(model, direct) || (heart && inputs->derives_heart_rate);
        const slw_signal_t raw =
            heart ? SLW_SIGNAL_ECG : (i == SLW_FRONT_ACTIVITY ? SLW_SIGNAL_ACCEL : direct);
        const uint8_t signal = first_given(wanted, rates_mhz, direct, raw);
        inputs->signals[i] = signal;
        if (signal != SLW_MAX_SIGNALS) {
            running++;
            in_range = in_range && rates_mhz[signal] >= least_rate_mhz(signal) &&
                       rates_mhz[signal] <= SLW_MAX_RATE_MHZ;
        }
    }
    return running > 0 && in_range;
}
