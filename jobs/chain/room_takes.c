#include "jobs/chain/room_takes.h"

#include <string.h>

#include "acquire/takes.h"
#include "calibration/store.h"
#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"
#include "core/signal/resample.h"
#include "core/sphere/finder.h"
#include "formats/file.h"
#include "formats/json.h"
#include "formats/session/copies.h"
#include "impulse/clock/drift.h"
#include "jobs/chain/choices.h"
#include "jobs/chain/measured.h"

#define LONGEST_S 0.6 /* by then a room to live in has sunk into any take's noise */
#define USUAL_WINDOW_S 0.004
#define SHORTEST_WINDOW_S 0.0015 /* the far ear needs this long */
#define SHORT_ROOM_S 0.15        /* a living room has sunk by only 20 dB then */
#define NEAR_DEG 15.0

/* A session as its results were made from it. */
typedef struct {
    FolderLock lock;
    Session session;
    Reference reference;
    Outcome outcome;
    ReportDecays decays;
} Placed;

static void placed_free(Placed *placed)
{
    report_decays_free(&placed->decays);
    outcome_free(&placed->outcome);
    reference_free(&placed->reference);
    session_free(&placed->session);
    folder_unlock(&placed->lock);
}

static bool place(const char *folder, Placed *placed, Error *error)
{
    Session *session = &placed->session;
    OWNED char *copies = session_calibration_folder(folder);
    SCOPED(json_release) json_t *choices = json_object();
    SCOPED(hrir_set_free) HrirSet measured = {0};
    if (!folder_lock(folder, &placed->lock, error) || !choices_reopen(folder, session, choices, error))
        return false;
    if (reference_exists(copies) &&
        !calibration_load_copied_reference(copies, &session->config, session->simulated, &placed->reference,
                                           error))
        return false;
    placed->outcome = outcome_new(session);
    return measured_responses(&placed->outcome, placed->reference.count ? &placed->reference : NULL, NULL,
                              &measured, &placed->decays, error);
}

typedef struct {
    const Take *take;
    size_t sweep;
    size_t taps; /* that are its own; 0 until it is loaded */
} Candidate;

static size_t find_candidates(const TakeLog *log, Candidate *candidates, Direction *directions)
{
    size_t count = 0;
    for (const Take *take = log->takes; take < log->takes + log->take_count; take++)
        for (size_t i = 0; i < take->measurement_count; i++)
            if (log->progress[take->measurements[i].target].good == &take->measurements[i]) {
                candidates[count] = (Candidate){take, i};
                directions[count++] = take->measurements[i].direction;
            }
    return count;
}

static double window_s(const Placed *placed, size_t target)
{
    const Session *session = &placed->session;
    const char *name = session->config.table.rows[session->route.targets[target].loudspeaker].name;
    for (const ReportDecay *decay = placed->decays.items; decay < placed->decays.items + placed->decays.count;
         decay++)
        if (!strcmp(decay->loudspeaker, name))
            return fmax(fmin(decay->mids_end_s, decay->reflection_s), SHORTEST_WINDOW_S);
    return USUAL_WINDOW_S;
}

/* Where sweeps overlap, the next one's sound ends the room. */
static size_t frames_alone(const Excitation *excitation, size_t sweep)
{
    return sweep + 1 < excitation->count
               ? excitation->sweeps[sweep + 1].start_frame - excitation->sweeps[sweep].start_frame
               : SIZE_MAX;
}

static bool deconvolve_whole(const TakeReader *reader, Candidate *candidate, const HrirSet *raw, size_t row,
                             Error *error)
{
    const int geometry = reader->session->config.processing.geometry;
    const bool swapped = geometry == GEOMETRY_SWAPPED_EARS || geometry == GEOMETRY_BACKWARDS_SWAPPED_EARS;
    SCOPED(recording_free) Recording recording = {0};
    if (!take_load(reader, candidate->take, &recording, error))
        return false;
    const Sweep *sweep = recording_sweep(&recording);
    const Excitation *excitation = &recording.excitation;
    const double start =
        (double)excitation->sweeps[candidate->sweep].start_frame * (1 + recording.clock.drift);
    const double lead_s = candidate->take->measurements[candidate->sweep].quality.arrival_s - ROOM_LEAD_S;
    const size_t frames = excitation->sweeps[excitation->count - 1].start_frame + sweep->frames + raw->taps;
    SCOPED(sound_free)
    Sound ears = recording_average(&recording, EARS,
                                   lround(recording.clock.origin_frame + lead_s * raw->rate_hz), frames);
    candidate->taps = min_size(frames_alone(excitation, candidate->sweep), raw->taps);
    for (size_t ear = 0; ear < EARS; ear++) {
        SCOPED(response_free)
        Response whole =
            deconvolve(excitation->deconvolver, sound_channel(&ears, swapped ? 1 - ear : ear), frames);
        response_cut(&whole, lround(start), candidate->taps, hrir(raw, row, ear));
        drift_undo(hrir(raw, row, ear), raw->taps, sweep, recording.clock.drift);
    }
    return true;
}

