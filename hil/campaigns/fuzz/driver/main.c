// Usage: driver TARGET SEED RUNS SECONDS KEPT INPUT...
// Runs each input, and then mutations, until either limit. The input under way is in the file KEPT,
// so it outlives any crash. Prints the runs, those past the parser, and the branches reached.
#define _XOPEN_SOURCE 700
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

#include "fuzz.h"

enum { MOST_KEPT = 4096, HANG_CPU_S = 20, MOST_WORK_TO_KEEP = 3000000 };

typedef bool (*target_fn)(blob_t input);

static const struct {
    const char *name;
    target_fn run;
} targets[] = {{"blob", fuzz_blob},     {"rows", fuzz_rows},       {"baseline", fuzz_baseline},
               {"frames", fuzz_frames}, {"samples", fuzz_samples}, {"requests", fuzz_requests},
               {"flash", fuzz_flash}};

static blob_t corpus[MOST_KEPT];
static uint32_t corpus_count;
static uint8_t *kept; // a u32 size, and the input
static uint32_t runs;
static uint32_t accepted;

static void run(target_fn target, blob_t input, bool is_seed) {
    const struct itimerval timeout = {{0, 0}, {HANG_CPU_S, 0}};
    (void)slw_put_u32(kept, (uint32_t)input.size);
    CHECK(setitimer(ITIMER_PROF, &timeout, NULL) == 0); // its signal ends the program
    seed_random(0);
    work_done = 0;
    accepted += target(input) ? 1U : 0U;
    runs++;
    const bool is_worth_keeping = coverage_is_new() && work_done < MOST_WORK_TO_KEEP;
    if ((is_seed || is_worth_keeping) && corpus_count < MOST_KEPT) {
        corpus[corpus_count++] = (blob_t){exact_copy(input.bytes, input.size), input.size};
    }
}

static void map_kept(const char *path) {
    const int file = open(path, O_RDWR | O_CREAT | O_TRUNC, 0600);
    CHECK(file >= 0 && ftruncate(file, 4 + MOST_INPUT_BYTES) == 0);
    kept = mmap(NULL, 4 + MOST_INPUT_BYTES, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    CHECK(kept != MAP_FAILED);
}

static blob_t read_input(const char *path) {
    FILE *file = fopen(path, "rb");
    CHECK(file != NULL);
    const blob_t input = {kept + 4, fread(kept + 4, 1, MOST_INPUT_BYTES, file)};
    fclose(file);
    return input;
}

int main(int count, char **arguments) {
    target_fn target = NULL;
    CHECK(count > 6);
    for (size_t i = 0; i < sizeof targets / sizeof targets[0]; i++) {
        target = strcmp(targets[i].name, arguments[1]) == 0 ? targets[i].run : target;
    }
    CHECK(target != NULL);
    const uint64_t seed = strtoull(arguments[2], NULL, 10);
    const uint64_t most_runs = strtoull(arguments[3], NULL, 10);
    const double seconds = atof(arguments[4]);
    map_kept(arguments[5]);
    for (int i = 6; i < count; i++) {
        run(target, read_input(arguments[i]), true);
    }
    while (runs < most_runs && (runs % 16 != 0 || (double)clock() < seconds * CLOCKS_PER_SEC)) {
        seed_random(seed << 32 | runs);
        const blob_t parent = corpus[random_below(corpus_count)];
        blob_t input = {memcpy(kept + 4, parent.bytes, parent.size), parent.size};
        mutate(&input, corpus[random_below(corpus_count)]);
        run(target, input, false);
    }
    printf("%u %u %u\n", runs, accepted, coverage_branches());
    return 0;
}
