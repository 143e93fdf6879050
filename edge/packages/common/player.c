// Reads a sample file, which the vectors hold or the emulator's host serves.
#include "sleepwarp_test.h"
#include "sleepwarp_vectors.h"

enum { PLAYER_MODEL_AT = 8, PLAYER_RATES_AT = 16, PLAYER_LOST = 8 };

#ifdef SLEEPWARP_HIL
#include <stdio.h>

// Tells the host how far the program is, as its main loop may never end.
static void player_mark(const char *name) {
    FILE *mark = fopen(name, "wb");
    if (mark != NULL) {
        fclose(mark);
    }
}

static int player_file_byte(uint32_t offset) {
    static FILE *file;
    static uint32_t next;
    if (file == NULL) {
        file = fopen("sleepwarp_samples.bin", "rb");
        player_mark("sleepwarp_playing");
    }
    if (file == NULL || (offset != next && fseek(file, (long)offset, SEEK_SET) != 0)) {
        return -1;
    }
    next = offset + 1;
    const int byte = getc(file);
    if (byte == EOF) {
        player_mark("sleepwarp_played");
    }
    return byte;
}
#endif

// Negative past the end.
static int player_byte(slw_player_t *player) {
    const uint32_t offset = player->offset++;
#ifdef SLEEPWARP_HIL
    if (player->plays_night) {
        return player_file_byte(offset);
    }
#endif
    return offset < sizeof vector_samples ? vector_samples[offset] : -1;
}

// Seven bits a byte, the lowest first.
static bool player_number(slw_player_t *player, uint32_t *number) {
    *number = 0;
    for (uint32_t shift = 0; shift < 32; shift += 7) {
        const int byte = player_byte(player);
        *number |= ((uint32_t)byte & 127U) << shift;
        if (byte < 128) {
            return byte >= 0;
        }
    }
    return false;
}

static void player_open(slw_player_t *player, bool plays_night) {
    player->plays_night = plays_night;
    player->offset = PLAYER_RATES_AT;
    player->left = 0;
    for (size_t signal = 0; signal < SLW_MAX_SIGNALS; signal++) {
        player->position[signal] = 0;
        player->rate_mhz[signal] = 0;
        for (uint32_t shift = 0; shift < 32; shift += 8) {
            player->rate_mhz[signal] |= (uint32_t)player_byte(player) << shift;
        }
    }
}

void slw_player_open(slw_player_t *player) {
    player_open(player, true);
}

static bool player_values(slw_player_t *player, slw_event_t *event) {
    for (uint32_t axis = 0; axis < event->count; axis++) {
        uint32_t zigzag;
        if (!player_number(player, &zigzag)) {
            return false;
        }
        player->previous[axis] += (zigzag >> 1) ^ (0U - (zigzag & 1U));
        event->values[axis] = (int32_t)player->previous[axis];
    }
    return true;
}

bool slw_player_next(slw_player_t *player, slw_event_t *event) {
    if (player->left == 0) {
        if (!player_number(player, &player->tag) || !player_number(player, &player->left)) {
            return false;
        }
        player->previous[0] = player->previous[1] = player->previous[2] = 0;
    }
    const slw_signal_t signal = (slw_signal_t)(player->tag % SLW_MAX_SIGNALS);
    const uint32_t rate_mhz = player->rate_mhz[signal], axes = signal == SLW_SIGNAL_ACCEL ? 3 : 1;
    const bool is_lost = (player->tag & PLAYER_LOST) != 0;
    uint32_t *position = &player->position[signal];
    event->signal = signal;
    event->kind = is_lost ? SLW_EVENT_LOST : SLW_EVENT_SAMPLE;
    event->count = is_lost ? player->left : axes;
    event->values[0] = event->values[1] = event->values[2] = 0;
    player->left -= event->count;
    if (!is_lost && !player_values(player, event)) {
        return false;
    }
    if (rate_mhz == SLW_RATE_TIMED) {
        const uint32_t wait_ms = slw_word_ms(event->values[0]);
        event->kind = wait_ms != 0 ? SLW_EVENT_TIME : SLW_EVENT_READING;
        event->count = wait_ms != 0 ? wait_ms : 1;
        event->time_ms = *position += wait_ms;
        return true;
    }
    const bool is_beats = signal == SLW_SIGNAL_BEATS;
    const uint32_t span = is_beats && !is_lost ? (uint32_t)event->values[0] : event->count;
    const uint64_t at = *position + (is_beats ? span : 0);
    event->time_ms = (uint32_t)(at * 1000000 / (rate_mhz * axes));
    *position += span;
    return true;
}
