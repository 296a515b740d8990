#include "jobs/hrtf_options.h"

#include <string.h>

#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"
#include "formats/grid_file.h"
#include "formats/sofa/sofa.h"
#include "process/screen/screen.h"
#include "process/screen/silence.h"

bool request_distance(const Request *request, double *distance_m, Error *error)
{
    *distance_m = 0;
    return request_number(request, "distance", UNIT_METRES, 0.001, 1000, distance_m, error);
}

bool request_reading(const Request *request, Reading *reading, Error *error)
{
    static const char *const sides[] = {"left", "right", NULL};
    static const char *const kinds[] = {"degrees", "radians", "colatitude", "interaural", NULL};
    int order = -1, angles = -1;
    if (!request_word(request, "first-ear", sides, &order, error) ||
        !request_word(request, "angles", kinds, &angles, error))
        return false;
    *reading =
        (Reading){0, request_has(request, "mirror"), (EarOrder)(order + 1), (Angles)(angles + 1), true};
    return request_distance(request, &reading->distance_m, error);
}

bool request_hrtf(const Request *request, const char *path, HrirSet *set, Error *error)
{
    Reading reading;
    return request_reading(request, &reading, error) && sofa_read_as(path, &reading, set, error);
}

void leave_out_silence(HrirSet *set, const char *path)
{
    warn_of_faults(set, path, "they are left out");
    remove_silence(set);
}

bool request_screened_hrtf(const Request *request, const char *path, HrirSet *set, Error *error)
{
    if (!request_hrtf(request, path, set, error))
        return false;
    leave_out_silence(set, path);
    return true;
}

void warn_of_idle_distance(const Request *request, const char *first, const char *second)
{
    if (request_has(request, "distance") && !(first && grid_is_sofa(first)) &&
        !(second && grid_is_sofa(second)))
        WARN("no SOFA file is read, so {{option distance}} has no effect");
}

bool request_grid(const Request *request, const char *name, Grid *grid, Error *error)
{
    double distance_m;
    return request_distance(request, &distance_m, error) && grid_load_at(name, NULL, distance_m, grid, error);
}

static bool request_direction(const Request *request, const char *name, Direction *direction, Error *error)
{
    const char *text = request_text(request, name);
    if (!text)
        return true;
    const char *comma = strchr(text, ',');
    if (!comma || strchr(comma + 1, ','))
        return REFUSE(error, "{{option %s}} is %s, but must be an azimuth and an elevation, such as 95,-5",
                      name, text);
    OWNED char *azimuth = string_format("%.*s", (int)(comma - text), text);
    if (!quantity_parse(azimuth, UNIT_DEGREES, &direction->azimuth_deg, error) ||
        !quantity_parse(comma + 1, UNIT_DEGREES, &direction->elevation_deg, error))
        return FAIL_AT(error, "{{option %s}}", name);
    if (fabs(direction->elevation_deg) > 90)
        return REFUSE(error, "{{option %s}} is %s, but an elevation lies from -90 to 90", name, text);
    *direction = direction_tidy(*direction);
    return true;
}

bool request_head(const Request *request, Head *head, Error *error)
{
    return request_number(request, "head-radius", UNIT_METRES, 0.01, 0.3, &head->radius_m, error) &&
           request_direction(request, "left-ear", &head->ears[EAR_LEFT], error) &&
           request_direction(request, "right-ear", &head->ears[EAR_RIGHT], error);
}

bool request_head_given(const Request *request)
{
    return request_has(request, "head-radius") || request_has(request, "left-ear") ||
           request_has(request, "right-ear");
}
