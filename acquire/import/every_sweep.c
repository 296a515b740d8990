/* A row that stands for a whole recording, with a log of poses or as a chair's turn, becomes one for each
 * sweep. */
#include "acquire/import/file_takes.h"
#include "core/memory.h"
#include "core/number.h"
#include "core/parallel.h"
#include "impulse/place/chair_path.h"

/* The sweeps of a row that stands for many. */
typedef struct {
    Arrivals found;
    size_t first, count;
    LongSound shape; /* of its file, which is not read again */
} RowSweeps;

/* A turn lasts from its start until the next one's in its file. */
static bool find_sweeps_of_turn(const Import *import, const ImportedTake *whole, RowSweeps *sweeps,
                                Error *error)
{
    const TakeRow *row = whole->row;
    const double from_s = fmax(row->start_s, 0), sweep_frames = (double)import->played.sweep.frames;
    size_t end = sweeps->found.count;
    if (import->played.sweep.is_sequence)
        return REFUSE(error, "%s is a sequence, which a turning chair smears; play sweeps",
                      import->sweep_path);
    for (const ImportedTake *other = import->takes; other < import->takes + import->table->count; other++) {
        const double other_s = fmax(other->row->start_s, 0);
        if (other == whole || take_compare_files(other, whole) || other_s < from_s)
            continue;
        if (other_s == from_s)
            return REFUSE(error,
                          "%s: line %zu names %s too; give each turn a file of its own, or its time in the "
                          "column start",
                          row->place, other->row->line, whole->tracks[0].path);
        end = min_size(end, sweep_index_at(&sweeps->found, other_s * import->rate_hz, sweep_frames));
    }
    sweeps->first = sweep_index_at(&sweeps->found, from_s * import->rate_hz, sweep_frames);
    sweeps->count = end - min_size(sweeps->first, end);
    return (sweeps->count >= CHAIR_FEWEST_SWEEPS && sweeps->count <= LIMIT_TURN_SWEEPS) ||
           REFUSE(error,
                  "%s: %s holds %zu sweep%s of this turn, which needs from %d to %d; let the sweeps repeat "
                  "while the chair turns, and take about 45 to get round",
                  row->place, whole->tracks[0].path, sweeps->count, sweeps->count == 1 ? "" : "s",
                  CHAIR_FEWEST_SWEEPS, LIMIT_TURN_SWEEPS);
}

typedef struct {
    const Import *import;
    RowSweeps *of_rows;
} Splitting;

static bool find_sweeps_of_row(void *context, size_t index, Error *error)
{
    const Splitting *splitting = context;
    const Import *import = splitting->import;
    const ImportedTake *whole = &import->takes[index];
    RowSweeps *sweeps = &splitting->of_rows[index];
    SCOPED(tracks_free) Tracks tracks = {0};
    if (!import_locate_reference(import, index, error) ||
        !tracks_open(whole->tracks, 2, import->rate_hz, &tracks, error))
        return false;
    sweeps->found =
        search_sweeps(&tracks.audio, import->deconvolver, (SearchRequest){1, true, import->played.has_more});
    sweeps->shape = (LongSound){.frames = tracks.audio.frames};
    if (!tracks_ok(&tracks, error))
        return false;
    if (!sweeps->found.count)
        return take_refuse_missing(import, whole, error);
    return whole->row->turn
               ? find_sweeps_of_turn(import, whole, sweeps, error)
               : import_find_logged_sweeps(import, &sweeps->found, &sweeps->first, &sweeps->count, error);
}

static bool split_rows(Import *import, const RowSweeps *of_rows, Error *error)
{
    const size_t rows = import->table->count, kinds = import->count / rows; /* takes, and any references */
    OWNED size_t *counts = NEW(size_t, rows);
    size_t total = 0;
    for (size_t row = 0; row < rows; row++)
        total += counts[row] = of_rows[row].count;
    if (total > LIMIT_PLANNED)
        return REFUSE(error, "%s holds %zu sweeps, but the limit is %d; cut it shorter", import->config->path,
                      total, LIMIT_PLANNED);
    OWNED ImportedTake *wholes = import->takes;
    take_table_split(import->table, counts);
    import->count = kinds * total;
    import->takes = NEW(ImportedTake, import->count);
    for (size_t row = 0, at = 0; row < rows; row++)
        for (size_t i = 0; i < counts[row]; i++, at++) {
            for (size_t kind = 0; kind < kinds; kind++) {
                import->takes[kind * total + at] = wholes[kind * rows + row];
                import->takes[kind * total + at].row = &import->table->rows[at];
            }
            ImportedTake *take = &import->takes[at];
            take->drift = NAN;
            take_place(&(SweepSearch){&of_rows[row].shape}, import, &of_rows[row].found,
                       of_rows[row].first + i, take);
            string_replace(&import->table->rows[at].place,
                           string_format("%s, at %.1f s", take->row->files[0],
                                         fmax(take->arrival_frame, 0) / import->rate_hz));
        }
    return true;
}

bool import_locate_every_sweep(Import *import, Error *error)
{
    const size_t rows = import->table->count;
    OWNED RowSweeps *of_rows = NEW(RowSweeps, rows);
    const bool split = parallel_try(NULL, rows, find_sweeps_of_row, &(Splitting){import, of_rows}, error) &&
                       split_rows(import, of_rows, error);
    for (size_t row = 0; row < rows; row++)
        arrivals_free(&of_rows[row].found);
    if (split && import->poses)
        import_direct_by_poses(import);
    return split;
}
