/* Which sweep of which file belongs to each row. */
#include <stdlib.h>
#include <string.h>

#include "acquire/import/file_takes.h"
#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"
#include "core/parallel.h"
#include "impulse/external/found_sweeps.h"
#include "impulse/sequence.h"

#define KEPT_TAKES 1000 /* at 48 kHz, whose responses take 100 MB */

typedef struct {
    const Import *import;
    FileTakes *groups;
} Locating;

int take_compare_files(const ImportedTake *a, const ImportedTake *b)
{
    int order = (int)a->is_reference - (int)b->is_reference;
    for (size_t ear = 0; ear < 2 && !order; ear++) {
        order = strcmp(a->tracks[ear].path, b->tracks[ear].path);
        order = order ? order : (int)a->tracks[ear].channel - (int)b->tracks[ear].channel;
    }
    return order;
}

static int by_file(const void *a, const void *b)
{
    const ImportedTake *x = *(ImportedTake *const *)a, *y = *(ImportedTake *const *)b;
    const int order = take_compare_files(x, y);
    return order ? order : (x > y) - (x < y);
}

/* Its excerpt ends with the last period that counts. */
static void place_sequence(const Import *import, size_t played, size_t frames, ImportedTake *take)
{
    const Sweep *sweep = &import->played.sweep;
    const SequenceSpan span =
        sequence_span(sweep->frames, played, take->arrival_frame, frames, sweep->rate_hz);
    if (!span.periods)
        return;
    take->heard = sweep->band;
    take->repeats = span.periods;
    take->repeat_frames = (double)sweep->frames;
    take->first_frame = min_size(take->first_frame, (size_t)span.first);
    take->frames = (size_t)span.first + span.frames - take->first_frame;
}

void take_place(const SweepSearch *search, const Import *import, const Arrivals *found, size_t index,
                ImportedTake *take)
{
    const Sweep *sweep = &import->played.sweep;
    take->found = index < found->count;
    take->index_in_file = index;
    take->count_in_file = found->count;
    take->arrival_frame = take->found ? found->frames[index] : 0;
    take->crowded =
        take->found && index &&
        found->frames[index] - found->frames[index - 1] < (double)sweep->frames + 0.15 * sweep->rate_hz;
    take->zero_frame = !isnan(take_start_s(take)) ? take_start_s(take) * sweep->rate_hz : index ? NAN : 0;
    take->heard = sweep_band_heard(sweep, take->arrival_frame, search->audio->frames);
    take->repeats = 1;
    take_cut_excerpt(import, take, 0, (double)search->audio->frames);
    if (sweep->is_sequence && take->found)
        place_sequence(import, found->periods[index], search->audio->frames, take);
}

/* A start may be a little late, or mark a stretch in which the sweep comes later. */
size_t sweep_index_at(const Arrivals *found, double start_frame, double sweep_frames)
{
    size_t next = 0;
    while (next < found->count && found->frames[next] < start_frame)
        next++;
    const double late = next ? start_frame - found->frames[next - 1] : INFINITY;
    const double early = next < found->count ? found->frames[next] - start_frame : INFINITY;
    return late < 0.5 * sweep_frames && 3 * late < early ? next - 1 : next;
}

static bool refuse_count(const FileTakes *group, const Arrivals *found, double rate_hz, Error *error)
{
    const ImportedTake *first = group->takes[0];
    OWNED char *times = arrivals_text(found, rate_hz);
    return REFUSE(
        error,
        "%s: %zu row%s %s, but it holds %zu sweep%s; give a row for each, or each row's time in the "
        "column %s. They begin at %s",
        first->row->place, group->count, group->count == 1 ? " names" : "s name", first->tracks[0].path,
        found->count, found->count == 1 ? "" : "s", take_start_column(first), times);
}