static void warn_of_far_takes(const Grid *wanted, const Direction *directions, const size_t *nearest)
{
    size_t far = 0;
    for (size_t i = 0; i < wanted->count; i++)
        far += direction_angle_deg(wanted->directions[i], directions[nearest[i]]) > NEAR_DEG;
    if (far)
        WARN("%zu of the %zu directions lie over %g° from any take, and get the room of the nearest; "
             "{{option room studio}} suits them all",
             far, wanted->count, NEAR_DEG);
}

/* Fills `raw` at the session's rate, each take once. */
static bool load_nearest(const Placed *placed, const Grid *wanted, HrirSet *raw, double *windows_s,
                         Error *error)
{
    const Session *session = &placed->outcome.judged;
    OWNED Candidate *candidates = NEW(Candidate, session->log.target_count);
    OWNED Direction *directions = NEW(Direction, session->log.target_count);
    const size_t count = find_candidates(&session->log, candidates, directions);
    if (!count)
        return REFUSE(error, "%s has no good take", session->folder);
    OWNED size_t *nearest = nearest_rows(directions, count, wanted->directions, wanted->count);
    SCOPED(take_reader_free) TakeReader reader = take_reader_new(session, NULL);
    warn_of_far_takes(wanted, directions, nearest);
    size_t shortest = raw->taps;
    raw->count = 0;
    for (size_t i = 0; i < wanted->count; i++) {
        Candidate *candidate = &candidates[nearest[i]];
        if (candidate->taps)
            continue;
        if (!deconvolve_whole(&reader, candidate, raw, raw->count, error))
            return false;
        const MeasurementRecord *record = &candidate->take->measurements[candidate->sweep];
        windows_s[raw->count] = window_s(placed, record->target);
        raw->directions[raw->count++] = record->direction;
        shortest = min_size(shortest, candidate->taps);
    }
    if ((double)shortest < SHORT_ROOM_S * raw->rate_hz)
        WARN("the sweeps overlap, so the room ends within %.0f ms; {{option room studio}} has a whole tail",
             1000 * (double)shortest / raw->rate_hz);
    return true;
}

bool room_takes_read(const char *input, const Grid *wanted, double rate_hz, RoomTakes *takes, Error *error)
{
    OWNED char *folder = path_is_folder(input) ? string_copy(input) : path_folder(input);
    if (!session_exists(folder))
        return REFUSE(error,
                      "{{option room measured}} needs a session's takes, and %s lies in no session; name the "
                      "session's folder, or use {{option room studio}}",
                      input);
    SCOPED(placed_free) Placed placed = {0};
    notice_mute(true); /* processing has said it all before */
    const bool done = place(folder, &placed, error);
    notice_mute(false);
    if (!done)
        return false;
    const double own_hz = placed.session.config.audio.rate_hz,
                 length_s = fmin(LONGEST_S, 0.9 * LIMIT_TAPS / fmax(own_hz, rate_hz));
    if (!hrir_set_check_size(wanted->count, (size_t)(length_s * fmax(own_hz, rate_hz)), error))
        return false;
    SCOPED(hrir_set_free) HrirSet raw = hrir_set_new(wanted->count, (size_t)(length_s * own_hz), own_hz);
    takes->windows_s = NEW(double, wanted->count);
    if (!load_nearest(&placed, wanted, &raw, takes->windows_s, error))
        return false;
    takes->raw = hrir_set_like(&raw, raw.directions, raw.count, (size_t)(length_s * rate_hz));
    takes->raw.rate_hz = rate_hz;
    return sound_resample(&(Sound){EARS * raw.count, raw.taps, own_hz, raw.samples},
                          &(Sound){EARS * raw.count, takes->raw.taps, rate_hz, takes->raw.samples}, error);
}
