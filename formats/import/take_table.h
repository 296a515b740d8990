/* Which file holds which direction, for `import`: from a table, or from the names in a folder. */
#pragma once

#include "core/error.h"
#include "core/sphere/direction.h"
#include "core/turn.h"

#define FURTHEST_SOURCE_M 10.0

typedef struct {
    char *place; /* for messages: the table and its line, or the folder */
    size_t line; /* 0 without a table */
    Direction direction;
    double distance_m;  /* 0 where it is not given */
    char *files[2];     /* of the left and the right ear; the second is NULL where one holds both */
    size_t channels[3]; /* of the ears and a loopback, from 1; 0 where they are not given */
    double start_s;     /* NAN where it is not given */
    char *reference;    /* or NULL */
    double reference_start_s;
    size_t turn; /* counts a chair's turns from 1, where the table has those in place of azimuths; else 0 */
    Way way;
} TakeRow;

typedef struct {
    size_t count;
    TakeRow *rows;
} TakeTable;

typedef struct {
    bool clockwise;  /* the azimuths */
    bool colatitude; /* the elevations count down from the top */
} AngleSense;

/* Free the table even after a failure. */
bool take_table_read(const char *path, AngleSense sense, TakeTable *table, Error *error);

/* `pattern` is such as "az{azimuth}_el{elevation}.wav". Warns of other sound files, but for `sweep_path`. */
bool take_table_of_names(const char *folder, const char *pattern, const char *sweep_path, AngleSense sense,
                         TakeTable *table, Error *error);

/* From both ears' in one text, as "3 4" or "3,4". */
bool take_row_set_channels(TakeRow *row, const char *text, Error *error);

/* One row for a recording whose sweeps are yet to be found. */
TakeTable take_table_of_recording(const char *path, const char *right_path /* or NULL */);

/* Repeats each row so many times, at least once. The names of its files stay where they are in memory. */
void take_table_split(TakeTable *table, const size_t *counts);

void take_table_free(TakeTable *table);