/* A row without a start has the sweep after that of the row before. */
static bool place_by_starts(const SweepSearch *search, const Import *import, const FileTakes *group,
                            const Arrivals *found, Error *error)
{
    OWNED bool *used = NEW(bool, found->count);
    for (size_t i = 0, index = 0; i < group->count; i++, index++) {
        ImportedTake *take = group->takes[i];
        if (!isnan(take_start_s(take)))
            index = sweep_index_at(found, take_start_s(take) * import->rate_hz,
                                   (double)import->played.sweep.frames);
        if (index >= found->count || (used[index] && !take->is_reference)) {
            OWNED char *times = arrivals_text(found, import->rate_hz);
            return REFUSE(error,
                          "%s: %s has no sweep for this row%s; mend the column %s. Its sweeps begin at %s",
                          take->row->place, take->tracks[0].path,
                          index < found->count ? " that another has not taken" : " at or after its start",
                          take_start_column(take), times);
        }
        used[index] = true;
        take_place(search, import, found, index, take);
    }
    return true;
}

/* Only evenly spaced repeats can be averaged as a live take's are. */
static void place_repeats(const SweepSearch *search, const Import *import, const Arrivals *found,
                          ImportedTake *take)
{
    enum { MOST_REPEATS = 32 };
    double numbers[MOST_REPEATS];
    size_t count = min_size(found->count, MOST_REPEATS);
    while (count > 1 &&
           found->frames[count - 1] + (double)import->played.sweep.frames > (double)search->audio->frames)
        count--;
    for (size_t i = 0; i < count; i++)
        numbers[i] = (double)i;
    const Trend trend = trend_through(numbers, found->frames, count);
    const bool even = trend.miss < 0.05 && trend.slope * (double)count < 2 * LIMIT_SWEEP_S * import->rate_hz;
    take_place(search, import, found, 0, take);
    if (import->played.sweep.is_sequence)
        return;
    take->repeats = even ? count : 1;
    take->repeat_frames = even ? trend.slope : 0;
    take->drift = drift_by_series(&import->played, found->frames, found->count, 1e-6);
    take->drift_is_exact = !isnan(take->drift);
    take_cut_excerpt(import, take, 0, (double)search->audio->frames);
}

static void tell_repeats(const Import *import, const Arrivals *found, const ImportedTake *take)
{
    OWNED char *times = arrivals_text(found, import->rate_hz);
    notice(found->count == import->played.count ? NOTICE_INFO : NOTICE_WARNING,
           "%s holds %zu sweeps from one direction, at %s; %s", take->tracks[0].path, found->count, times,
           take->repeats > 1 && !found->periods ? "they are averaged" : "the first is used");
}

/* A file for each take is the usual case. One deconvolution then finds the sweep, and serves all later steps.
 */
static bool locate_alone(const Import *import, const LongSound *audio, ImportedTake *take)
{
    const Sweep *sweep = &import->played.sweep;
    if (sweep->is_sequence || audio->frames < sweep->frames || audio->frames > sweep->frames * 19 / 10 ||
        !isnan(take_start_s(take)))
        return false;
    SCOPED(sound_free) Sound ears = long_sound_read(audio, 0, audio->frames);
    SCOPED(response_free)
    Response left = deconvolve(import->deconvolver, sound_channel(&ears, 0), ears.frames);
    SCOPED(response_free)
    Response right = deconvolve(import->deconvolver, sound_channel(&ears, 1), ears.frames);
    SCOPED(arrivals_free) Arrivals found = search_one_sweep((Response[]){left, right}, sweep, ears.frames);
    if (!found.count)
        return false;
    take_place(&(SweepSearch){audio}, import, &found, 0, take);
    take->first_frame = 0;
    take->frames = audio->frames;
    if (!take->is_reference && (double)(take - import->takes) * sweep->rate_hz / 48000 < KEPT_TAKES)
        take->deconvolved = responses_slice((Response[]){left, right}, take->arrival_frame, sweep->rate_hz);
    return true;
}

