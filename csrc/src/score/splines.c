// A least-squares cubic spline through one channel, with evenly spaced knots, in constant memory.
//
// Its normal equations are banded, so eliminating forwards needs only the current span. Solving
// backwards starts SLW_SPLINE_REACH spans ahead and not at the night's end: what lies further on
// has all but died away. Small penalties on the coefficients' steps and sizes carry it over gaps.
#include "score/splines.h"

#include "base/fixed.h"
#include "model/scoring_settings.h"
#include "model/settings.h"

enum { SLW_SPLINE_ORDER = 4, SLW_SPLINE_REACH = 16 };

// One coefficient in terms of the three after it.
typedef struct {
    int32_t alone_q16;
    int32_t factors_q24[SLW_SPLINE_ORDER - 1];
} slw_spline_step_t;

// Zero it to start.
struct slw_spline {
    int32_t matrix_q23[SLW_SPLINE_ORDER][SLW_SPLINE_ORDER]; // its upper half
    int32_t sums_q19[SLW_SPLINE_ORDER];
    int32_t coefficients_q16[SLW_SPLINE_ORDER];
    slw_spline_step_t steps[SLW_SPLINE_REACH];
};

enum { ORDER = SLW_SPLINE_ORDER, ONE_Q15 = 1 << 15 };

// For each epoch between knots: 1/512 and 1/2048.
enum { STEP_PENALTY_Q23 = 1 << 14, SIZE_PENALTY_Q23 = 1 << 12 };

// The four B-splines at an epoch.
static void spline_basis(uint32_t epoch, uint32_t spacing, int32_t *basis_q15) {
    const int32_t along = (int32_t)slw_udiv(slw_umod(epoch, spacing) << 15, spacing);
    for (uint32_t side = 0; side < 2; side++) {
        const int32_t u = side == 0 ? along : ONE_Q15 - along;
        const int32_t square = u * u >> 15;
        const int32_t cube = square * u >> 15;
        basis_q15[3 - 3 * side] = slw_div_round(cube, 6);
        basis_q15[1 + side] = slw_div_round(4 * ONE_Q15 - 6 * square + 3 * cube, 6);
    }
}

// Adds an epoch of the current span. SLW_MISSING adds nothing.
static void spline_add(slw_spline_t *spline, const int32_t *basis_q15, int32_t z_q12) {
    for (uint32_t i = 0; i < ORDER && z_q12 != SLW_MISSING; i++) {
        spline->sums_q19[i] += (basis_q15[i] * z_q12 + 128) >> 8;
        for (uint32_t j = i; j < ORDER; j++) {
            spline->matrix_q23[i][j] += (basis_q15[i] * basis_q15[j] + 64) >> 7;
        }
    }
}

static int32_t times_q24(int32_t factor_q24, int32_t value) {
    return (int32_t)((slw_mul(factor_q24, value) + (1 << 23)) >> 24);
}

// The formats hold for any data, because the size penalty is a floor under the pivot.
static void eliminate(slw_spline_t *spline, uint32_t spacing, slw_spline_step_t *step) {
    int32_t first_q23[ORDER];
    const int32_t first_sum_q19 = spline->sums_q19[0];
    spline->matrix_q23[0][0] += (STEP_PENALTY_Q23 + SIZE_PENALTY_Q23) * (int32_t)spacing;
    spline->matrix_q23[0][1] -= STEP_PENALTY_Q23 * (int32_t)spacing;
    spline->matrix_q23[1][1] += STEP_PENALTY_Q23 * (int32_t)spacing;
    const uint32_t pivot_q23 = (uint32_t)spline->matrix_q23[0][0];
    step->alone_q16 = slw_div_round(slw_mul(first_sum_q19, 1 << 20), pivot_q23);
    for (uint32_t i = 1; i < ORDER; i++) {
        first_q23[i] = spline->matrix_q23[0][i];
    }
    for (uint32_t i = 1; i < ORDER; i++) {
        const int32_t factor_q24 = slw_div_round(slw_mul(first_q23[i], 1 << 24), pivot_q23);
        step->factors_q24[i - 1] = factor_q24;
        spline->sums_q19[i - 1] = spline->sums_q19[i] - times_q24(factor_q24, first_sum_q19);
        for (uint32_t j = i; j < ORDER; j++) {
            spline->matrix_q23[i - 1][j - 1] =
                spline->matrix_q23[i][j] - times_q24(factor_q24, first_q23[j]);
        }
        spline->matrix_q23[i - 1][ORDER - 1] = 0;
    }
    spline->matrix_q23[ORDER - 1][ORDER - 1] = 0;
    spline->sums_q19[ORDER - 1] = 0;
}

