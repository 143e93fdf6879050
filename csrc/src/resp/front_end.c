#include "resp/front_end.h"

#include "frontend/warp_feature.h"
#include "model/settings.h"
#include "resp/gain.h"
#include "resp/input.h"
#include "resp/shapes.h"
#include "resp/spectrum.h"

// The rough cost of each work unit, in cells of warping.
enum { WORK_BLOCK = 1500, WORK_RESP_EPOCH = 1500, WORK_BIN = 80 };

typedef enum {
    GATHER,   // scanning blocks until the epoch's frame is whole
    TEMPLATE, // the rest are for good epochs only, until SEARCH
    CYCLES,
    SHAPES,
    BREATHS,
    SPECTRUM,
    SPECTRAL_FEATURES,
    SEARCH
} resp_phase_t;

struct slw_resp {
    slw_front_progress_t progress;
    resp_phase_t phase;
    uint8_t decimation;
    uint8_t bin_step;
    slw_rows_t *rows;
    slw_spectrum_t *spectrum; // in the scratch, from BREATHS until SEARCH
    uint32_t blocks_scanned;
    uint32_t frames_copied; // the ring need not keep blocks for frames before this one
    const slw_block_t *frame[SLW_FRAME_BLOCKS];
    slw_summary_t summary; // of the epoch in progress
    slw_warp_feature_t dtw;
    slw_warp_feature_t dfw;
    slw_shapes_t shapes;
    slw_gain_t gain;
    slw_breaths_t breaths;
    slw_resp_input_t input;
};

void slw_resp_plan(const slw_source_t *source, slw_plan_t *plan) {
    const slw_model_t *model = source->model;
    const slw_kernel_t *kernel = source->config->kernel;
    slw_resp_settings_t settings;
    slw_resp_settings_read(model, &settings);
    slw_plan_keep(plan, sizeof(slw_resp_t));
    slw_plan_borrow(plan, slw_spectrum_bytes(settings.dfw.length));
    slw_shapes_plan(model, settings.decimation, plan);
    slw_warp_feature_plan(model, SLW_FEATURE_RESP_DTW, &settings.dtw, kernel, plan);
    slw_warp_feature_plan(model, SLW_FEATURE_RESP_DFW, &settings.dfw, kernel, plan);
}

slw_front_progress_t *slw_resp_open(const slw_source_t *source, slw_rows_t *rows,
                                    uint32_t *saturations, slw_arena_t *arena) {
    const slw_model_t *model = source->model;
    const slw_night_config_t *config = source->config;
    slw_resp_t *resp = slw_arena_take(arena, sizeof(slw_resp_t));
    slw_resp_settings_t settings;
    slw_resp_settings_read(model, &settings);
    resp->rows = rows;
    resp->decimation = (uint8_t)settings.decimation;
    resp->breaths.hysteresis_q8 = settings.hysteresis_q8;
    resp->breaths.on_breath = config->on_breath;
    resp->breaths.context = config->context;
    resp->spectrum = source->scratch;
    resp->bin_step = (uint8_t)settings.bin_step;
    slw_resp_input_init(&resp->input, &settings, config->rate_mhz[SLW_SIGNAL_RESP], saturations);
    slw_shapes_init(&resp->shapes, model, settings.decimation, source->scratch, arena);
    slw_warp_feature_init(&resp->dtw, model, SLW_FEATURE_RESP_DTW, &settings.dtw, config->kernel,
                          source->scratch, arena);
    slw_warp_feature_init(&resp->dfw, model, SLW_FEATURE_RESP_DFW, &settings.dfw, config->kernel,
                          source->scratch, arena);
    return &resp->progress;
}

size_t slw_resp_push(slw_resp_t *resp, const int32_t *samples, size_t count) {
    // The frame of epoch e is blocks 2e - 1 to 2e + 2.
    const uint32_t block_limit = 2 * resp->frames_copied + SLW_RING_BLOCKS - 1;
    return slw_resp_input_push(&resp->input, samples, count, block_limit);
}

