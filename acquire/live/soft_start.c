#include "acquire/live/soft_start.h"

#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"
#include "impulse/measurement.h"

enum { MOST_PROBES = 10 };

#define STEP_DB 10.0
#define SHORTEST_PROBE_S 0.1
#define LONG_PROBE_S 2.0 /* once a short one has not been heard; longer where the wanted sweep is */

/* Active loudspeakers at full gain give up to 133 dB at 0 dBFS, and so 85 dB this far over the usual start.
 */
#define UNHEARD_RISE_DB 12.0

#define HEARD_SNR_DB 12.0 /* noise alone reads up to about 6 dB */
#define CLEAR_SNR_DB 20.0 /* the gain is then right to 1 dB */

/* A rig has -10 to -40 dB from output to input. Far less is crosstalk, or a microphone without power. */
#define LEAST_GAIN_DB (-60.0)

/* Over [quality] min_snr: for the head's shadow and a noisier minute, and for the notches of the far ear. */
#define NEEDED_SPARE_DB 10.0
#define WELCOME_SPARE_DB 25.0

/* An ear's resonance adds up to 15 dB to the mean over the band, and must not clip. */
#define HIGHEST_INPUT_DBFS (-18.0)

double soft_start_unheard_dbfs(const Config *config)
{
    return config->safety.start_level_dbfs + UNHEARD_RISE_DB;
}

/* A broken microphone's hiss is no reason to play louder. */
static size_t clearer_ear(const Probe *probe)
{
    return probe->seen.ear_snr_db[1] > probe->seen.ear_snr_db[0];
}

bool soft_start_hears(const Probe *probe)
{
    const size_t ear = clearer_ear(probe);
    return probe->seen.ear_snr_db[ear] >= HEARD_SNR_DB && probe->seen.ear_gain_db[ear] > LEAST_GAIN_DB;
}

static double level_for_snr_dbfs(const Audibility *audibility, const ProbeRequest *wanted, double snr_db)
{
    return snr_db - audibility->snr_db - power_to_db(wanted->duration_s);
}

bool soft_start_is_hopeless(const Config *config, const Audibility *audibility, const ProbeRequest *wanted)
{
    const double doubt_db = 3; /* of a short probe's noise */
    return audibility->heard &&
           level_for_snr_dbfs(audibility, wanted, config->quality.min_snr_db - doubt_db) > wanted->level_dbfs;
}

double soft_start_level_dbfs(const Config *config, const Audibility *audibility, const ProbeRequest *wanted,
                             double crowd_db)
{
    if (!audibility->heard)
        return fmin(soft_start_unheard_dbfs(config), wanted->level_dbfs);
    const double least_dbfs = level_for_snr_dbfs(audibility, wanted, config->quality.min_snr_db);
    double level_dbfs = fmin(least_dbfs + WELCOME_SPARE_DB, wanted->level_dbfs - RESERVE_DB);
    if (!soft_start_is_hopeless(config, audibility, wanted))
        level_dbfs = fmax(level_dbfs, least_dbfs + NEEDED_SPARE_DB + crowd_db);
    level_dbfs = round(fmin(level_dbfs, HIGHEST_INPUT_DBFS - audibility->gain_db));
    return fmin(fmax(level_dbfs, config->safety.start_level_dbfs), wanted->level_dbfs);
}

/* The least noise counts, so that a cough during one probe raises no level. */
static Audibility learn(SoftStart *start, const ProbeRequest *request, const Probe *probe)
{
    if (!soft_start_hears(probe))
        return (Audibility){0};
    const Observation *seen = &probe->seen;
    const size_t ear = clearer_ear(probe);
    const double noise_db = seen->ear_gain_db[ear] - seen->ear_snr_db[ear] + request->level_dbfs +
                            power_to_db(request->duration_s);
    start->noise_db = start->heard++ ? fmin(start->noise_db, noise_db) : noise_db;
    start->latency_s = probe->latency_s;
    start->snr_db = seen->gain_db - start->noise_db;
    return (Audibility){true, seen->gain_db, start->snr_db};
}

