/* Fits a set to a renderer's needs, and writes it. */
#pragma once

#include "core/hrir_set.h"
#include "core/sphere/grid.h"
#include "export/renderer.h"
#include "export/room.h"
#include "export/surround.h"
#include "formats/prior.h"

/* A zero leaves the choice to the renderer's needs. */
typedef struct {
    const Renderer *renderer;
    const Grid *grid;
    SpeakerLayout layout;
    RoomChoice room;
    const char *method; /* for the directions that must be fitted */
    const Prior *prior; /* likewise */
    double rate_hz;
    size_t taps;
    bool invert_right, balance, diffuse_field, minimum_phase, normalise;
    bool keep_level;           /* even a dangerous one */
    const HrirSet *headphones; /* from headphones_read */
} ExportOptions;

/* Refuses options that the renderer could not use, before any work is done. Sets the layout where one is
 * needed. */
bool export_check(ExportOptions *options, Error *error);

/* Leaves `set` as it was written, and adds a line to `changes` for each thing that was changed. */
bool export_set(HrirSet *set, const ExportOptions *options, const char *path, StringList *changes,
                Error *error);

/* Writes a headphone filter alone, for a renderer of PRODUCT_PAIRS or PRODUCT_WAV_FOLDER. Leaves `filter` as
 * it was written: for the first, as the loudspeakers of a stereo layout, each heard by one ear. */
bool export_filter(HrirSet *filter, const ExportOptions *options, const char *path, StringList *changes,
                   Error *error);

/* What a mix of the layout needs for the set that was written to `path`, before its mixer's gain. */
Headroom export_headroom(const ExportOptions *options, const HrirSet *set, const char *path);
