// A model is data: a versioned, checksummed blob, laid out in docs/formats.md.
#ifndef SLEEPWARP_MODEL_H
#define SLEEPWARP_MODEL_H

#include "sleepwarp/status.h"

#ifdef __cplusplus
extern "C" {
#endif

enum { SLW_BLOB_VERSION = 1, SLW_MAX_FEATURES = 64, SLW_MAX_CLASSES = 8 };

typedef enum {
    SLW_STAGE_UNSCORED = 0,
    SLW_STAGE_WAKE = 1,
    SLW_STAGE_SLEEP = 2,
    SLW_STAGE_NREM = 3,
    SLW_STAGE_REM = 4,
    SLW_STAGE_LIGHT = 5,
    SLW_STAGE_DEEP = 6,
    SLW_STAGE_OTHER = 7 // any stage but the one that a two-class model looks for
} slw_stage_t;

// A checked view of a blob. The members are private.
typedef struct {
    const uint8_t *blob;
    const uint8_t *sections[16];
} slw_model_t;

// Checks every field of the blob, which may have any alignment and may sit in flash. Bytes after
// its end are ignored. Nothing is copied: blob and model must outlive all that is made from them.
slw_status_t slw_model_load(slw_model_t *model, const void *blob, size_t size);

// The columns of this model's rows, and the id of the feature that each one holds: 0 past the last.
// docs/features.md describes the features, and docs/formats.md their ids.
uint32_t slw_model_feature_count(const slw_model_t *model);
uint32_t slw_model_feature(const slw_model_t *model, uint32_t column);

// The classes in the order of a result's scores. A blob that only extracts features has none.
uint32_t slw_model_class_count(const slw_model_t *model);
slw_stage_t slw_model_class(const slw_model_t *model, uint32_t index);

// As the host writes it, such as "rem"; "unknown" for a number that is none.
const char *slw_stage_name(slw_stage_t stage);

#ifdef __cplusplus
}
#endif

#endif
