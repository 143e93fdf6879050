// Counts each signal's good and faulty epochs, runs the checks, and joins their findings.
#include "base/arena.h"
#include "base/fixed.h"
#include "base/parts.h"
#include "model/scoring_settings.h"
#include "model/settings.h"
#include "score/levels.h"
#include "sleepwarp/scorer.h"
#include "sleepwarp/verdict.h"
#include "verdict/checks.h"

enum { SHORTEST_NIGHT = 120, LONGEST_NIGHT = 16 * 120, LEAST_FAULTY_EPOCHS = 10 };
enum {
    OF_RESP = 1 << SLW_SIGNAL_RESP,
    OF_HEART_RATE = 1 << SLW_SIGNAL_HEART_RATE,
    OF_PULSE = 1 << SLW_SIGNAL_BEATS | OF_HEART_RATE,
    OF_ACTIVITY = 1 << SLW_SIGNAL_ACTIVITY
};

// A signal's epochs. Those that are neither good nor faulty are gaps.
typedef struct {
    uint32_t good;
    uint32_t good_run;
    uint32_t faulty;
    uint32_t wrong_unit; // of the faulty
    uint32_t sparse;     // of the good
} signal_tally_t;

struct slw_assessor {
    uint32_t signals; // a bit for each that the model uses
    uint32_t least_epochs;
    uint32_t longest_interval_s;
    uint32_t epochs;
    uint32_t usable; // with a good signal, as the row came
    uint32_t unchecked;
    signal_tally_t tallies[SLW_FEATURE_SIGNALS];
    slw_breathing_check_t breathing;
    slw_pulse_check_t pulse;
    slw_movement_check_t movement;
    slw_levels_t levels;
};

uint32_t slw_verdict_slowest_reading_s(const slw_model_t *model) {
    const uint32_t stated_s = slw_setting(model, SLW_SETTING_SLOWEST_READING_S);
    return stated_s != 0 ? stated_s : SLW_DEFAULT_SLOWEST_READING_S;
}

size_t slw_assessor_bytes(const slw_model_t *model) {
    (void)model;
    return SLW_HAS(VERDICT) ? SLW_ALIGNMENT + slw_aligned(sizeof(slw_assessor_t)) : 0;
}

slw_status_t slw_assessor_open(const slw_model_t *model, void *arena, size_t arena_bytes,
                               slw_assessor_t **assessor) {
    if (!SLW_HAS(VERDICT)) {
        return SLW_ERR_VERSION;
    }
    if (slw_model_class_count(model) == 0) {
        return SLW_ERR_ARGUMENT;
    }
    if (arena == NULL || arena_bytes < slw_assessor_bytes(model)) {
        return SLW_ERR_MEMORY;
    }
    slw_arena_t pieces = {arena};
    slw_assessor_t *opened = slw_arena_take(&pieces, sizeof(slw_assessor_t));
    const uint32_t slowest_s = slw_verdict_slowest_reading_s(model);
    opened->signals = slw_model_signals(model);
    opened->least_epochs = slw_umax(slw_least_epochs(model), 1);
    opened->longest_interval_s = slowest_s + (slowest_s >> 2); // sensors keep time loosely
    *assessor = opened;
    return SLW_OK;
}

static void tally_signal(slw_assessor_t *assessor, const slw_row_t *row, uint32_t signal) {
    signal_tally_t *tally = &assessor->tallies[signal];
    const uint32_t quality = row->quality[signal];
    const bool is_reading = signal >= SLW_SIGNAL_HEART_RATE;
    if (quality == SLW_QUALITY_GOOD) {
        tally->good++;
        tally->good_run++;
        if (is_reading &&
            slw_evidence_interval_s(slw_evidence_of(row), signal) > assessor->longest_interval_s) {
            tally->sparse++;
        }
        return;
    }
    // A level marks the end of a still or stuck stretch, which was a fault from its start.
    if (is_reading && row->level[signal] != 0) {
        const uint32_t stretch =
            signal == SLW_SIGNAL_ACTIVITY ? SLW_UNWORN_EPOCHS : SLW_STUCK_EPOCHS;
        const uint32_t spoilt = slw_umin(tally->good_run, stretch - 1);
        tally->good -= spoilt;
        tally->faulty += spoilt;
    }
    tally->good_run = 0;
    tally->faulty += quality != SLW_QUALITY_GAP ? 1U : 0U;
    tally->wrong_unit += quality == SLW_QUALITY_WRONG_UNIT ? 1U : 0U;
}

