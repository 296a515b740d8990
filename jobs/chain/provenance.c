#include "jobs/chain/provenance.h"

#include <string.h>

#include "core/memory.h"
#include "core/number.h"
#include "formats/file.h"
#include "formats/session/target.h"
#include "process/equalise.h"

static void record_subject(const Session *session, Attributes *attributes)
{
    const SubjectConfig *subject = &session->config.subject;
    attributes_set(attributes, "Title", "HRTF of %.200s%s", subject->name,
                   session->simulated ? " (simulated)" : "");
    attributes_set(attributes, "ListenerShortName", "%.200s", subject->name);
    attributes_set(attributes, "DateCreated", "%s", session->date.text);
    attributes_set(attributes, "Origin", "%s",
                   session->simulated             ? "simulated"
                   : session_is_imported(session) ? "imported from recordings made elsewhere"
                                                  : "measured with exponential sweeps");
    attributes_set(attributes, "Simulated", "%s", session->simulated ? "yes" : "no");
    if (subject->organization)
        attributes_set(attributes, "Organization", "%s", subject->organization);
    if (subject->contact)
        attributes_set(attributes, "AuthorContact", "%s", subject->contact);
    if (subject->license)
        attributes_set(attributes, "License", "%s", subject->license);
    if (session->simulated)
        attributes_set(attributes, "SimulatedSubject", "%s", path_name(session->config.simulation.subject));
}

static void record_sweep(const Session *session, Attributes *attributes)
{
    const SweepConfig *sweep = &session->config.sweep;
    if (session_is_imported(session) && session->sweeps.current.frames == 1)
        attributes_set(attributes, "Sweep", "none: impulse responses were imported");
    else if (session_is_imported(session))
        attributes_set(attributes, "Sweep", "%g to %g Hz, %.3f s", sweep->start_hz, sweep->stop_hz,
                       sweep->duration_s);
    else
        attributes_set(attributes, "Sweep", "%g to %g Hz, %.3f s, %g dBFS, %d times, %s", sweep->start_hz,
                       sweep->stop_hz,
                       (double)session->sweeps.current.frames / session->sweeps.current.rate_hz,
                       sweep->level_dbfs, sweep->repeats,
                       session->sweeps.spacing.step_frames ? "overlapping" : "in turn");
}

static void record_clock(const Outcome *outcome, Attributes *attributes)
{
    const Session *session = &outcome->judged;
    const double drift_ppm = 1e6 * take_log_usual_drift(&session->log);
    if (fabs(drift_ppm) >= 0.5)
        attributes_set(attributes, "ClockDrift", "the recorder was %.0f ppm %s, which is undone",
                       fabs(drift_ppm), drift_ppm > 0 ? "fast" : "slow");
    if (!outcome->common_delay)
        return;
    attributes_set(attributes, "CommonDelay", "%s", outcome->common_delay);
    if (!strncmp(outcome->common_delay, "restored", 8)) {
        OWNED char *line =
            string_format("The delay that is common to both ears was %s.", outcome->common_delay);
        attributes_add_line(attributes, "Comment", line);
    }
}

static void record_takes(const Outcome *outcome, Attributes *attributes)
{
    const Session *session = &outcome->judged;
    const Tally tally = session_tally(session);
    if (session->sweeps.count > 1)
        attributes_add_line(attributes, "Sweep", "Earlier takes had a sweep of another duration.");
    attributes_set(attributes, "Takes", "%zu good, %zu failed, %zu missing", tally.good, tally.failed,
                   tally.missing);
    if (outcome->direction_doubt_deg > 0)
        attributes_set(attributes, "DirectionError", "about %.1f degrees, from the poses of a free head",
                       outcome->direction_doubt_deg);
    if (!isnan(session->config.plan.target_db))
        attributes_set(attributes, "TargetError", "%g dB, %s; %zu planned directions were not needed",
                       session->config.plan.target_db, session_meets_target(session) ? "met" : "not met",
                       tally.spared);
    attributes_set(attributes, "MinimumSNR", "%g dB", session->config.quality.min_snr_db);
    if (take_log_mixes_seatings(&session->log))
        attributes_add_line(attributes, "Comment", "Unverified: the takes come from more than one seating.");
    if (session_uncleared(session))
        attributes_add_line(attributes, "Comment",
                            "Unverified: some takes were not tested for a stuck relay.");
    if (tally.failed || tally.missing)
        attributes_add_line(attributes, "Comment",
                            "Incomplete: some planned directions failed their checks or were not measured.");
}

