// The tracker's calls for finished nights. They need neither the model nor the night's memory.
#include "base/fixed.h"
#include "tracker/staging.h"

enum { STORED_PERSISTENT_EPOCHS = 20 };

typedef struct {
    slw_cursor_t cursor;
    uint32_t end;
} stored_reader_t;

uint32_t slw_tracker_next_night(slw_tracker_t *tracker, uint32_t after) {
    return slw_store_next(tracker, after, true);
}

static slw_status_t stored_open(slw_tracker_t *tracker, uint32_t night, stored_reader_t *reader) {
    if (night == SLW_LATEST_NIGHT) {
        while (tracker->session != NULL && tracker->session->is_scoring &&
               slw_tracker_step(tracker, SLW_STEP_BUDGET)) {
        }
        night = 0;
        for (uint32_t next; (next = slw_tracker_next_night(tracker, night)) != 0;) {
            night = next;
        }
    }
    const bool exists = slw_store_is_finished(tracker, night);
    slw_store_seek(&reader->cursor, tracker, night, 0);
    reader->end = exists ? slw_store_size(tracker, night) : 0;
    return tracker->failure != SLW_OK ? tracker->failure : exists ? SLW_OK : SLW_ERR_NO_NIGHT;
}

// Reads on to the first final result from an epoch on. After a reset, one may be repeated.
static bool stored_next_result(stored_reader_t *reader, uint32_t epoch, slw_result_t *result) {
    slw_record_t record;
    while (slw_records_next(&reader->cursor, reader->end, 1U << SLW_LOG_FINAL, &record)) {
        if (slw_result_decode(record.frame.payload, record.frame.size, result) == SLW_OK &&
            result->epoch >= epoch && result->epoch < SLW_SESSION_MAX_EPOCHS) {
            return true;
        }
    }
    return false;
}

// An epoch whose result damage has taken is unscored.
size_t slw_tracker_stages(slw_tracker_t *tracker, uint32_t night, uint32_t first_epoch,
                          uint8_t *stages, size_t room) {
    stored_reader_t reader;
    slw_result_t result;
    uint32_t count = 0;
    (void)stored_open(tracker, night, &reader);
    while (count < room && stored_next_result(&reader, first_epoch + count, &result)) {
        for (; count < room && first_epoch + count <= result.epoch; count++) {
            stages[count] =
                (uint8_t)(first_epoch + count == result.epoch ? result.stage : SLW_STAGE_UNSCORED);
        }
    }
    return tracker->failure == SLW_OK ? count : 0;
}

// Until the night ends, snooze holds the wake since the last sleep. The run is of unbroken sleep.
static void stored_count(slw_sleep_statistics_t *sums, const slw_result_t *result, int32_t *run) {
    const int32_t epoch = (int32_t)result->epoch;
    *run = result->stage <= SLW_STAGE_WAKE ? 0 : epoch == sums->time_in_bed ? *run + 1 : 1;
    if (*run == STORED_PERSISTENT_EPOCHS && sums->persistent_sleep_latency == SLW_UNDEFINED) {
        sums->persistent_sleep_latency = epoch + 1 - STORED_PERSISTENT_EPOCHS;
    }
    sums->stage[SLW_STAGE_UNSCORED] += epoch - sums->time_in_bed;
    sums->stage[result->stage]++;
    sums->time_in_bed = epoch + 1;
    if (result->stage == SLW_STAGE_WAKE) {
        sums->snooze++;
    } else if (result->stage != SLW_STAGE_UNSCORED) {
        if (sums->total_sleep++ == 0) {
            sums->sleep_onset_latency = epoch;
        } else if (sums->snooze != 0) {
            sums->waso += sums->snooze;
            sums->awakenings++;
        }
        sums->snooze = 0;
    }
    if (result->stage == SLW_STAGE_REM && sums->rem_latency == SLW_UNDEFINED) {
        sums->rem_latency = epoch - sums->sleep_onset_latency;
    }
}

SLW_NOINLINE static int32_t stored_grade(slw_tracker_t *tracker, uint32_t night) {
    slw_verdict_t verdict;
    return SLW_HAS(VERDICT) && slw_tracker_verdict(tracker, night, &verdict) == SLW_OK
               ? (int32_t)verdict.grade
               : SLW_UNDEFINED;
}

slw_status_t slw_tracker_statistics(slw_tracker_t *tracker, uint32_t night,
                                    slw_sleep_statistics_t *statistics) {
    stored_reader_t reader;
    slw_result_t result;
    const slw_status_t status = stored_open(tracker, night, &reader);
    slw_fill(statistics, 0, sizeof *statistics);
    statistics->rem_latency = statistics->persistent_sleep_latency = SLW_UNDEFINED;
    statistics->verdict = stored_grade(tracker, night);
    int32_t run = 0;
    while (stored_next_result(&reader, (uint32_t)statistics->time_in_bed, &result)) {
        stored_count(statistics, &result, &run);
    }
    const int32_t scored = statistics->time_in_bed - statistics->stage[SLW_STAGE_UNSCORED];
    // A model that tells one stage from all the others does not know sleep from wake.
    if (scored == 0 || statistics->stage[SLW_STAGE_OTHER] != 0) {
        statistics->total_sleep = statistics->efficiency_permille = SLW_UNDEFINED;
    } else {
        statistics->efficiency_permille =
            slw_div_round(1000 * statistics->total_sleep, (uint32_t)scored);
    }
    if (statistics->total_sleep <= 0) {
        statistics->sleep_onset_latency = statistics->waso = statistics->awakenings =
            statistics->snooze = statistics->rem_latency = statistics->persistent_sleep_latency =
                SLW_UNDEFINED;
    }
    return status != SLW_OK ? status : tracker->failure;
}

slw_status_t slw_tracker_verdict(slw_tracker_t *tracker, uint32_t night, slw_verdict_t *verdict) {
    stored_reader_t reader;
    slw_record_t record;
    const slw_status_t status = stored_open(tracker, night, &reader);
    if (SLW_HAS(VERDICT) &&
        slw_records_next(&reader.cursor, reader.end, 1U << SLW_LOG_VERDICT, &record)) {
        return slw_verdict_decode(record.frame.payload, record.frame.size, verdict);
    }
    return status != SLW_OK             ? status
           : tracker->failure != SLW_OK ? tracker->failure
                                        : SLW_ERR_VERSION;
}

size_t slw_tracker_read_log(slw_tracker_t *tracker, uint32_t night, uint32_t offset, uint8_t *bytes,
                            size_t room) {
    stored_reader_t reader;
    (void)stored_open(tracker, night, &reader);
    const uint32_t left = reader.end - slw_umin(offset, reader.end);
    const uint32_t size = room < left ? (uint32_t)room : left;
    reader.cursor.offset = offset;
    slw_store_read(&reader.cursor, bytes, size);
    return tracker->failure == SLW_OK ? size : 0;
}

slw_status_t slw_tracker_erase(slw_tracker_t *tracker, uint32_t night) {
    stored_reader_t reader;
    const slw_status_t status = stored_open(tracker, night, &reader);
    if (status != SLW_OK) {
        return status;
    }
    slw_store_erase(tracker, reader.cursor.log);
    return tracker->failure;
}