static bool locate_sweeps(const Import *import, const FileTakes *group, const LongSound *audio, Error *error)
{
    const SweepSearch search = {audio, &import->played, import->deconvolver};
    if (group->count == 1 && locate_alone(import, audio, group->takes[0]))
        return true;
    SCOPED(arrivals_free)
    Arrivals found =
        search_sweeps(audio, import->deconvolver,
                      (SearchRequest){group->count, group->count > 1 && !group->takes[0]->is_reference,
                                      import->played.has_more});
    const bool one_take = group->count == 1 || group->takes[0]->is_reference;
    bool any_start = false;
    for (size_t i = 0; i < group->count; i++)
        any_start = any_start || !isnan(take_start_s(group->takes[i]));
    if (any_start && found.count)
        return place_by_starts(&search, import, group, &found, error);
    const bool repeated = one_take && found.count > 1 && arrivals_align(&search, &found);
    if (found.count && found.count != group->count && !repeated && !(one_take && found.count == 1))
        return refuse_count(group, &found, import->rate_hz, error);
    for (size_t i = 0; i < group->count; i++)
        if (repeated)
            place_repeats(&search, import, &found, group->takes[i]);
        else
            take_place(&search, import, &found, found.count == 1 ? 0 : i, group->takes[i]);
    if (repeated)
        tell_repeats(import, &found, group->takes[0]);
    return true;
}

static bool locate_in_file(void *context, size_t index, Error *error)
{
    const Locating *locating = context;
    const Import *import = locating->import;
    const FileTakes *group = &locating->groups[index];
    SCOPED(tracks_free) Tracks tracks = {0};
    for (size_t i = 0; i < group->count; i++)
        group->takes[i]->drift = NAN;
    const bool opened = tracks_open(group->takes[0]->tracks, 2, import->rate_hz, &tracks, error);
    const bool located = opened && (import->sweep_path ? locate_sweeps : file_takes_locate_responses)(
                                       import, group, &tracks.audio, error);
    if (!opened || !tracks_ok(&tracks, error))
        return FAIL_AT(error, "%s", group->takes[0]->row->place);
    return located;
}

bool take_refuse_missing(const Import *import, const ImportedTake *take, Error *error)
{
    if (!import->sweep_path)
        return REFUSE(error,
                      "%s: %s is no impulse response; if it is a recording of a sweep, give the played file "
                      "with {{option sweep}}",
                      take->row->place, take->tracks[0].path);
    return REFUSE(
        error,
        "%s: %s does not hold the sweep of %s: it is the wrong sweep, or the recording is silent or only "
        "noise; give the very file that was played, and for impulse responses leave out {{option sweep}}",
        take->row->place, take->tracks[0].path, import->sweep_path);
}

bool import_locate(Import *import, Error *error)
{
    OWNED ImportedTake **sorted = NEW(ImportedTake *, import->count);
    OWNED FileTakes *groups = NEW(FileTakes, import->count);
    size_t count = 0, found = 0;
    for (size_t i = 0; i < import->count; i++)
        sorted[i] = &import->takes[i];
    qsort(sorted, import->count, sizeof(ImportedTake *), by_file);
    for (size_t i = 0; i < import->count; i++) {
        if (!i || take_compare_files(sorted[i - 1], sorted[i]))
            groups[count++].takes = &sorted[i];
        groups[count - 1].count++;
    }
    if (!parallel_try("Searching", count, locate_in_file, &(Locating){import, groups}, error))
        return false;
    for (const ImportedTake *take = import->takes; take < import->takes + import->count; take++) {
        if (take->is_reference && !take->found && found)
            return take_refuse_missing(import, take, error);
        found += take->found && !take->is_reference;
    }
    return found || take_refuse_missing(import, import->takes, error);
}

bool import_locate_reference(const Import *import, size_t row, Error *error)
{
    ImportedTake *reference = import_reference(import, row);
    return !reference || (locate_in_file(&(Locating){import, &(FileTakes){1, &reference}}, 0, error) &&
                          (reference->found || take_refuse_missing(import, reference, error)));
}