static void record_equalisation(const Config *config, const Reference *reference, bool divided,
                                Attributes *attributes)
{
    attributes_set(attributes, "Equalisation", "%s", divided ? "free-field" : "none");
    attributes_set(attributes, "MinimumPhaseEqualisation", "%s",
                   divided && config->processing.minimum_phase ? "yes" : "no");
    if (divided)
        attributes_set(attributes, "Reference", "%s UTC, rig %08x", reference->stamp.date.text,
                       stamp_fingerprint(&reference->stamp));
    else
        attributes_set(attributes, "Reference", "%s", reference ? "not used" : "none");
    if (!divided)
        attributes_add_line(attributes, "Comment", COMMENT_OF_NO_REFERENCE);

    char *const *files = config->microphones.corrections;
    if (divided || (!files[0] && !files[1]))
        attributes_set(attributes, "MicrophoneCorrection", "%s", divided ? "by the reference" : "none");
    else
        attributes_set(attributes, "MicrophoneCorrection", "left %s, right %s",
                       files[0] ? path_name(files[0]) : "none", files[1] ? path_name(files[1]) : "none");
}

static void record_windows(const Source *sources, size_t count, Attributes *attributes)
{
    double least_ms[WINDOW_BANDS] = {INFINITY, INFINITY, INFINITY}, most_ms[WINDOW_BANDS] = {0};
    for (size_t i = 0; i < count; i++)
        for (WindowBand band = 0; band < WINDOW_BANDS; band++) {
            least_ms[band] = fmin(least_ms[band], 1000 * sources[i].window.ends_s[band]);
            most_ms[band] = fmax(most_ms[band], 1000 * sources[i].window.ends_s[band]);
        }
    attributes_set(attributes, "Window", "%.2f ms", least_ms[WINDOW_MIDS]);
    if (fmax(most_ms[WINDOW_LOWS], most_ms[WINDOW_HIGHS]) > least_ms[WINDOW_MIDS])
        attributes_set(attributes, "WindowRanges",
                       "lows %.2f to %.2f ms, mids %.2f to %.2f ms, highs %.2f to %.2f ms",
                       least_ms[WINDOW_LOWS], most_ms[WINDOW_LOWS], least_ms[WINDOW_MIDS],
                       most_ms[WINDOW_MIDS], least_ms[WINDOW_HIGHS], most_ms[WINDOW_HIGHS]);
}

void provenance_record(const Outcome *outcome, const Source *sources, const Reference *reference,
                       const AppliedSettings *settings, Attributes *attributes)
{
    const Session *session = &outcome->judged;
    record_subject(session, attributes);
    record_sweep(session, attributes);
    record_clock(outcome, attributes);
    record_takes(outcome, attributes);
    record_equalisation(&session->config, reference, settings->divided, attributes);
    record_windows(sources, session->config.table.count, attributes);
    if (settings->low_hz > 0)
        attributes_set(attributes, "LowExtension", "below %g Hz", settings->low_hz);
    else
        attributes_set(attributes, "LowExtension", "none");
    attributes_set(attributes, "DistanceCorrection", "%s",
                   settings->divided              ? "by the reference"
                   : settings->distance_corrected ? "yes"
                                                  : "no");
    attributes_set(attributes, "RecordedRate", "%d Hz", session->config.audio.rate_hz);
}