uint32_t slw_resp_epochs(const slw_resp_t *resp) {
    return slw_udiv(resp->input.resampled + SLW_GAP_SAMPLES - 1, SLW_EPOCH_SAMPLES);
}

static const slw_block_t *epoch_half(slw_resp_t *resp, uint32_t half) {
    return slw_resp_input_block(&resp->input, 2 * resp->progress.epoch + half);
}

static uint32_t pass_over_epoch(slw_resp_t *resp) {
    (void)slw_warp_feature_add(&resp->dtw, false, 0);
    (void)slw_warp_feature_add(&resp->dfw, false, 0);
    (void)slw_shapes_add(&resp->shapes, NULL, resp->rows, resp->progress.epoch);
    slw_shapes_add_rate(&resp->shapes, 0, resp->rows, resp->progress.epoch);
    resp->frames_copied++;
    resp->phase = SEARCH;
    return SLW_WORK_LITTLE;
}

static uint32_t judge_epoch(slw_resp_t *resp) {
    const slw_block_t *first = epoch_half(resp, 0);
    const slw_block_t *second = epoch_half(resp, 1);
    slw_summarise(first->samples_q5, second->samples_q5, SLW_BLOCK_SAMPLES, &resp->summary);
    slw_quality_t quality = slw_epoch_quality(first, second, &resp->summary);
    if (quality == SLW_QUALITY_GOOD && slw_epoch_is_clipped(first, second) &&
        slw_setting(resp->rows->model, SLW_SETTING_RESP_CLIPPING) != 0) {
        quality = SLW_QUALITY_CLIPPED;
    }
    slw_rows_set_quality(resp->rows, resp->progress.epoch, SLW_SIGNAL_RESP, quality,
                         (uint32_t)resp->summary.mean_deviation);
    if (quality != SLW_QUALITY_GOOD) {
        return WORK_RESP_EPOCH + pass_over_epoch(resp);
    }
    resp->phase = TEMPLATE;
    if (slw_rows_have_evidence(resp->rows)) {
        slw_evidence_add_breathing(slw_rows_evidence(resp->rows, resp->progress.epoch),
                                   first->samples_q5, second->samples_q5);
        return 2 * WORK_RESP_EPOCH;
    }
    return WORK_RESP_EPOCH;
}

static uint32_t scan_block(slw_resp_t *resp) {
    if (resp->blocks_scanned == resp->input.blocks_filled) {
        if (!resp->progress.finished) {
            return 0;
        }
        slw_resp_input_pad(&resp->input);
        return WORK_BLOCK;
    }
    const uint32_t number = resp->blocks_scanned++;
    slw_block_t *block = slw_resp_input_block(&resp->input, number);
    const slw_block_t *before = number > 0 ? slw_resp_input_block(&resp->input, number - 1) : NULL;
    slw_block_assess(block);
    slw_breaths_scan(&resp->breaths, before, block, number * SLW_BLOCK_SAMPLES);
    return WORK_BLOCK;
}

static uint32_t gather_blocks(slw_resp_t *resp) {
    if (!slw_progress_is_past_end(&resp->progress)) {
        return resp->blocks_scanned < 2 * resp->progress.epoch + 3 ? scan_block(resp)
                                                                   : judge_epoch(resp);
    }
    if (!slw_progress_is_flushed(&resp->progress)) {
        return pass_over_epoch(resp);
    }
    // A dropped part of an epoch has no row, but it may still hold breaths.
    return resp->blocks_scanned < 2 * resp->progress.epochs + 2 ? scan_block(resp) : 0;
}

