#include "acquire/live/stream_clock.h"

#include "acquire/live/probe.h"
#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"
#include "core/system.h"
#include "impulse/clock/drift.h"
#include "impulse/clock/latency.h"

#define SWAY_DRIFT 20e-6         /* a head that moves by 7 mm a second looks like this */
#define ARRIVAL_SCATTER_S 0.0002 /* between the directions of one head */
#define SPARE_PAUSE_S 400.0      /* a simulated pause takes no time */
#define HARMLESS_LATENESS_S 0.0003

static bool has_two_devices(const Config *config)
{
    return config->audio.input_device || config->audio.output_device;
}

bool stream_clock_start(StreamClock *clock, Rig *rig, const TakeReader *reader, size_t target,
                        double level_dbfs, double *audio_s, Error *error)
{
    const Session *session = reader->session;
    const Config *config = &session->config;
    const Loudspeaker *loudspeaker = session_loudspeaker(session, target);
    const ProbeRequest request = {loudspeaker->output, level_dbfs, config_band(config), DRIFT_PROBE_S,
                                  stream_clock_latency_s(clock, &config->audio) + RESPONSE_AFTER_S};
    double drift = NAN;
    clock->first_take = session->log.take_count;
    if (config_has_loopback(config))
        return true;
    rig_stage(rig, (Scene){reader->head_absent ? SCENE_EMPTY : SCENE_SUBJECT});
    if (!rig_select(rig, loudspeaker, error) || !probe_drift(rig, config, &request, &drift, error))
        return false;
    *audio_s += 2 * request.duration_s;
    /* Most single devices have one clock, and a sway must not say otherwise. The takes will, if it is so. */
    const double least = reader->head_absent || has_two_devices(config) ? LEAST_DRIFT : SWAY_DRIFT;
    clock->tracked = has_two_devices(config) || fabs(drift) >= LEAST_DRIFT;
    clock->drift = fabs(drift) >= least ? drift : 0;
    notice(NOTICE_DETAIL, "Two sweeps in a row put the recorder's clock at %+.1f ppm.", 1e6 * drift);
    return true;
}

double stream_clock_latency_s(const StreamClock *clock, const AudioConfig *audio)
{
    const double pause_s = clock->drift != 0 ? clock_now_s() - clock->heard_s + SPARE_PAUSE_S : 0;
    const double last_s =
        clock->heard_s > 0 ? fmax(clock->origin_frame, 0) / audio->rate_hz + fmax(clock->drift, 0) * pause_s
                           : 0;
    return clock->known ? last_s + 0.01 : fmax(audio->max_latency_s, clock->drift != 0 ? last_s + 0.01 : 0);
}

/* The takes so far hold the drift to this much. */
static double drift_doubt(const StreamClock *clock, double rate_hz)
{
    return clock->tracked
               ? fmin(2 * SWAY_DRIFT, 2 * HARMLESS_LATENESS_S * rate_hz / fmax(clock->carried_frames, 1))
               : 0;
}

/* After a long pause, the take's own arrival says more than the drift so far. */
static void carry_origin(const StreamClock *clock, Recording *recording, StreamClock *now)
{
    const double rate_hz = recording->samples.rate_hz, passed = now->stream_frame - clock->stream_frame;
    const double doubt_frames = drift_doubt(clock, rate_hz) * passed;
    now->carried_frames = clock->tracked ? clock->carried_frames + passed : 0;
    now->origin_frame = clock->origin_frame + clock->drift * passed;
    if (doubt_frames > 2 * HARMLESS_LATENESS_S * rate_hz) {
        synchronise_by_ears(recording);
        const double later = recording->clock.origin_frame - now->origin_frame;
        if (fabs(later) > HARMLESS_LATENESS_S * rate_hz && fabs(later) < 2 * doubt_frames) {
            now->drift += later / now->carried_frames;
            now->origin_frame += later;
        }
    }
    recording->clock = (Clock){now->origin_frame, now->drift};
}

Fault stream_clock_synchronise(const StreamClock *clock, const Config *config, const Exchange *exchange,
                               Recording *recording, StreamClock *now)
{
    Fault fault = FAULT_NONE;
    *now = *clock;
    now->known = true;
    now->stream_frame = (double)exchange->first_frame;
    now->heard_s = clock_now_s();
    recording->clock.drift = clock->drift;
    if (config_has_loopback(config)) {
        fault = synchronise_by_loopback(recording);
    } else if (!clock->known || (exchange->latency_moved && clock->tracked)) {
        /* Two clocks empty or fill any buffer in the end, and the jump between two takes spoils neither. */
        synchronise_by_ears(recording);
        now->known = !clock->known;
        now->carried_frames =
            clock->known ? clock->carried_frames + now->stream_frame - clock->stream_frame : 0;
    } else {
        carry_origin(clock, recording, now);
        fault = exchange->latency_moved ? FAULT_DROPOUT : FAULT_NONE;
    }
    now->origin_frame = recording->clock.origin_frame;
    now->drift = recording->clock.drift;
    return exchange->dropout ? FAULT_DROPOUT : fault;
}

