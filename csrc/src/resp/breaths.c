#include "resp/breaths.h"

#include "base/fixed.h"
#include "model/resp_settings.h"

enum {
    BRIDGED_SAMPLES = 10,
    LONGEST_BREATH = SLW_FRAME_BLOCKS * SLW_BLOCK_SAMPLES,
    SAMPLES_PER_MINUTE = 600,
    BREATHS_FOR_AN_SD = 3,
    LEAST_LOG_CV_Q12 = -6 * SLW_LOG_ONE // below this, 10 Hz timing is all that varies
};

// The centre of area of a breath's top, which is steadier than the highest sample where the top is
// flat or split. The signal has left the peak at sample end of the block. The top reaches 2/5 of
// the way down, or as far as the block shows its fall. A very long one keeps its highest sample.
static uint32_t centre_of_top(const slw_block_t *before, const slw_block_t *block,
                              uint32_t first_sample, uint32_t end, const slw_breath_t *breath) {
    const slw_block_t *const frame[2] = {before, block};
    const uint32_t earliest = before != NULL ? 0 : SLW_BLOCK_SAMPLES;
    const uint32_t peak = breath->peak + SLW_BLOCK_SAMPLES - first_sample;
    if (first_sample + end - breath->peak >= SLW_BLOCK_SAMPLES) {
        return breath->peak;
    }
    const int32_t *fall = block->samples_q5;
    const int32_t target_q5 =
        slw_frame_sample(frame, peak) - (int32_t)slw_udiv(2 * (uint32_t)breath->depth, 5);
    while (end + 1 < SLW_BLOCK_SAMPLES && fall[end] > target_q5 && fall[end + 1] < fall[end]) {
        end++;
    }
    const int32_t level_q5 = slw_max(fall[end], target_q5);
    const uint32_t top_q5 = (uint32_t)(slw_frame_sample(frame, peak) - level_q5);
    const uint32_t shift = slw_excess_bits(top_q5, 15);
    uint32_t area = 0;
    uint32_t moment = 0;
    for (uint32_t at = SLW_BLOCK_SAMPLES + end; at-- > earliest;) {
        const uint32_t height_q5 = (uint32_t)(slw_frame_sample(frame, at) - level_q5);
        if (height_q5 <= top_q5) {
            area += height_q5 >> shift;
            moment += (height_q5 >> shift) * at;
        } else if (at < peak) {
            break;
        }
    }
    return area > 0 ? breath->peak - peak + (uint32_t)slw_div_round(moment, area) : breath->peak;
}

void slw_breaths_scan(slw_breaths_t *breaths, const slw_block_t *before, const slw_block_t *block,
                      uint32_t first_sample) {
    if (!block->valid) {
        slw_peaks_restart(&breaths->peaks);
        return;
    }
    // Taken from the signal, not from the breaths found, so a miss cannot cause further misses.
    const int32_t typical_q5 = slw_running_median(breaths->deviations_q5, SLW_RECENT_BLOCKS,
                                                  &breaths->blocks_seen, block->mean_deviation_q5);
    const int32_t hysteresis_q5 =
        (int32_t)(slw_mul(typical_q5, (int32_t)breaths->hysteresis_q8) >> 8);
    for (uint32_t i = 0; i < SLW_BLOCK_SAMPLES; i++) {
        slw_breath_t *breath = &breaths->kept[breaths->next];
        breaths->absent_run = slw_block_is_absent(block, i) ? breaths->absent_run + 1 : 0;
        if (breaths->absent_run > BRIDGED_SAMPLES) {
            slw_peaks_restart(&breaths->peaks);
        } else if (slw_peaks_add(&breaths->peaks, first_sample + i, block->samples_q5[i],
                                 hysteresis_q5, breath)) {
            breaths->next = breaths->next + 1 < SLW_KEPT_BREATHS ? breaths->next + 1 : 0;
            breaths->count = slw_umin(breaths->count + 1, SLW_KEPT_BREATHS);
            if (breaths->on_breath != NULL) {
                breaths->on_breath(breaths->context,
                                   centre_of_top(before, block, first_sample, i, breath),
                                   breath->depth);
            }
        }
    }
}

static int32_t log_cv_q12(const slw_summary_t *summary) {
    return slw_max(summary->log_sd_q12 - slw_log2_q12((uint32_t)summary->mean), LEAST_LOG_CV_Q12);
}

static bool in_frame(const slw_breath_t *breath, uint32_t epoch) {
    return breath->peak + SLW_BLOCK_SAMPLES >= epoch * SLW_EPOCH_SAMPLES;
}

void slw_breaths_write_features(const slw_breaths_t *breaths, slw_rows_t *rows, uint32_t epoch) {
    int32_t values[SLW_KEPT_BREATHS];
    slw_summary_t summary;

    uint32_t count = 0;
    for (uint32_t i = 0; i < breaths->count; i++) {
        const slw_breath_t *breath = &breaths->kept[i];
        if (in_frame(breath, epoch) && breath->length > 0 && breath->length <= LONGEST_BREATH) {
            values[count++] = (int32_t)breath->length * 256;
        }
    }
    if (count >= BREATHS_FOR_AN_SD) {
        slw_summarise(values, NULL, count, &summary);
        slw_rows_set(rows, epoch, SLW_FEATURE_RESP_RATE,
                     slw_div_round(SAMPLES_PER_MINUTE << 16, (uint32_t)summary.mean));
        slw_rows_set_log(rows, epoch, SLW_FEATURE_RESP_LENGTH_CV, log_cv_q12(&summary));
        slw_rows_set_log(rows, epoch, SLW_FEATURE_RESP_LENGTH_SD,
                         log_cv_q12(&summary) + slw_log2_q12((uint32_t)summary.mean) -
                             slw_log2_q12(10 * 256));
    }

    count = 0;
    for (uint32_t i = 0; i < breaths->count; i++) {
        if (in_frame(&breaths->kept[i], epoch)) {
            values[count++] = breaths->kept[i].depth;
        }
    }
    if (count >= BREATHS_FOR_AN_SD) {
        slw_summarise(values, NULL, count, &summary);
        slw_rows_set_log(rows, epoch, SLW_FEATURE_RESP_DEPTH,
                         slw_log2_q12((uint32_t)slw_median(values, count)) - 5 * SLW_LOG_ONE);
        slw_rows_set_log(rows, epoch, SLW_FEATURE_RESP_DEPTH_CV, log_cv_q12(&summary));
    }
}
