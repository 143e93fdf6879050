// Checks a blob: its envelope here, and each section through the file that reads it.
#include "base/crc32.h"
#include "base/fixed.h"
#include "model/layout.h"
#include "model/network_layout.h"
#include "model/resp_settings.h"
#include "model/scoring_settings.h"
#include "model/settings.h"
#include "model/transitions_layout.h"

enum {
    BLOB_MAGIC = 0x4D574C53,
    BLOB_HEADER_BYTES = 12,
    BLOB_CRC_BYTES = 4,
    SECTION_HEADER_BYTES = 4
};

// A bit for each.
enum {
    LEFT_OUT_SECTIONS = !SLW_HAS(NETWORK) << SLW_SECTION_NETWORK | !SLW_HAS(TRANSITIONS)
                                                                       << SLW_SECTION_TRANSITIONS,
    SCORING_SECTIONS = ((2 << SLW_SECTION_PRIORS) - (1 << SLW_SECTION_CLASSES)) |
        1 << SLW_SECTION_FALLBACKS | 1 << SLW_SECTION_NETWORK | 1 << SLW_SECTION_TRANSITIONS
};

static slw_status_t check_envelope(const uint8_t *blob, size_t size) {
    if (blob == NULL || size < 4 || slw_get_u32(blob) != BLOB_MAGIC) {
        return SLW_ERR_NOT_MODEL;
    }
    if (size < BLOB_HEADER_BYTES || slw_get_u32(blob + 8) > size) {
        return SLW_ERR_TRUNCATED;
    }
    const uint32_t total = slw_get_u32(blob + 8);
    if (total < BLOB_HEADER_BYTES + BLOB_CRC_BYTES ||
        slw_crc32(blob, total - BLOB_CRC_BYTES) != slw_get_u32(blob + total - BLOB_CRC_BYTES)) {
        return SLW_ERR_CHECKSUM;
    }
    return slw_get_u32(blob + 4) == SLW_BLOB_VERSION ? SLW_OK : SLW_ERR_VERSION;
}

static slw_status_t index_sections(slw_model_t *model) {
    const uint32_t end = slw_get_u32(model->blob + 8) - BLOB_CRC_BYTES;
    for (uint32_t at = BLOB_HEADER_BYTES; at < end;) {
        if (end - at < SECTION_HEADER_BYTES) {
            return SLW_ERR_MALFORMED;
        }
        const uint32_t tag = slw_get_u16(model->blob + at);
        const uint32_t size = slw_get_u16(model->blob + at + 2);
        at += SECTION_HEADER_BYTES;
        if (tag >= SLW_SECTION_END || (LEFT_OUT_SECTIONS >> tag & 1U) != 0) {
            return SLW_ERR_VERSION; // skipping it would score differently from the host
        }
        if (tag == 0 || size > end - at || model->sections[tag] != NULL) {
            return SLW_ERR_MALFORMED;
        }
        model->sections[tag] = model->blob + at;
        at += size;
    }
    return SLW_OK;
}

static bool is_known(uint32_t id) {
    static const uint16_t ends[SLW_FEATURE_SIGNALS] = {SLW_FEATURE_RESP_END, SLW_FEATURE_HRV_END,
                                                       SLW_FEATURE_HR_END, SLW_FEATURE_SPO2_END,
                                                       SLW_FEATURE_ACTIVITY_END};
    const uint32_t signal = slw_feature_signal(id);
    return signal < SLW_FEATURE_SIGNALS && (id < ends[signal] || id >= SLW_FEATURE_FROM_HOST);
}

static slw_status_t check_features(const slw_model_t *model) {
    const uint32_t count = slw_model_feature_count(model);
    if (count == 0 || count > SLW_MAX_FEATURES ||
        slw_section_size(model, SLW_SECTION_FEATURES) != 2 * count) {
        return SLW_ERR_MALFORMED;
    }
    for (uint32_t column = 0; column < count; column++) {
        const uint32_t id = slw_model_feature(model, column);
        if (!is_known(id)) {
            return SLW_ERR_VERSION;
        }
        if ((id & 0xFFU) == 0 || slw_first_column(model, id, id) != (int32_t)column) {
            return SLW_ERR_MALFORMED;
        }
    }
    return SLW_OK;
}

// True also for a blob that has no scoring section at all, and only extracts features.
static bool scoring_is_valid(const slw_model_t *model) {
    bool any = false;
    for (uint32_t tag = 0; tag < SLW_SECTION_END; tag++) {
        any = any || ((SCORING_SECTIONS >> tag & 1U) != 0 && model->sections[tag] != NULL);
    }
    return !any || (slw_classifier_inputs_are_valid(model) &&
                    (slw_is_network(model) ? slw_network_is_valid(model)
                                           : slw_discriminant_is_valid(model)) &&
                    (!slw_has_transitions(model) || slw_transitions_are_valid(model)));
}

SLW_NOINLINE static void forget_sections(slw_model_t *model) {
    for (size_t i = 0; i < sizeof model->sections / sizeof model->sections[0]; i++) {
        model->sections[i] = NULL;
    }
}

slw_status_t slw_model_load(slw_model_t *model, const void *blob, size_t size) {
    model->blob = blob;
    forget_sections(model);
    slw_status_t status = check_envelope(blob, size);
    if (status == SLW_OK) {
        status = index_sections(model);
    }
    if (status == SLW_OK) {
        status = check_features(model);
    }
    if (status == SLW_OK) {
        status = slw_settings_check(model);
    }
    if (status == SLW_OK && !(slw_resp_settings_are_valid(model) && scoring_is_valid(model))) {
        status = SLW_ERR_MALFORMED;
    }
    if (status != SLW_OK) {
        forget_sections(model); // so that a night or scorer refuses it
    }
    return status;
}