static bool set_drift(StreamClock *clock, Session *session, double drift, Error *error)
{
    clock->origin_frame += (drift - clock->drift) * clock->carried_frames;
    clock->drift = clamp(drift, -MOST_DRIFT, MOST_DRIFT);
    return session_retime(session, clock->first_take, clock->drift, 0, error);
}

/* By how much the drift is too low: the slope of the arrivals over time. Without a reference, only those of
 * one loudspeaker compare. */
static double drift_shortfall(const StreamClock *clock, const TakeReader *reader)
{
    const Session *session = reader->session;
    const size_t groups = source_has_reference(reader->sources) ? 1 : session->config.table.count;
    OWNED double *times_s = NEW(double, session->route.count);
    OWNED double *late_s = NEW(double, session->route.count);
    double weight = pow(ARRIVAL_SCATTER_S / SWAY_DRIFT, 2), sum = 0;
    for (size_t group = 0; group < groups; group++) {
        size_t count = 0;
        for (size_t i = 0; i < session->route.count; i++) {
            const Progress *progress = &session->log.progress[i];
            if (!progress->good || progress->good_take < clock->first_take ||
                (groups > 1 && session->route.targets[i].loudspeaker != group) ||
                progress->good->direction.elevation_deg < -60)
                continue;
            const Measurement measurement = measurement_of_record(reader, progress->good);
            times_s[count] =
                session->log.takes[progress->good_take].carried_frames / session->sweeps.current.rate_hz;
            late_s[count++] = measurement_lateness_s(&measurement);
        }
        const Trend trend = trend_through(times_s, late_s, count);
        weight += trend.spread * trend.spread;
        sum += trend.spread * trend.spread * trend.slope;
    }
    return sum / weight;
}

bool stream_clock_follow(StreamClock *clock, Session *session, const TakeReader *reader, Error *error)
{
    if (!clock->tracked || !clock->known)
        return true;
    if (session->log.takes[clock->first_take].drift != clock->drift &&
        !set_drift(clock, session, clock->drift, error))
        return false;
    const double shortfall = drift_shortfall(clock, reader);
    return fabs(shortfall) * clock->carried_frames < HARMLESS_LATENESS_S * session->sweeps.current.rate_hz ||
           set_drift(clock, session, clock->drift + shortfall, error);
}

bool stream_clock_tie(StreamClock *clock, Session *session, const Take *original, double later_frames,
                      Error *error)
{
    const size_t last = session->log.take_count - 1;
    const Take *repeat = &session->log.takes[last];
    const bool same_stream = original >= session->log.takes + clock->first_take;
    clock->carried_frames = same_stream ? original->carried_frames : 0;
    if (clock->untied) {
        /* Its origin is carried back from the repeat, so a change of the drift moves it the other way. */
        const Take *untied = &session->log.takes[clock->untied_take];
        const double back_frames = clock->stream_frame - clock->untied_frame;
        const double origin_frame = repeat->origin_frame + later_frames - clock->drift * back_frames;
        if (!session_tie_take(session, clock->untied_take, clock->drift, origin_frame - untied->origin_frame,
                              clock->carried_frames - back_frames, error))
            return false;
    }
    clock->known = true;
    clock->untied = false;
    clock->origin_frame += later_frames;
    return true;
}

bool stream_clock_closing_target(const StreamClock *clock, const Session *session, size_t *target)
{
    double least = INFINITY, most = 0;
    for (size_t i = 0; i < session->route.count; i++) {
        const Progress *progress = &session->log.progress[i];
        if (!progress->good || progress->good_take < clock->first_take)
            continue;
        const double carried = session->log.takes[progress->good_take].carried_frames;
        most = fmax(most, carried);
        if (carried < least) {
            least = carried;
            *target = i;
        }
    }
    return clock->tracked && clock->known && most > 0 && clock->carried_frames - least >= (most - least) / 2;
}

bool stream_clock_close(StreamClock *clock, Session *session, const Take *original, double later_frames,
                        Error *error)
{
    const double span = clock->carried_frames - original->carried_frames,
                 drift = clock->drift + later_frames / span;
    /* So little is rather the head, which has settled by a centimetre or two. */
    const bool one_clock = !has_two_devices(&session->config) && fabs(drift) < LEAST_DRIFT &&
                           fabs(drift) * span < 60e-6 * session->sweeps.current.rate_hz;
    return set_drift(clock, session, one_clock ? 0 : drift, error);
}
