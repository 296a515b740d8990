#include "jobs/chain/headphones.h"

#include "core/memory.h"
#include "core/signal/resample.h"
#include "export/headphones.h"
#include "formats/file.h"
#include "formats/session/results.h"
#include "formats/sofa/sofa.h"
#include "process/equalise.h"
#include "process/headphones.h"

bool headphones_for_fit(const char *path, const HrirSet *hrtf, const HrirSet *measured, HrirSet *filter,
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

bool headphones_for_file(const char *path, const char *input, const HrirSet *hrtf, HrirSet *filter,
                         Error *error)
{
    OWNED char *file = sofa_input_path(input), *folder = path_folder(file),
               *beside = path_join(folder, MEASURED_NAME);
    SCOPED(hrir_set_free) HrirSet measured = {0};
    if (is_diffuse_field(hrtf) && session_exists(folder) && path_exists(beside) &&
        !sofa_read(beside, 0, &measured, error))
        return false;
    return headphones_for_fit(path, hrtf, measured.count ? &measured : NULL, filter, error);
}
