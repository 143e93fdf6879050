// The blob's transitions: a u8 lookahead, then a table for final scoring and one for live.
//
// A table has a row for each class, and a last one for the time before sleep. A row is an i16 log
// weight, Q10, for each class that may follow.
#ifndef SLW_MODEL_TRANSITIONS_LAYOUT_H
#define SLW_MODEL_TRANSITIONS_LAYOUT_H

#include "base/parts.h"
#include "model/scoring_settings.h"

enum { SLW_FORBIDDEN = INT16_MIN, SLW_MAX_TRANSITIONS_LOOKAHEAD = 64 };

static inline bool slw_has_transitions(const slw_model_t *model) {
    return SLW_HAS(TRANSITIONS) && slw_has_section(model, SLW_SECTION_TRANSITIONS);
}

// Of a blob whose classes are valid.
bool slw_transitions_are_valid(const slw_model_t *model);

const uint8_t *slw_transitions_table(const slw_model_t *model, slw_role_t role);

static inline uint32_t slw_transitions_lookahead(const slw_model_t *model, slw_role_t role) {
    return role == SLW_ROLE_FINAL ? *slw_section(model, SLW_SECTION_TRANSITIONS) : 0;
}

#endif