static uint32_t make_template(slw_resp_t *resp) {
    const slw_summary_t *summary = &resp->summary;
    slw_rows_set_log(resp->rows, resp->progress.epoch, SLW_FEATURE_RESP_SD,
                     summary->log_sd_q12 - 5 * SLW_LOG_ONE);
    slw_rows_set_log(resp->rows, resp->progress.epoch, SLW_FEATURE_RESP_CREST,
                     slw_log2_q12((uint32_t)summary->range) - summary->log_sd_q12);
    slw_gain_update(&resp->gain, summary);
    int8_t *series = slw_warp_feature_add(&resp->dtw, true, slw_gain_log_step_q12(&resp->gain));
    if (series != NULL) {
        slw_gain_apply(&resp->gain, epoch_half(resp, 0), epoch_half(resp, 1), resp->decimation,
                       series, &resp->input.saturations[SLW_SATURATED_TEMPLATE]);
    }
    resp->phase = CYCLES;
    return 2 * WORK_RESP_EPOCH;
}

static const slw_block_t *if_usable(const slw_block_t *block) {
    return block->valid && block->absent < SLW_GAP_SAMPLES ? block : NULL;
}

static uint32_t find_cycles(slw_resp_t *resp) {
    const slw_block_t **frame = resp->frame;
    frame[0] = resp->progress.epoch > 0
                   ? if_usable(slw_resp_input_block(&resp->input, 2 * resp->progress.epoch - 1))
                   : NULL;
    frame[1] = epoch_half(resp, 0);
    frame[2] = epoch_half(resp, 1);
    frame[3] = if_usable(epoch_half(resp, 2));
    slw_cycles_find(resp->shapes.scratch, frame, &resp->breaths, resp->progress.epoch);
    resp->phase = SHAPES;
    return WORK_BIN;
}

static uint32_t take_shapes(slw_resp_t *resp) {
    const uint32_t work =
        slw_shapes_add(&resp->shapes, resp->shapes.scratch, resp->rows, resp->progress.epoch);
    if (work != 0) {
        return work;
    }
    resp->phase = BREATHS;
    return WORK_RESP_EPOCH;
}

static uint32_t measure_breaths(slw_resp_t *resp) {
    slw_spectrum_start(resp->spectrum, resp->frame, resp->bin_step);
    slw_breaths_write_features(&resp->breaths, resp->rows, resp->progress.epoch);
    resp->frames_copied++;
    resp->phase = SPECTRUM;
    return WORK_RESP_EPOCH;
}

static uint32_t transform(slw_resp_t *resp) {
    if (slw_spectrum_advance(resp->spectrum)) {
        resp->phase = SPECTRAL_FEATURES;
    }
    return WORK_BIN;
}

static uint32_t measure_spectrum(slw_resp_t *resp) {
    const int32_t rate_q8 =
        slw_spectrum_write_features(resp->spectrum, resp->rows, resp->progress.epoch);
    slw_shapes_add_rate(&resp->shapes, rate_q8, resp->rows, resp->progress.epoch);
    int8_t *series = slw_warp_feature_add(&resp->dfw, true, -slw_log2_q12(255));
    if (series != NULL) {
        slw_spectrum_template(resp->spectrum, series);
    }
    resp->phase = SEARCH;
    return 2 * WORK_RESP_EPOCH;
}

static uint32_t search(slw_resp_t *resp, uint32_t budget) {
    uint32_t work = slw_warp_feature_work(&resp->dtw, budget);
    if (work == 0) {
        work = slw_warp_feature_work(&resp->dfw, budget);
    }
    if (work == 0) {
        work = slw_shapes_work(&resp->shapes, resp->rows, budget);
    }
    if (work != 0) {
        return work;
    }
    slw_warp_feature_write(&resp->dtw, resp->rows);
    slw_warp_feature_write(&resp->dfw, resp->rows);
    resp->progress.epoch++;
    resp->phase = GATHER;
    return SLW_WORK_LITTLE;
}

uint32_t slw_resp_work(slw_resp_t *resp, uint32_t budget) {
    switch (resp->phase) {
    case GATHER:
        return gather_blocks(resp);
    case TEMPLATE:
        return make_template(resp);
    case CYCLES:
        return find_cycles(resp);
    case SHAPES:
        return take_shapes(resp);
    case BREATHS:
        return measure_breaths(resp);
    case SPECTRUM:
        return transform(resp);
    case SPECTRAL_FEATURES:
        return measure_spectrum(resp);
    default:
        return search(resp, budget);
    }
}
