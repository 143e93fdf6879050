#include "tracker/dates.h"

#define DATES_FOR_EACH(one, tracker)                                                               \
    for (struct slw_undated *one = (tracker)->clock.undated;                                       \
         one < (tracker)->clock.undated + sizeof(tracker)->clock.undated / sizeof *one; one++)

uint32_t slw_dates_uptime_s(const slw_tracker_t *tracker) {
    const slw_tracker_config_t *config = tracker->config;
    return config->uptime_s != NULL ? config->uptime_s(config->context) : 0;
}

static void dates_write(slw_tracker_t *tracker, const struct slw_undated *undated) {
    const slw_log_clock_t clock = {undated->epoch, tracker->clock.zero_unix_s + undated->uptime_s,
                                   tracker->clock.offset_min};
    uint8_t payload[SLW_LOG_CLOCK_BYTES];
    slw_log_writer_t finished;
    slw_log_writer_t *writer = &finished;
    if (tracker->session != NULL && tracker->session->log.end.log == undated->night) {
        writer = &tracker->session->log;
    } else if (slw_store_is_finished(tracker, undated->night)) {
        slw_records_continue(writer, tracker, undated->night);
    } else {
        return;
    }
    slw_records_add(writer, SLW_LOG_CLOCK, payload, slw_log_clock_encode(&clock, payload));
    slw_store_sync(tracker);
}

static void dates_write_waiting(slw_tracker_t *tracker) {
    DATES_FOR_EACH(undated, tracker) {
        if (tracker->clock.is_from_host && undated->night != 0) {
            dates_write(tracker, undated);
            undated->night = 0;
        }
    }
}

void slw_dates_set(slw_tracker_t *tracker, uint32_t unix_s, int16_t offset_min, bool is_from_host) {
    if (tracker->config->uptime_s != NULL) {
        tracker->clock.zero_unix_s = unix_s - slw_dates_uptime_s(tracker);
        tracker->clock.offset_min = offset_min;
        tracker->clock.is_set = true;
        tracker->clock.is_from_host = is_from_host;
        dates_write_waiting(tracker);
    }
}

// The oldest makes room.
void slw_dates_note(slw_tracker_t *tracker, uint32_t epoch, uint32_t ago_s) {
    struct slw_undated *oldest = tracker->clock.undated;
    DATES_FOR_EACH(undated, tracker) {
        oldest = undated->night < oldest->night ? undated : oldest;
    }
    oldest->night = tracker->session->log.end.log;
    oldest->epoch = epoch;
    oldest->uptime_s = slw_dates_uptime_s(tracker) - ago_s;
    dates_write_waiting(tracker);
}

void slw_dates_forget(slw_tracker_t *tracker, uint32_t night) {
    DATES_FOR_EACH(undated, tracker) {
        undated->night = undated->night != night ? undated->night : 0;
    }
}
