#include "store/log_records.h"

#include "base/fixed.h"

enum { RECORDS_CHUNK_BYTES = 32, RECORDS_PADDED_BYTES = 256 };

uint32_t slw_record_bytes(const slw_tracker_t *tracker, uint32_t payload_bytes) {
    return slw_store_padded(tracker, payload_bytes + SLW_FRAME_MAX_BYTES - SLW_FRAME_MAX_PAYLOAD);
}

void slw_records_begin(slw_log_writer_t *writer, slw_tracker_t *tracker, uint32_t log) {
    slw_store_seek(&writer->end, tracker, log, 0);
    writer->sequence = 0;
}

void slw_records_continue(slw_log_writer_t *writer, slw_tracker_t *tracker, uint32_t log) {
    const uint32_t size = slw_store_size(tracker, log);
    slw_record_t record;
    slw_records_begin(writer, tracker, log);
    while (slw_records_next(&writer->end, size, SLW_ANY_RECORD, &record)) {
        writer->sequence = (uint8_t)(record.frame.sequence + 1);
    }
}

void slw_records_add(slw_log_writer_t *writer, slw_log_record_t type, const uint8_t *payload,
                     size_t size) {
    uint32_t words[RECORDS_PADDED_BYTES / 4];
    const slw_frame_t frame = {(uint8_t)type, writer->sequence++, (uint8_t)size, payload};
    const uint32_t bytes = (uint32_t)slw_frame_encode(&frame, (uint8_t *)words);
    const uint32_t padded = slw_store_padded(writer->end.tracker, bytes);
    slw_fill((uint8_t *)words + bytes, 0, padded - bytes);
    (void)slw_store_append(&writer->end, words, padded); // room.c holds room for every record
}

bool slw_records_pad(slw_log_writer_t *writer) {
    uint32_t zeros[SLW_MAX_WRITE_UNIT / 4];
    slw_fill(zeros, 0, sizeof zeros);
    return slw_store_append(&writer->end, zeros, writer->end.tracker->store.unit_bytes);
}

// A type is never zero, so stuffing leaves it as a frame's second byte. Records of other types can
// then be passed without the work of their checksums.
bool slw_records_next(slw_cursor_t *cursor, uint32_t end, uint32_t types, slw_record_t *record) {
    uint8_t chunk[RECORDS_CHUNK_BYTES];
    uint32_t place = 0;
    bool is_wanted = true;
    record->reader.size = 0;
    while (cursor->offset < end) {
        const uint32_t size = slw_umin(end - cursor->offset, sizeof chunk);
        slw_store_read(cursor, chunk, size);
        for (uint32_t i = 0; i < size; i++) {
            const uint8_t byte = chunk[i];
            place = byte != 0 ? place + 1 : 0;
            is_wanted = place == 2 ? (types >> (byte & 31U) & 1U) != 0 : is_wanted || byte == 0;
            if (is_wanted && slw_frame_read(&record->reader, byte, &record->frame)) {
                cursor->offset -= size - 1 - i;
                slw_keep_alive(cursor->tracker);
                return true;
            }
        }
    }
    return false;
}

void slw_records_gap_row(const slw_model_t *model, uint32_t epoch, slw_row_t *row) {
    uint8_t bytes[SLW_ROW_MAX_BYTES];
    (void)slw_row_decode(model, bytes, slw_gap_row_encode(model, epoch, bytes), row);
}

void slw_records_row(slw_cursor_t *cursor, uint32_t end, const slw_model_t *model, uint32_t epoch,
                     slw_row_t *row) {
    const uint32_t start = cursor->offset;
    slw_record_t record;
    while (slw_records_next(cursor, end, 1U << SLW_LOG_ROW, &record)) {
        if (slw_row_decode(model, record.frame.payload, record.frame.size, row) == SLW_OK) {
            if (row->epoch == epoch) {
                return;
            }
            if (row->epoch > epoch) {
                break;
            }
        }
    }
    cursor->offset = start;
    slw_records_gap_row(model, epoch, row);
}
