/* What the search for sweeps shares with that for impulse responses. */
#pragma once

#include "acquire/import/import.h"
#include "impulse/external/found_sweeps.h"

/* The takes that name the same channels of the same files, in the order of their rows. */
typedef struct {
    size_t count;
    ImportedTake **takes;
} FileTakes;

/* Where the table puts the take, NAN for nowhere, and the column that says so. */
double take_start_s(const ImportedTake *take);
const char *take_start_column(const ImportedTake *take);

/* Sets the frames around the take's arrival that belong to it, within these. */
void take_cut_excerpt(const Import *import, ImportedTake *take, double from_frame, double to_frame);

/* Each response reaches from its start to the next. */
bool file_takes_locate_responses(const Import *import, const FileTakes *group, const LongSound *audio,
                                 Error *error);

int take_compare_files(const ImportedTake *a,
                       const ImportedTake *b); /* 0 for the same channels of one file */

/* Of the sweep that a row's start means; their count where none comes. */
size_t sweep_index_at(const Arrivals *found, double start_frame, double sweep_frames);

/* Gives a take one of the sweeps that were found in its file. */
void take_place(const SweepSearch *search, const Import *import, const Arrivals *found, size_t index,
                ImportedTake *take);

bool take_refuse_missing(const Import *import, const ImportedTake *take, Error *error);
