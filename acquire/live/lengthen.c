#include "acquire/live/lengthen.h"

#include "acquire/plan/route.h"
#include "core/memory.h"
#include "core/number.h"

#define LONGER 3.0    /* gains 5 dB, and few takes miss by more */
#define LONGEST_S 8.0 /* beyond this, a head's sway costs more than the noise */

/* The first, a longer one, the first again, and the longer one: the noise has come to stay. */
enum { SWEEPS_UNTIL_LASTING = 4 };

static double duration_of(const Session *session, size_t sweep)
{
    return sweep_duration_s(config_band(&session->config), session->sweeps.stored[sweep].growth_s);
}

/* One of several overlapping sweeps is first tried alone, which makes it louder. */
static double wanted_s(const Session *session, const TakeRequest *request)
{
    const Progress *progress = &session->log.progress[request->targets[0]];
    const Take *last = progress->latest ? &session->log.takes[progress->latest_take] : NULL;
    if (last && progress->latest->quality.fault == FAULT_NOISE && last->measurement_count == 1)
        return fmax(fmin(LONGER * duration_of(session, last->sweep), LONGEST_S), duration_of(session, 0));
    return session->sweeps.count < SWEEPS_UNTIL_LASTING
               ? duration_of(session, 0)
               : fmin(duration_of(session, session->sweeps.count - 1), LONGER * duration_of(session, 0));
}

bool lengthen_for(Recorder *recorder, const TakeRequest *request, Error *error)
{
    Session *session = recorder->session;
    Config config = session->config;
    if (!config.sweep.automatic || (config.turntable.driver && config.turntable.continuous))
        return true;
    config.sweep.duration_s = wanted_s(session, request);
    /* Overlapping may have made it up to half as long again. */
    const double ratio = duration_of(session, session->sweeps.count - 1) / config.sweep.duration_s;
    if (ratio > 0.9 && ratio < 1.6)
        return true;
    const SweepSpacing spacing = route_spacing(&config, &session->route);
    SCOPED(sound_free) Sound sweep = sweep_new(config_band(&config), spacing.growth_s, config.audio.rate_hz);
    if (!session_add_sweep(session, config.sweep.duration_s, spacing, &sweep, error))
        return false;
    take_reader_follow(&recorder->reader);
    return true;
}
