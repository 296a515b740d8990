#include "acquire/reopen.h"

#include <math.h>

#include "acquire/takes.h"
#include "core/limits.h"
#include "core/memory.h"
#include "formats/checksum.h"
#include "formats/file.h"
#include "formats/wav.h"

/* Empty where the journal describes no sweep of our own. */
static Sound remake_sweep(const Session *session, const StoredSweep *stored)
{
    const Band band = config_band(&session->config);
    const double rate_hz = session->config.audio.rate_hz, growth_s = stored->growth_s;
    const double frames = sweep_duration_s(band, growth_s) * rate_hz;
    if (session_is_imported(session) || !(frames > 0.01 * rate_hz && frames <= LIMIT_SOUND_SAMPLES))
        return (Sound){0};
    Sound sweep = sweep_new(band, growth_s, rate_hz);
    if (!isnan(stored->checksum) && checksum_sound(&sweep) != stored->checksum)
        sound_free(&sweep);
    return sweep;
}

/* Another machine's sine may differ in its last digits. */
static bool is_same_sweep(const Sound *stored, const Sound *remade)
{
    for (size_t i = 0; i < stored->frames && i < remade->frames; i++)
        if (fabs(stored->samples[i] - remade->samples[i]) > 1e-4)
            return false;
    return stored->frames == remade->frames;
}

static bool read_sweep(Session *session, size_t index, Error *error)
{
    const StoredSweep *stored = &session->sweeps.stored[index];
    const bool read = session_read_sweep(session, index, error);
    if (read && !isnan(stored->checksum))
        return true;
    SCOPED(sound_free) Sound remade = remake_sweep(session, stored);
    if (read && is_same_sweep(&stored->sound, &remade))
        return true;
    OWNED char *path = session_sweep_path(session, index);
    OWNED char *remade_path = path_join(session->folder, "sweep-remade.wav");
    const char *state = path_exists(path) ? "is cut, or is not the sweep that was played" : "is missing";
    if (remade.frames && wav_write(remade_path, &remade, error))
        return REFUSE(error, "%s %s; replace it with %s, which was just made again from the journal", path,
                      state, remade_path);
    return REFUSE(error, "%s %s; restore it from a copy", path, state);
}

bool session_reopen(const char *folder, Session *session, Error *error)
{
    bool done = session_read_journal(folder, session, error);
    for (size_t i = 0; done && i < session->sweeps.count; i++)
        done = read_sweep(session, i, error);
    return done;
}