static void run_checks(slw_assessor_t *assessor, const slw_row_t *row, uint32_t good) {
    const uint32_t evidence = slw_evidence_of(row);
    if ((evidence & SLW_EVIDENCE_KEPT) == 0) {
        assessor->unchecked += good != 0 ? 1U : 0U;
        return;
    }
    if ((good & OF_RESP) != 0) {
        const int32_t drop = assessor->levels.held_level - row->level[SLW_SIGNAL_RESP];
        slw_breathing_check_add(&assessor->breathing, evidence, drop);
    }
    if ((good & OF_PULSE) != 0 && slw_evidence_pulse_q2(evidence) != 0) {
        slw_pulse_check_add(&assessor->pulse, evidence, assessor->longest_interval_s);
    }
    if ((good & OF_ACTIVITY) != 0 || row->quality[SLW_SIGNAL_ACTIVITY] == SLW_QUALITY_NOT_WORN) {
        slw_movement_check_add(&assessor->movement, evidence);
    }
}

void slw_assessor_feed(slw_assessor_t *assessor, const slw_row_t *row) {
    uint32_t good = 0;
    if (!SLW_HAS(VERDICT) || assessor->epochs == SLW_MAX_EPOCHS) {
        return;
    }
    for (uint32_t signal = 0; signal < SLW_FEATURE_SIGNALS; signal++) {
        if ((assessor->signals >> signal & 1U) != 0) {
            tally_signal(assessor, row, signal);
            good |= row->quality[signal] == SLW_QUALITY_GOOD ? 1U << signal : 0U;
        }
    }
    assessor->epochs++;
    assessor->usable += good != 0 ? 1U : 0U;
    if ((good & OF_RESP) != 0) {
        slw_levels_add(&assessor->levels, row);
        slw_levels_settle(&assessor->levels);
    }
    run_checks(assessor, row, good);
}

// Gives the reason, unless it concerns no epoch. Of several signals, the worst sets the epochs.
SLW_NOINLINE static void give_reason(slw_verdict_t *verdict, slw_reason_t reason, uint32_t epochs,
                                     uint32_t signals) {
    if (epochs != 0) {
        verdict->reasons |= 1U << reason;
        verdict->epochs[reason] = slw_umax(verdict->epochs[reason], epochs);
        verdict->signals[reason] |= (uint8_t)signals;
    }
}

// The signal's good epochs, as the final scorer sees them.
static uint32_t good_epochs(const slw_assessor_t *assessor, uint32_t signal) {
    uint32_t good = assessor->tallies[signal].good;
    const uint32_t faint = signal == SLW_SIGNAL_RESP ? assessor->levels.least_level : 0U;
    for (uint32_t i = 0; i < slw_umin(faint, SLW_LEVELS); i++) {
        good -= assessor->levels.counts[i];
    }
    return good;
}

static void judge_length(const slw_assessor_t *assessor, uint32_t usable, uint32_t recorded,
                         slw_verdict_t *verdict) {
    const uint32_t unusable = assessor->epochs - usable;
    if (usable < assessor->least_epochs) {
        give_reason(verdict, SLW_REASON_NO_SIGNAL, slw_umax(assessor->epochs, 1), recorded);
        return;
    }
    give_reason(verdict, SLW_REASON_TOO_SHORT, usable < SHORTEST_NIGHT ? usable : 0, 0);
    give_reason(verdict, SLW_REASON_TOO_LONG, usable > LONGEST_NIGHT ? usable : 0, 0);
    give_reason(verdict, SLW_REASON_GAPS, 5 * unusable >= assessor->epochs ? unusable : 0,
                recorded);
}

static void judge_signal(const slw_assessor_t *assessor, uint32_t signal, uint32_t usable,
                         slw_verdict_t *verdict) {
    const signal_tally_t *tally = &assessor->tallies[signal];
    const uint32_t good = good_epochs(assessor, signal);
    const uint32_t faulty = tally->faulty + tally->good - good;
    const uint32_t bit = 1U << signal;
    if (10 * tally->wrong_unit >= assessor->epochs) {
        give_reason(verdict, SLW_REASON_WRONG_UNIT, tally->wrong_unit, bit);
    } else if (faulty >= LEAST_FAULTY_EPOCHS && 10 * faulty >= assessor->epochs) {
        give_reason(verdict, SLW_REASON_SIGNAL_LOST, faulty, bit);
    } else if (3 * (usable - good) >= assessor->epochs) {
        give_reason(verdict, SLW_REASON_SIGNAL_LOST, usable - good, bit);
    }
    if (2 * tally->sparse >= tally->good) {
        give_reason(verdict, SLW_REASON_SPARSE_READINGS, tally->sparse, bit);
    }
}

// The signals, if three quarters of their epochs have the fault.
static uint32_t if_discredited(uint32_t faulty, uint32_t epochs, uint32_t signals) {
    return faulty != 0 && 4 * faulty >= 3 * epochs ? signals : 0;
}