// Ends the span of this number, and finds the coefficients of the one SLW_SPLINE_REACH - 1 before.
static void spline_end_span(slw_spline_t *spline, uint32_t span, uint32_t spacing) {
    eliminate(spline, spacing, &spline->steps[span % SLW_SPLINE_REACH]);
    int32_t *later_q16 = spline->coefficients_q16;
    for (uint32_t back = 0; back < SLW_SPLINE_REACH && span + 1 >= SLW_SPLINE_REACH; back++) {
        const slw_spline_step_t *step = &spline->steps[(span - back) % SLW_SPLINE_REACH];
        int32_t coefficient_q16 = step->alone_q16;
        for (uint32_t i = slw_umin(back, ORDER - 1); i-- > 0;) {
            coefficient_q16 -= times_q24(step->factors_q24[i], later_q16[i]);
            later_q16[i + 1] = later_q16[i];
        }
        later_q16[0] = coefficient_q16;
    }
}

// In that earlier span.
static int32_t spline_value_q12(const slw_spline_t *spline, const int32_t *basis_q15) {
    int64_t sum_q31 = 0;
    for (uint32_t i = 0; i < ORDER; i++) {
        sum_q31 += slw_mul(basis_q15[i], spline->coefficients_q16[i]);
    }
    return (int32_t)slw_shift_round(sum_q31, 19);
}

static size_t channels_of(const slw_model_t *model) {
    return slw_setting(model, SLW_SETTING_KNOT_SPACING) > 0 ? slw_channel_count(model) : 0;
}

size_t slw_splines_bytes(const slw_model_t *model) {
    return slw_aligned(sizeof(slw_spline_t) * channels_of(model)) +
           slw_aligned(sizeof(int16_t) * channels_of(model));
}

void slw_splines_init(slw_splines_t *splines, const slw_model_t *model, slw_arena_t *arena) {
    splines->model = model;
    splines->spacing = slw_setting(model, SLW_SETTING_KNOT_SPACING);
    splines->channels = slw_channel_count(model);
    splines->of_channel = slw_arena_take(arena, sizeof(slw_spline_t) * channels_of(model));
    splines->next_q12 = slw_arena_take(arena, sizeof(int16_t) * channels_of(model));
}

bool slw_splines_are_behind(const slw_splines_t *splines, uint32_t epoch) {
    return splines->spacing > 0 &&
           splines->spans_ended < slw_udiv(epoch, splines->spacing) + SLW_SPLINE_REACH;
}

void slw_splines_end_span(slw_splines_t *splines) {
    for (uint32_t i = 0; i < splines->channels; i++) {
        spline_end_span(&splines->of_channel[i], splines->spans_ended, splines->spacing);
    }
    splines->spans_ended++;
}

void slw_splines_add_next(slw_splines_t *splines) {
    int32_t basis_q15[SLW_SPLINE_ORDER];
    spline_basis(splines->added++, splines->spacing, basis_q15);
    for (uint32_t i = 0; i < splines->channels; i++) {
        spline_add(&splines->of_channel[i], basis_q15, splines->next_q12[i]);
    }
    if (slw_umod(splines->added, splines->spacing) == 0) {
        slw_splines_end_span(splines);
    }
}

void slw_splines_smooth(const slw_splines_t *splines, uint32_t epoch, int16_t *smoothed_q12) {
    if (splines->spacing == 0) {
        return;
    }
    const uint8_t *entry = slw_section(splines->model, SLW_SECTION_SMOOTHED);
    const int32_t limit_q12 = (int32_t)slw_clip_q12(splines->model);
    int32_t basis_q15[SLW_SPLINE_ORDER];
    uint32_t clipped = 0; // as z-scores are, and no fault
    spline_basis(epoch, splines->spacing, basis_q15);
    for (uint32_t i = 0; i < slw_smoothed_count(splines->model); i++, entry += SLW_SMOOTHED_BYTES) {
        if (slw_smoothed_is_spline(splines->model, entry)) {
            const int32_t value_q12 = spline_value_q12(&splines->of_channel[entry[0]], basis_q15);
            smoothed_q12[i] = (int16_t)slw_saturate64(value_q12, limit_q12, &clipped);
        }
    }
}
