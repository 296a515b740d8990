#include "jobs/chain/headphones.h"

#include "core/memory.h"
#include "core/signal/resample.h"
#include "export/headphones.h"
#include "process/equalise.h"
#include "process/headphones.h"

bool report_headphones(const char *path, const HrirSet *hrtf, const HrirSet *measured, HrirSet *filter,
                       Error *error)
{
    SCOPED(hrir_set_free) HrirSet stored = {0}, seatings = {0};
    if (!headphones_read_seatings(path, &stored, error) ||
        !hrir_set_resample(&stored, hrtf->rate_hz, &seatings, error))
        return false;
    /* What was divided out of the HRTF holds the ear's resonance, which the headphones must then keep. */
    const bool divisible = is_diffuse_field(hrtf) && measured && !is_diffuse_field(measured) &&
                           measured->rate_hz == hrtf->rate_hz;
    if (divisible)
        divide_by_diffuse_field(&seatings, measured);
    *filter = headphone_filter(&seatings);
    if (!divisible)
        headphones_warn_of_dullness(&seatings, hrtf);
    return true;
}