static bool play(SoftStart *start, Rig *rig, const Config *config, ProbeRequest request, Probe *probe,
                 Error *error)
{
    request.wait_s = start->latency_s > 0 ? start->latency_s + PROBE_WAIT_S
                                          : config->audio.max_latency_s + RESPONSE_AFTER_S;
    start->latency_s = 0;
    if (!probe_play(rig, config, &request, probe, error))
        return false;
    start->latency_moved = start->latency_moved || probe->latency_moved;
    notice(NOTICE_DETAIL, "Output %d at %.0f dBFS stands %.0f dB over the noise.", request.output,
           request.level_dbfs, probe->seen.ear_snr_db[clearer_ear(probe)]);
    return true;
}

/* The next loudspeaker may be 3 dB weaker. */
double soft_start_probe_s(const Config *config, double snr_db)
{
    const double lacking_db = CLEAR_SNR_DB + 3 - snr_db - config->safety.start_level_dbfs;
    return isnan(snr_db) ? SHORT_PROBE_S : clamp(pow(10, lacking_db / 10), SHORTEST_PROBE_S, SHORT_PROBE_S);
}

static ProbeRequest first_probe(const SoftStart *start, const Config *config, const ProbeRequest *wanted)
{
    return (ProbeRequest){wanted->output, fmin(config->safety.start_level_dbfs, wanted->level_dbfs),
                          wanted->band,
                          soft_start_probe_s(config, start->latency_s > 0 ? start->snr_db : NAN)};
}

static bool is_clear(const Probe *probe)
{
    return probe->seen.ear_snr_db[clearer_ear(probe)] >= CLEAR_SNR_DB;
}

bool soft_start_try(SoftStart *start, Rig *rig, const Config *config, const ProbeRequest *wanted,
                    Audibility *audibility, Error *error)
{
    const ProbeRequest request = first_probe(start, config, wanted);
    const double latency_s = start->latency_s;
    SCOPED(probe_free) Probe probe = {0};
    if (!play(start, rig, config, request, &probe, error))
        return false;
    start->latency_s = latency_s;
    *audibility =
        start->heard && !probe.dropout && is_clear(&probe) ? learn(start, &request, &probe) : (Audibility){0};
    return true;
}

bool soft_start_listen(SoftStart *start, Rig *rig, const Config *config, const ProbeRequest *wanted,
                       Audibility *audibility, Error *error)
{
    ProbeRequest request = first_probe(start, config, wanted);
    SCOPED(probe_free) Probe probe = {0};
    *audibility = (Audibility){0};
    for (int i = 0; i < MOST_PROBES; i++) {
        if (!play(start, rig, config, request, &probe, error))
            return false;
        if (probe.dropout)
            continue;
        *audibility = learn(start, &request, &probe);
        const double goal_dbfs = soft_start_level_dbfs(config, audibility, wanted, 0);
        const bool arrived = request.level_dbfs >= goal_dbfs;
        if (arrived || (audibility->heard && is_clear(&probe) && start->heard > 1))
            break;
        request.level_dbfs = fmin(request.level_dbfs + STEP_DB, goal_dbfs);
        request.duration_s =
            audibility->heard ? SHORT_PROBE_S : clamp(wanted->duration_s, LONG_PROBE_S, 4 * LONG_PROBE_S);
    }
    return true;
}

bool soft_start_lower(SoftStart *start, Rig *rig, const Config *config, ProbeRequest *request, Error *error)
{
    Audibility audibility;
    if (request->level_dbfs <= config->safety.start_level_dbfs)
        return true;
    if (!soft_start_listen(start, rig, config, request, &audibility, error))
        return false;
    request->level_dbfs = soft_start_level_dbfs(config, &audibility, request, 0);
    return true;
}
