/* What a database of other heads teaches, as one versioned file. Each head keeps its own directions, rate and
 * length; only the frequencies of the levels are common to all. formats/prior.c gives the layout. */
#pragma once

#include <glib.h>
#include <stdint.h>
#include <stdio.h>

#include "core/hrir_set.h"
#include "formats/file.h"

enum { PRIOR_VERSION = 1, LIMIT_PRIOR_HEADS = 4096, LIMIT_PRIOR_BINS = 256, LIMIT_PRIOR_TEXT_BYTES = 8192 };

#define PRIOR_LEVEL_STEP_DB 0.01

/* As core/signal/cues.h defines them. */
typedef struct {
    float itd_s, ild_db;
    float onset_s[EARS];
} PriorCues;

typedef struct {
    size_t count, taps;
    double rate_hz, distance_m;
    const char *name;    /* of the file that it came from */
    const char *credits; /* that file's database, authors and licence */
    const Direction *directions;
    const PriorCues *cues;  /* [direction] */
    const int16_t *levels;  /* [direction][ear][bin], in steps of PRIOR_LEVEL_STEP_DB */
    const float *responses; /* unchecked: read them through prior_responses() */
    uint32_t responses_checksum;
} PriorHead;

typedef struct {
    size_t head_count; /* at least 1 */
    size_t bins;       /* of the levels, from 0 Hz */
    double bin_hz;
    PriorHead *heads;
    GMappedFile *file; /* of which only the parts that are used are ever read */
} Prior;

bool prior_read(const char *path, Prior *prior, Error *error);

/* The prior points into `data`, which must outlive it and be aligned as malloc's memory is. */
bool prior_parse(const void *data, size_t size, Prior *prior, Error *error);

/* One head as it was in its SOFA file. Only this reads responses from the disk, so only it can find them
 * damaged. Any thread may call it. */
bool prior_responses(const Prior *prior, size_t head, HrirSet *set, Error *error);

StringList prior_credits(const Prior *prior); /* each different credit once */
void prior_free(Prior *prior);

/* Writes head after head, so that a database of any size needs the memory of one. */
typedef struct {
    size_t head_count, bins;
    double bin_hz; /* set these two before the first head */
    AtomicFile file;
    FILE *stream;
} PriorWriter;

bool prior_writer_begin(PriorWriter *writer, const char *path, Error *error);
bool prior_writer_add(PriorWriter *writer, const PriorHead *head, Error *error);
bool prior_writer_commit(PriorWriter *writer, Error *error);
void prior_writer_free(PriorWriter *writer);
