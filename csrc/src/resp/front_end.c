#include "resp/front_end.h"

#include "resp/spectral_features.h"

// The rough cost of each slice, in cells of warping.
enum { WORK_BLOCK = 1500, WORK_EPOCH = 1500, WORK_BIN = 80, WORK_LITTLE = 30 };

uint32_t slw_resp_lag(const slw_model_t *model) {
    slw_resp_settings_t settings;
    slw_resp_settings_read(model, &settings);
    return slw_umax(slw_warp_feature_lag(model, SLW_FEATURE_RESP_DTW, &settings.dtw),
                    slw_warp_feature_lag(model, SLW_FEATURE_RESP_DFW, &settings.dfw));
}

size_t slw_resp_bytes(const slw_model_t *model, const slw_kernel_t *kernel) {
    slw_resp_settings_t settings;
    slw_resp_settings_read(model, &settings);
    return slw_warp_feature_bytes(model, SLW_FEATURE_RESP_DTW, &settings.dtw, kernel) +
           slw_warp_feature_bytes(model, SLW_FEATURE_RESP_DFW, &settings.dfw, kernel);
}

void slw_resp_init(slw_resp_t *resp, slw_rows_t *rows, const slw_night_config_t *config,
                   uint32_t *saturations, slw_arena_t *arena) {
    const slw_model_t *model = rows->model;
    slw_resp_settings_t settings;
    slw_resp_settings_read(model, &settings);
    resp->rows = rows;
    resp->decimation = settings.decimation;
    resp->lag = slw_resp_lag(model);
    resp->breaths.hysteresis_q8 = settings.hysteresis_q8;
    resp->breaths.on_breath = config->on_breath;
    resp->breaths.context = config->context;
    resp->spectrum.bin_step = settings.bin_step;
    resp->spectrum.bins = settings.dfw.length;
    slw_resp_input_init(&resp->input, &settings, config->rate_mhz[SLW_SIGNAL_RESP], saturations);
    slw_warp_feature_init(&resp->dtw, model, SLW_FEATURE_RESP_DTW, &settings.dtw, config->kernel,
                          arena);
    slw_warp_feature_init(&resp->dfw, model, SLW_FEATURE_RESP_DFW, &settings.dfw, config->kernel,
                          arena);
}

size_t slw_resp_push(slw_resp_t *resp, const int32_t *samples, size_t count) {
    // The frame of epoch e is blocks 2e - 1 to 2e + 2.
    const uint32_t block_limit = 2 * resp->frames_copied + SLW_RING_BLOCKS - 1;
    return resp->finished ? 0 : slw_resp_input_push(&resp->input, samples, count, block_limit);
}

void slw_resp_finish(slw_resp_t *resp) {
    if (!resp->finished) {
        resp->finished = true;
        resp->epochs = slw_udiv(resp->input.resampled + SLW_GAP_SAMPLES - 1, SLW_EPOCH_SAMPLES);
    }
}

static const slw_block_t *epoch_half(slw_resp_t *resp, uint32_t half) {
    return slw_resp_input_block(&resp->input, 2 * resp->epoch + half);
}

static uint32_t pass_over_epoch(slw_resp_t *resp) {
    (void)slw_warp_feature_add(&resp->dtw, false, 0);
    (void)slw_warp_feature_add(&resp->dfw, false, 0);
    resp->frames_copied++;
    resp->phase = SLW_RESP_SEARCH;
    return WORK_LITTLE;
}

static uint32_t judge_epoch(slw_resp_t *resp) {
    const slw_block_t *first = epoch_half(resp, 0);
    const slw_block_t *second = epoch_half(resp, 1);
    slw_measure_spread(first->samples_q5, second->samples_q5, SLW_BLOCK_SAMPLES, &resp->spread);
    const slw_quality_t quality = slw_epoch_quality(first, second, &resp->spread);
    slw_rows_set_quality(resp->rows, resp->epoch, SLW_SIGNAL_RESP, quality,
                         (uint32_t)resp->spread.mean_deviation);
    if (quality != SLW_QUALITY_GOOD) {
        return WORK_EPOCH + pass_over_epoch(resp);
    }
    resp->phase = SLW_RESP_TEMPLATE;
    return WORK_EPOCH;
}

static uint32_t scan_block(slw_resp_t *resp) {
    if (resp->blocks_scanned == resp->input.blocks_filled) {
        if (!resp->finished) {
            return 0;
        }
        slw_resp_input_pad(&resp->input);
        return 2 * WORK_BLOCK;
    }
    slw_block_t *block = slw_resp_input_block(&resp->input, resp->blocks_scanned);
    slw_block_assess(block);
    slw_breaths_scan(&resp->breaths, block, resp->blocks_scanned++ * SLW_BLOCK_SAMPLES);
    return WORK_BLOCK;
}

