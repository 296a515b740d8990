#include <string.h>

#include "acquire/import/import.h"
#include "acquire/takes.h"
#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"

static size_t index_of(StringList *paths, const char *path)
{
    for (size_t i = paths->count; i-- > 0;)
        if (!strcmp(paths->items[i], path))
            return i;
    string_list_add(paths, "%s", path);
    return paths->count - 1;
}

/* A direction that comes again is a retake, and its last good take counts, as in a live session. It is
 * `expected` of a logged table that rests. Each sweep of a free head or chair is a target of its own. */
static size_t target_of(const Import *import, const ImportedTake *take, Route *route)
{
    const bool expected = import->poses != NULL;
    const Direction direction = take->row->direction;
    const bool counts = take->quality.fault == FAULT_NONE;
    for (size_t i = 0; i < route->count && !import_is_placed_later(import); i++) {
        Target *target = &route->targets[i];
        if ((target->loudspeaker == take->source || !expected) &&
            target->direction.azimuth_deg == direction.azimuth_deg &&
            target->direction.elevation_deg == direction.elevation_deg) {
            if (!expected)
                WARN("%s: %s has azimuth %g°, elevation %g° again, so the last good take of that counts; "
                     "other "
                     "distances need an import of their own",
                     take->row->place, take->tracks[0].path, direction.azimuth_deg, direction.elevation_deg);
            target->loudspeaker = counts ? take->source : target->loudspeaker;
            return i;
        }
    }
    route->targets[route->count] = (Target){take->source, 0, direction};
    return route->count++;
}

Take imported_take(const Import *import, const ImportedTake *from)
{
    const double time_frame =
        from->quality.fault == FAULT_DROPOUT ? from->dropout_frame : from->arrival_frame;
    const double drift = isnan(from->drift) ? 0 : from->drift;
    return (Take){
        .number = (size_t)(from - import->takes) + 1,
        .level_dbfs = from->level_dbfs,
        .peak_dbfs = gain_to_db(from->peak),
        .origin_frame = from->origin_frame - (double)from->first_frame,
        .drift = drift,
        .repeats = from->repeats,
        .period_frames = from->repeat_frames / (1 + drift),
        .excerpt = {.channels = {from->tracks[0].channel, from->tracks[1].channel},
                    .first_frame = from->first_frame,
                    .frames = from->frames,
                    .wrapped_frames = from->wrapped_frames,
                    .line = from->row->line,
                    .time_s = time_frame / import->rate_hz,
                    .zero_frame = from->zero_frame - (double)from->first_frame},
        .free_head = from->onsets,
        .chair = {from->row->turn, from->row->way, from->origin_frame / import->rate_hz},
        .head_off_deg = NAN,
        .turn = from->is_reference ? (Turn){0} : imported_turn(import, from),
        .measurement_count = 1,
    };
}

bool import_store(const Import *import, ClockChoice clock, const char *folder, Error *error)
{
    const size_t rows = import->table->count;
    SCOPED(string_list_free) StringList paths = {0};
    SCOPED(sources_free)
    SessionSources sources = {.clock = clock, .log_offset_s = import->poses ? import->poses->offset_s : NAN};
    SCOPED(route_free) Route route = {0, NEW(Target, rows)};
    OWNED MeasurementRecord *records = NEW(MeasurementRecord, rows);
    OWNED Take *takes = NEW(Take, rows);
    for (size_t i = 0; i < rows; i++) {
        const ImportedTake *take = &import->takes[i];
        records[i] =
            (MeasurementRecord){target_of(import, take, &route), 0, take->row->direction, take->quality};
        takes[i] = imported_take(import, take);
        takes[i].measurements = &records[i];
        for (size_t ear = 0; ear < 2; ear++)
            takes[i].excerpt.files[ear] = index_of(&paths, take->tracks[ear].path);
    }
    for (size_t i = rows; i < import->count; i++)
        index_of(&paths, import->takes[i].tracks[0].path);
    if (import->sweep_path)
        sources.sweep = index_of(&paths, import->sweep_path) + 1;
    const size_t log = import->poses ? index_of(&paths, import->poses->path) + 1 : 0;
    sources.poses = import_is_of_free_head(import) ? log : 0; /* a table's angles are in the takes */
    if (import->table->rows[0].line)
        index_of(&paths, import->config->path);
    for (size_t i = 0; i < import->warnings.count; i++)
        string_list_add(&sources.warnings, "%s", import->warnings.items[i]);
    return sources_copy_in(folder, &paths, &sources, error) &&
           session_create_imported(folder, import->config, &route, import->played.sweep.growth_s,
                                   &import->played.sound, &sources, takes, rows, error);
}

DeconvolvedTakes import_hand_over(Import *import, Session *session)
{
    const Band band = config_band(&session->config), used = import->played.sweep.band;
    const DeconvolvedTakes takes = {import->table->count, NEW(SoundSlice, import->table->count)};
    for (size_t i = 0; i < session->sources.count; i++)
        session->sources.files[i].intact = true;
    for (size_t i = 0; i < takes.count && band.low_hz == used.low_hz && band.high_hz == used.high_hz; i++) {
        takes.items[i] = import->takes[i].deconvolved;
        import->takes[i].deconvolved = (SoundSlice){0};
    }
    return takes;
}
