/* Quiet chirps, again and again, while the subject settles. The loudspeaker nearest the front tells the
 * head's turn. A few others, each played between two chirps of that one so that drift drops out, tell its
 * offset. */

#include "acquire/live/soft_start.h"
#include "acquire/takes.h"
#include "calibration/measure/exposure.h"
#include "core/head/interaural.h"
#include "core/number.h"
#include "jobs/check/check.h"
#include "jobs/ears_json.h"
#include "jobs/hosted_rig.h"
#include "jobs/seat/head_place.h"

enum { MOST_OTHERS = 4 };

#define CHIRP_S 0.25
#define USUAL_DURATION_S 300.0 /* nobody is left with the sound for longer */
#define LEAST_FRONTNESS 0.5    /* nearer the ears' plane, a turn hardly changes the delay between them */

/* Good heads differ from the usual one by this much, so less is not worth a move. */
#define FINE_TURN_DEG 3.0
#define FINE_OFFSET_M 0.02
#define FINE_BALANCE_DB 3.0

typedef struct {
    Setup setup;
    Rig rig;
    SoftStart start;
    size_t count, rows[1 + MOST_OTHERS]; /* the first leads */
    double levels_dbfs[1 + MOST_OTHERS];
    Approach others[MOST_OTHERS];
    size_t chirps;
    double played_s;
} Job;

typedef struct {
    Probe probe;
    Sound reference; /* empty without one */
    long reference_frame;
    bool heard;
    double itd_s, late_s; /* both less the reference's; the second has the stream's latency in it */
} Chirp;

static void job_free(Job *job)
{
    host_close(&job->rig);
    setup_free(&job->setup);
}

static void chirp_free(Chirp *chirp)
{
    probe_free(&chirp->probe);
    sound_free(&chirp->reference);
}

static const Loudspeaker *loudspeaker_at(const Job *job, size_t index)
{
    return &job->setup.config.table.rows[job->rows[index]];
}

static double frontness(const Loudspeaker *loudspeaker)
{
    const double front = direction_vector(loudspeaker->direction).x;
    return front < 0 ? -0.9 * front : front; /* the back serves nearly as well */
}

static double gap_to_chosen_deg(const Job *job, const Loudspeaker *loudspeaker)
{
    double gap_deg = 180;
    for (size_t i = 0; i < job->count; i++)
        gap_deg =
            fmin(gap_deg, direction_angle_deg(loudspeaker->direction, loudspeaker_at(job, i)->direction));
    return gap_deg;
}

/* Only a reference knows each loudspeaker's delay well enough for an offset. */
static void choose_loudspeakers(Job *job)
{
    const Config *config = &job->setup.config;
    const Loudspeaker *rows = config->table.rows;
    const bool alone = !job->setup.calibration.reference.count || driver_is_manual(config->relays.driver);
    for (; job->count < min_size(config->table.count, alone ? 1 : 1 + MOST_OTHERS); job->count++) {
        double best = -1;
        for (size_t row = 0; row < config->table.count; row++) {
            const double merit = job->count ? gap_to_chosen_deg(job, &rows[row]) : frontness(&rows[row]);
            if (merit > best)
                job->rows[job->count] = row;
            best = fmax(best, merit);
        }
        if (job->count)
            job->others[job->count - 1] = (Approach){loudspeaker_at(job, job->count)->direction, NAN};
    }
}

static ProbeRequest chirp_request(const Job *job, size_t index, double level_dbfs)
{
    const Config *config = &job->setup.config;
    const double latency_s = job->start.latency_s > 0 ? job->start.latency_s : config->audio.max_latency_s;
    return (ProbeRequest){loudspeaker_at(job, index)->output, level_dbfs, config_band(config), CHIRP_S,
                          latency_s + 2 * RESPONSE_AFTER_S};
}

