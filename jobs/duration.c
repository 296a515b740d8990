#include "jobs/duration.h"

#include <stdio.h>

#include "core/number.h"

ShortText duration_text(double duration_s)
{
    ShortText result;
    const long seconds = lround(clamp(duration_s, 0, 1e9));
    if (seconds < 60)
        snprintf(result.text, sizeof result.text, "%ld s", seconds);
    else if (seconds < 3600)
        snprintf(result.text, sizeof result.text, "%ld min %02ld s", seconds / 60, seconds % 60);
    else
        snprintf(result.text, sizeof result.text, "%ld h %02ld min", seconds / 3600, seconds / 60 % 60);
    return result;
}
