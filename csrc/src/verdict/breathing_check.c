#include "base/fixed.h"
#include "verdict/checks.h"

// Slow noise looks like breathing in under 1 epoch of 10, and the worst half hour of real apnoea in
// more. So half an hour of noise reaches the limit, or ten minutes of it that are also weak.
enum { NOISE_STEP = 1, WEAK_NOISE_STEP = 3, BREATHING_STEP = -6, SUSPICION_LIMIT = 60 };
// An eighth of the held amplitude is weak. At a sixteenth, even a rhythm is more likely some hum.
enum { WEAK_LEVELS = 4 * 3, HUM_LEVELS = 4 * 4 };
enum { LEAST_EPOCHS_TO_JUDGE = 20, LEAST_BREATHING_SHARE = 20 }; // one in so many
enum { LEAST_NOISE_EPOCHS = 30 };                                // or a tenth of a short night

void slw_breathing_check_add(slw_breathing_check_t *check, uint32_t evidence, int32_t drop) {
    const bool breathing = (evidence & SLW_EVIDENCE_BREATHING) != 0;
    const int32_t if_breathing = drop >= HUM_LEVELS ? NOISE_STEP : BREATHING_STEP;
    const int32_t if_not = drop >= WEAK_LEVELS ? WEAK_NOISE_STEP : NOISE_STEP;
    const int32_t step = breathing ? if_breathing : if_not;
    check->epochs++;
    check->breathing_epochs += breathing ? 1U : 0U;
    check->suspicion = slw_min(slw_max(check->suspicion + step, 0), SUSPICION_LIMIT);
    check->suspect_epochs = check->suspicion > 0 ? check->suspect_epochs + 1 : 0;
    if (check->suspicion == SUSPICION_LIMIT) {
        check->noise_epochs += check->suspect_epochs;
        check->suspect_epochs = 0;
    }
}

uint32_t slw_breathing_check_noise(const slw_breathing_check_t *check) {
    const bool hardly_ever = check->epochs >= LEAST_EPOCHS_TO_JUDGE &&
                             LEAST_BREATHING_SHARE * check->breathing_epochs < check->epochs;
    const uint32_t noise = hardly_ever ? check->epochs : check->noise_epochs;
    return noise >= LEAST_NOISE_EPOCHS || 10 * noise >= check->epochs ? noise : 0;
}
