#include "frontend/rows.h"

#include "base/fixed.h"

// Rows keep no state for signals after the last that the model uses.
static uint32_t signals_of(const slw_model_t *model) {
    uint32_t signals = SLW_FEATURE_SIGNALS;
    while (signals > 1 && !slw_model_uses(model, (slw_signal_t)(signals - 1))) {
        signals--;
    }
    return signals;
}

size_t slw_rows_bytes(const slw_model_t *model, uint32_t depth) {
    return slw_aligned(sizeof(int16_t) * depth * slw_model_feature_count(model)) +
           slw_aligned(sizeof(slw_signal_state_t) * depth * signals_of(model));
}

static size_t slot_of(const slw_rows_t *rows, uint32_t epoch) {
    return slw_umod(epoch, rows->depth);
}

static void clear_slot(slw_rows_t *rows, size_t slot) {
    for (size_t i = 0; i < rows->columns; i++) {
        rows->values[slot * rows->columns + i] = SLW_MISSING;
    }
    for (size_t i = 0; i < rows->signals; i++) {
        rows->states[slot * rows->signals + i].quality = SLW_QUALITY_GAP;
        rows->states[slot * rows->signals + i].level = 0;
    }
}

void slw_rows_init(slw_rows_t *rows, const slw_model_t *model, uint32_t depth,
                   uint32_t *saturations, slw_arena_t *arena) {
    rows->model = model;
    rows->columns = (uint8_t)slw_model_feature_count(model);
    rows->signals = (uint8_t)signals_of(model);
    rows->depth = (uint16_t)depth;
    rows->saturations = saturations;
    rows->values = slw_arena_take(arena, sizeof(int16_t) * depth * rows->columns);
    rows->states = slw_arena_take(arena, sizeof(slw_signal_state_t) * depth * rows->signals);
    for (size_t slot = 0; slot < depth; slot++) {
        clear_slot(rows, slot);
    }
}

void slw_rows_keep_evidence(slw_rows_t *rows, slw_arena_t *arena) {
    rows->evidence = slw_arena_take(arena, sizeof(uint32_t) * rows->depth);
}

uint32_t *slw_rows_evidence(slw_rows_t *rows, uint32_t epoch) {
    return &rows->evidence[slot_of(rows, epoch)];
}

void slw_rows_set_quality(slw_rows_t *rows, uint32_t epoch, slw_signal_t signal,
                          slw_quality_t quality, uint32_t strength) {
    slw_signal_state_t *state =
        &rows->states[slot_of(rows, epoch) * rows->signals + (size_t)signal];
    state->quality = (uint8_t)quality;
    state->level = (uint8_t)(slw_log2_q12(strength) / (SLW_LOG_ONE / 4));
}

bool slw_rows_is_good(const slw_rows_t *rows, uint32_t epoch, slw_signal_t signal) {
    return epoch - rows->taken < rows->depth &&
           rows->states[slot_of(rows, epoch) * rows->signals + (size_t)signal].quality ==
               SLW_QUALITY_GOOD;
}

void slw_rows_set(slw_rows_t *rows, uint32_t epoch, slw_feature_t feature, int32_t value) {
    const int32_t column = slw_model_column(rows->model, feature);
    if (column >= 0 && slw_rows_is_good(rows, epoch, (slw_signal_t)slw_feature_signal(feature))) {
        rows->values[slot_of(rows, epoch) * rows->columns + (size_t)column] =
            (int16_t)slw_saturate(value, INT16_MAX, rows->saturations);
    }
}

void slw_rows_set_log(slw_rows_t *rows, uint32_t epoch, slw_feature_t feature, int32_t log_q12) {
    slw_rows_set(rows, epoch, feature, (int32_t)slw_shift_round(log_q12, 2));
}

void slw_rows_set_entropy(slw_rows_t *rows, uint32_t epoch, slw_feature_t feature,
                          const slw_entropy_t *entropy) {
    if (entropy->matches_of_two > 0) {
        slw_rows_set_log(rows, epoch, feature,
                         slw_log2_q12(entropy->matches_of_two) -
                             slw_log2_q12(entropy->matches_of_three));
    }
}

void slw_rows_take(slw_rows_t *rows, slw_row_t *row) {
    const size_t slot = slot_of(rows, rows->taken);
    row->epoch = rows->taken++;
    for (size_t i = 0; i < SLW_MAX_SIGNALS; i++) {
        row->quality[i] = SLW_QUALITY_GAP;
        row->level[i] = 0;
    }
    for (size_t i = 0; i < rows->signals; i++) {
        row->quality[i] = rows->states[slot * rows->signals + i].quality;
        row->level[i] = rows->states[slot * rows->signals + i].level;
    }
    for (size_t i = 0; i < SLW_MAX_FEATURES; i++) {
        row->values[i] =
            (int16_t)(i < rows->columns ? rows->values[slot * rows->columns + i] : SLW_MISSING);
    }
    if (slw_rows_have_evidence(rows)) {
        slw_evidence_put(row, rows->evidence[slot] | SLW_EVIDENCE_KEPT);
        rows->evidence[slot] = 0;
    }
    clear_slot(rows, slot);
}
