// Writes and reads the records of a night log (docs/formats.md) in the store.
#ifndef SLW_STORE_LOG_RECORDS_H
#define SLW_STORE_LOG_RECORDS_H

#include "sleepwarp/frame.h"
#include "store/store.h"

typedef struct {
    slw_cursor_t end;
    uint8_t sequence;
} slw_log_writer_t;

typedef struct {
    slw_frame_t frame;
    slw_frame_reader_t reader; // holds the frame's payload
} slw_record_t;

#define SLW_ANY_RECORD 0xFFFFFFFFU

// What a record takes in the store.
uint32_t slw_record_bytes(const slw_tracker_t *tracker, uint32_t payload_bytes);

// For an empty log, and for one to add to.
void slw_records_begin(slw_log_writer_t *writer, slw_tracker_t *tracker, uint32_t log);
void slw_records_continue(slw_log_writer_t *writer, slw_tracker_t *tracker, uint32_t log);

void slw_records_add(slw_log_writer_t *writer, slw_log_record_t type, const uint8_t *payload,
                     size_t size);

// Appends one unit of zeros, which readers pass over. False if the room ran out.
bool slw_records_pad(slw_log_writer_t *writer);

// Finds the next valid record that ends by that offset. The types are a bit for each.
bool slw_records_next(slw_cursor_t *cursor, uint32_t end, uint32_t types, slw_record_t *record);

void slw_records_gap_row(const slw_model_t *model, uint32_t epoch, slw_row_t *row);

// Reads on to an epoch's row. One that damage has taken becomes a gap, as it does on the host.
void slw_records_row(slw_cursor_t *cursor, uint32_t end, const slw_model_t *model, uint32_t epoch,
                     slw_row_t *row);

#endif
