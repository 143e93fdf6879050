// Joins the front ends to the rows. A new signal adds its front end here.
#include "sleepwarp/night.h"

#include "night/rows.h"
#include "resp/front_end.h"

struct slw_night {
    slw_rows_t rows;
    slw_resp_t resp;
    uint32_t saturations[SLW_SATURATED_TEMPLATE + 1];
    uint32_t taken;
};

size_t slw_night_bytes(const slw_model_t *model, const slw_night_config_t *config) {
    if (slw_model_feature_count(model) == 0) {
        return 0;
    }
    return SLW_ALIGNMENT + slw_aligned(sizeof(slw_night_t)) +
           slw_rows_bytes(model, slw_resp_lag(model) + 1) + slw_resp_bytes(model, config->kernel);
}

slw_status_t slw_night_open(const slw_model_t *model, const slw_night_config_t *config, void *arena,
                            size_t arena_bytes, slw_night_t **night) {
    const uint32_t rate_mhz = config->rate_mhz[SLW_SIGNAL_RESP];
    if (slw_model_feature_count(model) == 0 || rate_mhz < SLW_MIN_RATE_MHZ ||
        rate_mhz > SLW_MAX_RATE_MHZ) {
        return SLW_ERR_ARGUMENT;
    }
    if (arena == NULL || arena_bytes < slw_night_bytes(model, config)) {
        return SLW_ERR_MEMORY;
    }
    slw_arena_t pieces = {arena};
    slw_night_t *opened = slw_arena_take(&pieces, sizeof(slw_night_t));
    slw_rows_init(&opened->rows, model, slw_resp_lag(model) + 1,
                  &opened->saturations[SLW_SATURATED_ARITHMETIC], &pieces);
    slw_resp_init(&opened->resp, &opened->rows, config, opened->saturations, &pieces);
    *night = opened;
    return SLW_OK;
}

size_t slw_night_push(slw_night_t *night, slw_signal_t signal, const int32_t *samples,
                      size_t count) {
    return signal == SLW_SIGNAL_RESP ? slw_resp_push(&night->resp, samples, count) : 0;
}

size_t slw_night_skip(slw_night_t *night, slw_signal_t signal, size_t count) {
    return slw_night_push(night, signal, NULL, count);
}

void slw_night_finish(slw_night_t *night) {
    slw_resp_finish(&night->resp);
}

static bool row_is_waiting(const slw_night_t *night) {
    return night->taken < slw_resp_complete_rows(&night->resp);
}

slw_progress_t slw_night_step(slw_night_t *night, uint32_t budget) {
    while (!row_is_waiting(night)) {
        const uint32_t work = slw_resp_work(&night->resp, budget);
        if (work == 0) {
            return night->resp.finished ? SLW_DONE : SLW_NEED_INPUT;
        }
        if (work >= budget && !row_is_waiting(night)) {
            return SLW_BUSY;
        }
        budget -= work < budget ? work : budget;
    }
    return SLW_READY;
}

bool slw_night_take_row(slw_night_t *night, slw_row_t *row) {
    if (!row_is_waiting(night)) {
        return false;
    }
    slw_rows_take(&night->rows, night->taken++, row);
    return true;
}

uint32_t slw_night_saturations(const slw_night_t *night, slw_saturation_t kind) {
    return (uint32_t)kind <= SLW_SATURATED_TEMPLATE ? night->saturations[kind] : 0;
}
