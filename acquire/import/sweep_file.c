#include "acquire/import/sweep_file.h"

#include "core/memory.h"
#include "formats/sound/tracks.h"

bool sweep_file_read(const char *path, double rate_hz, SweepFile *played, Error *error)
{
    SCOPED(tracks_free) Tracks tracks = {0};
    if (!tracks_open_file(path, rate_hz, &tracks, error))
        return false;
    const bool surveyed = sweep_file_survey(&tracks.audio, played, error) || FAIL_AT(error, "%s", path);
    return tracks_ok(&tracks, error) && surveyed;
}