/* Calibrated or not, each starts softly: a gain may have changed, and somebody is wearing the microphones. */
static bool find_levels(Job *job, Error *error)
{
    const Config *config = &job->setup.config;
    for (size_t i = 0; i < job->count; i++) {
        ProbeRequest request = chirp_request(job, i, walk_level_dbfs(config));
        rig_stage(&job->rig, (Scene){SCENE_SUBJECT});
        if (!rig_select(&job->rig, loudspeaker_at(job, i), error) ||
            !soft_start_lower(&job->start, &job->rig, config, &request, error))
            return false;
        job->levels_dbfs[i] = request.level_dbfs;
    }
    return true;
}

static void take_off_reference(const Reference *reference, size_t row, Chirp *chirp)
{
    const size_t frames = reference_frames(reference);
    double onsets_s[2];
    chirp->reference = sound_cut(&reference->responses, (long)(row * frames), frames);
    chirp->reference_frame =
        (long)reference->origin_frame + lround(reference->facts[row].delay_s * chirp->reference.rate_hz);
    direct_onsets_s(&chirp->reference, chirp->reference_frame, onsets_s);
    chirp->itd_s -= onsets_s[0] - onsets_s[1];
    chirp->late_s -= (onsets_s[0] + onsets_s[1]) / 2;
}

static bool play_chirp(Job *job, size_t index, Chirp *chirp, Error *error)
{
    const Reference *reference = calibration_reference(&job->setup.calibration);
    const ProbeRequest request = chirp_request(job, index, job->levels_dbfs[index]);
    const Probe *probe = &chirp->probe;
    double onsets_s[2];
    rig_stage(&job->rig, (Scene){SCENE_SUBJECT, .attempt = job->chirps++});
    if ((job->count > 1 && !rig_select(&job->rig, loudspeaker_at(job, index), error)) ||
        !probe_play(&job->rig, &job->setup.config, &request, &chirp->probe, error))
        return false;
    job->played_s += request.duration_s + request.wait_s;
    chirp->heard = !probe->dropout && soft_start_hears(probe);
    job->start.latency_s = chirp->heard ? probe->latency_s : 0;
    direct_onsets_s(&probe->responses, (long)probe->seen.arrival_frame, onsets_s);
    chirp->itd_s = onsets_s[0] - onsets_s[1];
    chirp->late_s = probe->latency_s + head_centre_arrival_s(loudspeaker_at(job, index)->direction, onsets_s);
    if (reference)
        take_off_reference(reference, job->rows[index], chirp);
    if (!chirp->heard || probe->latency_moved)
        chirp->late_s = NAN;
    return true;
}

static void add_meters(const Chirp *chirp, json_t *json, StringList *advice)
{
    for (size_t ear = 0; ear < 2; ear++) {
        const char *side = ear ? "right" : "left";
        const double peak = sound_peak(&chirp->probe.recording, ear);
        json_set_number(json, ear ? "right_peak_dbfs" : "left_peak_dbfs", gain_to_db(peak));
        json_set_flag(json, ear ? "right_clipped" : "left_clipped", peak >= CLIPPING_LEVEL);
        if (peak >= CLIPPING_LEVEL)
            string_list_add(advice, "The %s microphone clips: lower its gain.", side);
    }
}

static void add_offset(const Job *job, json_t *json, StringList *advice)
{
    static const struct {
        const char *key, *cures[2];
    } axes[] = {{"front_m", {"forward", "back"}},
                {"left_m", {"to the left", "to the right"}},
                {"up_m", {"up", "down"}}};
    double offset_m[3];
    head_offset_m(loudspeaker_at(job, 0)->direction, job->others, job->count - 1, offset_m);
    for (size_t axis = 0; axis < COUNT_OF(axes); axis++) {
        json_set_number(json, axes[axis].key, offset_m[axis]);
        if (fabs(offset_m[axis]) > FINE_OFFSET_M)
            string_list_add(advice, "Move the head %.0f cm %s.", 100 * fabs(offset_m[axis]),
                            axes[axis].cures[offset_m[axis] > 0]);
    }
}