// Returns the signals that no stage can rest on.
static uint32_t judge_checks(const slw_assessor_t *assessor, uint32_t recorded,
                             slw_verdict_t *verdict) {
    const slw_pulse_check_t *pulse = &assessor->pulse;
    const slw_movement_check_t *movement = &assessor->movement;
    const uint32_t noise = slw_breathing_check_noise(&assessor->breathing);
    const uint32_t steady = slw_pulse_check_steady(pulse);
    const uint32_t irregular = slw_pulse_check_irregular(pulse);
    const uint32_t extreme = slw_pulse_check_extreme(pulse);
    const uint32_t not_worn = slw_movement_check_not_worn(movement, pulse->epochs != 0);
    const uint32_t of_pulse = recorded & OF_PULSE;
    give_reason(verdict, SLW_REASON_NO_BREATHING, noise, OF_RESP);
    give_reason(verdict, SLW_REASON_STEADY_PULSE, steady, of_pulse);
    give_reason(verdict, SLW_REASON_IRREGULAR_PULSE, irregular, of_pulse);
    give_reason(verdict, SLW_REASON_EXTREME_PULSE, extreme, of_pulse);
    give_reason(verdict, SLW_REASON_NOT_WORN, not_worn, OF_ACTIVITY);
    if (pulse->epochs == 0) { // less sure, so it does not rule the signal out
        give_reason(verdict, SLW_REASON_NOT_WORN, slw_movement_check_knocked(movement),
                    OF_ACTIVITY);
    }
    give_reason(verdict, SLW_REASON_COUNTS_SCALE, slw_movement_check_off_scale(movement),
                OF_ACTIVITY);
    if (2 * pulse->raised_epochs > pulse->epochs) {
        give_reason(verdict, SLW_REASON_RESTLESS, slw_movement_check_restless(movement),
                    of_pulse | OF_ACTIVITY);
    }
    // A pacemaker or a stuck sensor repeats its value too.
    if (steady == 0 && assessor->tallies[SLW_SIGNAL_HEART_RATE].good != 0 &&
        3 * pulse->repeated_epochs >= 2 * pulse->epochs) {
        give_reason(verdict, SLW_REASON_SPARSE_READINGS, pulse->repeated_epochs, OF_HEART_RATE);
    }
    const uint32_t sure_irregular = 2 * pulse->beat_epochs > pulse->epochs ? irregular : 0;
    const uint32_t worst = slw_umax(slw_umax(steady, extreme), sure_irregular);
    return if_discredited(noise, assessor->breathing.epochs, OF_RESP) |
           if_discredited(worst, pulse->epochs, OF_PULSE) |
           if_discredited(not_worn, movement->epochs, OF_ACTIVITY);
}

void slw_assessor_verdict(const slw_assessor_t *assessor, slw_verdict_t *verdict) {
    uint32_t recorded = 0; // a signal that is a gap throughout is one that the night never had
    uint32_t working = 0;
    uint32_t all_good = 0;
    verdict->grade = SLW_GRADE_OK;
    verdict->reasons = 0;
    for (size_t i = 0; i < SLW_MAX_REASONS; i++) {
        ((volatile uint32_t *)verdict->epochs)[i] = 0; // or the compiler would call memset
        ((volatile uint8_t *)verdict->signals)[i] = 0;
    }
    if (!SLW_HAS(VERDICT)) {
        return;
    }
    for (uint32_t signal = 0; signal < SLW_FEATURE_SIGNALS; signal++) {
        const uint32_t good = good_epochs(assessor, signal);
        recorded |= good + assessor->tallies[signal].faulty != 0 ? 1U << signal : 0U;
        working |= good != 0 ? 1U << signal : 0U;
        all_good += good;
    }
    // Exact for one signal. Of several, faults found in hindsight may or may not coincide.
    const uint32_t usable = slw_umin(assessor->usable, all_good);
    judge_length(assessor, usable, recorded, verdict);
    for (uint32_t signal = 0; signal < SLW_FEATURE_SIGNALS; signal++) {
        if ((recorded >> signal & 1U) != 0) {
            judge_signal(assessor, signal, usable, verdict);
        }
    }
    working &= ~judge_checks(assessor, recorded, verdict);
    if (working == 0 || usable < assessor->least_epochs) {
        verdict->grade = SLW_GRADE_UNUSABLE;
    } else {
        verdict->grade = verdict->reasons != 0 ? SLW_GRADE_DOUBTFUL : SLW_GRADE_OK;
    }
    give_reason(verdict, SLW_REASON_UNCHECKED, assessor->unchecked, 0);
}