static uint32_t gather(slw_resp_t *resp) {
    if (!resp->finished || resp->epoch < resp->epochs) {
        return resp->blocks_scanned < 2 * resp->epoch + 3 ? scan_block(resp) : judge_epoch(resp);
    }
    // Past the last epoch, empty ones flush the features that look ahead.
    if (resp->epoch < resp->epochs + resp->lag) {
        return pass_over_epoch(resp);
    }
    // A dropped part of an epoch has no row, but it may still hold breaths.
    return resp->blocks_scanned < 2 * resp->epochs + 2 ? scan_block(resp) : 0;
}

static uint32_t make_template(slw_resp_t *resp) {
    const slw_spread_t *spread = &resp->spread;
    slw_rows_set_log(resp->rows, resp->epoch, SLW_FEATURE_RESP_SD,
                     spread->log_sd_q12 - 5 * SLW_LOG_ONE);
    slw_rows_set_log(resp->rows, resp->epoch, SLW_FEATURE_RESP_CREST,
                     slw_log2_q12((uint32_t)spread->range) - spread->log_sd_q12);
    slw_gain_update(&resp->gain, spread);
    int8_t *series = slw_warp_feature_add(&resp->dtw, true, slw_gain_log_step_q12(&resp->gain));
    if (series != NULL) {
        slw_gain_apply(&resp->gain, epoch_half(resp, 0), epoch_half(resp, 1), resp->decimation,
                       series, &resp->input.saturations[SLW_SATURATED_TEMPLATE]);
    }
    resp->phase = SLW_RESP_BREATHS;
    return 2 * WORK_EPOCH;
}

static const slw_block_t *if_usable(const slw_block_t *block) {
    return block->sound && block->absent < SLW_GAP_SAMPLES ? block : NULL;
}

static uint32_t measure_breaths(slw_resp_t *resp) {
    const slw_block_t *frame[SLW_FRAME_BLOCKS];
    frame[0] =
        resp->epoch > 0 ? if_usable(slw_resp_input_block(&resp->input, 2 * resp->epoch - 1)) : NULL;
    frame[1] = epoch_half(resp, 0);
    frame[2] = epoch_half(resp, 1);
    frame[3] = if_usable(epoch_half(resp, 2));
    slw_spectrum_start(&resp->spectrum, frame);
    slw_breaths_write_features(&resp->breaths, resp->rows, resp->epoch);
    resp->frames_copied++;
    resp->phase = SLW_RESP_SPECTRUM;
    return WORK_EPOCH;
}

static uint32_t transform(slw_resp_t *resp) {
    if (slw_spectrum_advance(&resp->spectrum)) {
        resp->phase = SLW_RESP_SPECTRAL_FEATURES;
    }
    return WORK_BIN;
}

static uint32_t measure_spectrum(slw_resp_t *resp) {
    slw_spectrum_write_features(&resp->spectrum, resp->rows, resp->epoch);
    int8_t *series = slw_warp_feature_add(&resp->dfw, true, -slw_log2_q12(255));
    if (series != NULL) {
        slw_spectrum_template(&resp->spectrum, series);
    }
    resp->phase = SLW_RESP_SEARCH;
    return 2 * WORK_EPOCH;
}

static uint32_t search(slw_resp_t *resp, uint32_t budget) {
    uint32_t work = slw_warp_feature_work(&resp->dtw, budget);
    if (work == 0) {
        work = slw_warp_feature_work(&resp->dfw, budget);
    }
    if (work != 0) {
        return work;
    }
    slw_warp_feature_write(&resp->dtw, resp->rows);
    slw_warp_feature_write(&resp->dfw, resp->rows);
    resp->epoch++;
    resp->phase = SLW_RESP_GATHER;
    return WORK_LITTLE;
}

uint32_t slw_resp_work(slw_resp_t *resp, uint32_t budget) {
    switch (resp->phase) {
    case SLW_RESP_GATHER:
        return gather(resp);
    case SLW_RESP_TEMPLATE:
        return make_template(resp);
    case SLW_RESP_BREATHS:
        return measure_breaths(resp);
    case SLW_RESP_SPECTRUM:
        return transform(resp);
    case SLW_RESP_SPECTRAL_FEATURES:
        return measure_spectrum(resp);
    default:
        return search(resp, budget);
    }
}
