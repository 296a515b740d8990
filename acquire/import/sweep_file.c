#include "acquire/import/sweep_file.h"

#include "core/memory.h"
#include "formats/sound/tracks.h"

static bool survey(const char *path, double rate_hz, SweepFile *played, Error *error)
{
    SCOPED(tracks_free) Tracks tracks = {0};
    if (!tracks_open_file(path, rate_hz, &tracks, error))
        return false;
    const bool surveyed = sweep_file_survey(&tracks.audio, played, error) || FAIL_AT(error, "%s", path);
    return tracks_ok(&tracks, error) && surveyed;
}

/* At another rate, a sequence's period is no whole number of frames. */
bool sweep_file_read(const char *path, double rate_hz, SweepFile *played, Error *error)
{
    SCOPED(sweep_file_free) SweepFile as_stored = {0};
    if (!survey(path, rate_hz, played, error))
        return false;
    if (played->sweep.rises || played->count == 1)
        return true;
    return survey(path, 0, &as_stored, error) &&
           (!as_stored.sweep.is_sequence ||
            REFUSE(
                error,
                "%s repeats a maximum-length sequence at %g Hz, but the recording's rate is %g Hz; play and "
                "record at one rate, or mend the header that is wrong",
                path, as_stored.sound.rate_hz, rate_hz));
}
