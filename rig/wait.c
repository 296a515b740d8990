#include "rig/wait.h"

#include <math.h>

#include "core/host.h"
#include "core/system.h"

bool not_interrupted(Error *error)
{
    return !interrupt_requested() || FAIL(error, "interrupted");
}

bool wait_until(double moment_s, Error *error)
{
    while (not_interrupted(error)) {
        const double left_s = moment_s - clock_now_s();
        if (!(left_s > 0))
            return true;
        clock_sleep(fmin(left_s, 0.01));
    }
    return false;
}
