#include "model/transitions_layout.h"

static uint32_t table_bytes(const slw_model_t *model) {
    const uint32_t classes = slw_model_class_count(model);
    return 2 * (classes + 1) * classes;
}

const uint8_t *slw_transitions_table(const slw_model_t *model, slw_role_t role) {
    return slw_section(model, SLW_SECTION_TRANSITIONS) + 1 +
           (role == SLW_ROLE_FINAL ? 0 : table_bytes(model));
}

// No path may end in a state with no way on: each class may last, as may wake before sleep.
static bool table_is_valid(const slw_model_t *model, const uint8_t *table) {
    const size_t classes = slw_model_class_count(model);
    bool can_start = false;
    for (uint32_t i = 0; i < classes; i++) {
        const bool may_be_first = slw_get_i16(table + 2 * (classes * classes + i)) != SLW_FORBIDDEN;
        if (slw_get_i16(table + 2 * (classes + 1) * i) == SLW_FORBIDDEN ||
            (slw_model_class(model, i) == SLW_STAGE_WAKE && !may_be_first)) {
            return false;
        }
        can_start = can_start || may_be_first;
    }
    return can_start;
}

bool slw_transitions_are_valid(const slw_model_t *model) {
    return slw_section_size(model, SLW_SECTION_TRANSITIONS) == 1 + 2 * table_bytes(model) &&
           slw_transitions_lookahead(model, SLW_ROLE_FINAL) <= SLW_MAX_TRANSITIONS_LOOKAHEAD &&
           table_is_valid(model, slw_transitions_table(model, SLW_ROLE_FINAL)) &&
           table_is_valid(model, slw_transitions_table(model, SLW_ROLE_LIVE));
}