static void add_head(const Job *job, const Chirp *chirp, json_t *json, StringList *advice)
{
    const Loudspeaker *leading = loudspeaker_at(job, 0);
    const double balance_db =
        ears_add_spectra(&chirp->probe.responses, (long)chirp->probe.seen.arrival_frame,
                         chirp->reference.frames ? &chirp->reference : NULL, chirp->reference_frame, json);
    const double turn_deg =
        frontness(leading) > LEAST_FRONTNESS ? head_turn_deg(leading->direction, chirp->itd_s) : NAN;
    const bool faces_it = fabs(direction_vector(leading->direction).y) < 0.1 && fabs(turn_deg) < 10;
    const bool one_is_lost = fabs(balance_db) > 20; /* more than any head's shadow */
    json_set_number(json, "balance_db", balance_db);
    if (one_is_lost || (faces_it && fabs(balance_db) > FINE_BALANCE_DB))
        string_list_add(advice, "The %s microphone is %.0f dB quieter: check its seat, cable and gain.",
                        balance_db > 0 ? "right" : "left", fabs(balance_db));
    if (one_is_lost)
        return;
    json_set_number(json, "turn_deg", turn_deg);
    if (fabs(turn_deg) > FINE_TURN_DEG)
        string_list_add(advice, "Turn the head %.0f° to the %s.", fabs(turn_deg),
                        turn_deg > 0 ? "right" : "left");
    add_offset(job, json, advice);
}

static void tell(const Job *job, const Chirp *chirp, json_t *json)
{
    SCOPED(string_list_free) StringList advice = {0};
    json_object_clear(json);
    json_set_text(json, "event", "seat");
    json_set_text(json, "loudspeaker", loudspeaker_at(job, 0)->name);
    json_set_number(json, "level_dbfs", job->levels_dbfs[0]);
    json_set_flag(json, "divided", chirp->reference.frames > 0);
    add_meters(chirp, json, &advice);
    if (chirp->heard)
        add_head(job, chirp, json, &advice);
    else
        string_list_add(&advice, "The microphones do not hear '%s': check their power, and its amplifier.",
                        loudspeaker_at(job, 0)->name);
    json_object_set_new(json, "advice", json_from_list(&advice));
    host_tell((Event){EVENT_METER, json, .simulated = job->setup.simulate});
}

static bool keep_probing(Job *job, double duration_s, json_t *json, Error *error)
{
    const double speed_m_s = config_speed_of_sound_m_s(&job->setup.config);
    double lead_before_s = NAN, other_s = NAN;
    for (size_t round = 0, other = 0; job->played_s < duration_s; round++) {
        SCOPED(chirp_free) Chirp lead = {0}, next = {0};
        if (!play_chirp(job, 0, &lead, error))
            return false;
        if (other)
            job->others[other - 1].nearer_m = speed_m_s * ((lead_before_s + lead.late_s) / 2 - other_s);
        if (!lead.probe.dropout)
            tell(job, &lead, json);
        other = job->count > 1 ? 1 + round % (job->count - 1) : 0;
        if (other && !play_chirp(job, other, &next, error))
            return false;
        lead_before_s = lead.late_s;
        other_s = next.late_s;
    }
    return true;
}

bool seat_run(const Request *request, Host *host, Result *result, Error *error)
{
    HOSTED_BY(host);
    SCOPED(job_free) Job job = {0};
    const Config *config = &job.setup.config;
    double duration_s = USUAL_DURATION_S;
    if (!request_number(request, "duration", UNIT_SECONDS, 0.1, USUAL_DURATION_S, &duration_s, error) ||
        !setup_read(request->operands.items[0], request_has(request, "simulate"), &job.setup, error) ||
        !setup_load_calibration(&job.setup, true, error) ||
        (job.setup.calibration.level.known &&
         !exposure_permit(config, &job.setup.calibration.level, walk_level_dbfs(config), error)) ||
        !host_open(config, (RigRequest){USE_LOUDSPEAKERS, job.setup.simulate, .seated = true}, &job.rig,
                   error))
        return false;
    choose_loudspeakers(&job);
    return (find_levels(&job, error) && keep_probing(&job, duration_s, result->json, error)) ||
           interrupt_requested(); /* which is how it usually ends */
}
