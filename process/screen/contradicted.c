#include "process/screen/contradicted.h"

#include <stdlib.h>

#include "core/head/geometry.h"
#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"
#include "process/screen/silence.h"
#include "process/select.h"

#define ATTRIBUTE "ContradictedDirections" /* a line for each: azimuth, elevation and the miss in dB */
#define SAME_SPOT_DEG 0.2

enum { MOST_SEARCHED = 3000 }; /* directions, in a command that is not about them */

void find_contradictions(const HrirSet *measured, ErrorEstimate *estimate)
{
    SCOPED(cue_set_free) CueSet cues = cue_set_of(measured);
    SCOPED(rig_layout_free) RigLayout layout = rig_layout_guess(&cues, true);
    SCOPED(geometry_free) Geometry geometry = geometry_judge(&cues, &layout, (GeometryRequest){0});
    SCOPED(contradictions_free) Contradictions found = geometry_contradictions(&geometry, &cues);
    estimate->contradicted_count = min_size(found.count, ESTIMATE_LISTED);
    for (size_t i = 0; i < estimate->contradicted_count; i++)
        estimate->contradicted[i] =
            (ErrorSpot){measured->directions[found.items[i].take], found.items[i].miss_db};
}

void record_contradictions(const ErrorEstimate *estimate, HrirSet *fitted)
{
    for (const ErrorSpot *spot = estimate->contradicted;
         spot < estimate->contradicted + estimate->contradicted_count; spot++) {
        OWNED char *line = string_format("%.1f %.1f %.1f", spot->direction.azimuth_deg,
                                         spot->direction.elevation_deg, spot->error_db);
        attributes_add_line(&fitted->attributes, ATTRIBUTE, line);
    }
}

static void add_once(ErrorEstimate *estimate, ErrorSpot spot)
{
    for (size_t i = 0; i < estimate->contradicted_count; i++)
        if (direction_angle_deg(estimate->contradicted[i].direction, spot.direction) < SAME_SPOT_DEG)
            return;
    if (estimate->contradicted_count < ESTIMATE_LISTED)
        estimate->contradicted[estimate->contradicted_count++] = spot;
}

static bool read_spot(const char **text, ErrorSpot *spot)
{
    double values[3];
    for (size_t i = 0; i < COUNT_OF(values); i++) {
        char *end;
        values[i] = strtod(*text, &end);
        if (end == *text || !(fabs(values[i]) <= 360))
            return false;
        *text = end;
    }
    *spot = (ErrorSpot){direction_tidy((Direction){values[0], values[1]}), values[2]};
    return true;
}

static HrirSet distinct_and_sounding(const HrirSet *set)
{
    SCOPED(hrir_set_free) HrirSet sounding = without_silence(set);
    return merge_repeats(&sounding);
}

ErrorEstimate known_contradictions(const HrirSet *hrtf, const HrirSet *measured)
{
    ErrorEstimate found = {0}, known = {.prior_trust = NAN};
    const char *text = attributes_get(&hrtf->attributes, ATTRIBUTE);
    for (ErrorSpot spot; text && read_spot(&text, &spot);)
        add_once(&known, spot);
    if (!measured)
        return known;
    SCOPED(hrir_set_free) HrirSet distinct = distinct_and_sounding(measured);
    find_contradictions(&distinct, &found);
    for (size_t i = 0; i < found.contradicted_count; i++)
        add_once(&known, found.contradicted[i]);
    return known;
}

static void warn_of(const char *subject, const ErrorEstimate *estimate)
{
    const ErrorSpot *worst = &estimate->contradicted[0];
    if (estimate->contradicted_count)
        WARN("%s rests on %zu direction%s that the neighbours contradict, the worst at azimuth %.0f and "
             "elevation %.0f; {{command report}} lists them",
             subject, estimate->contradicted_count, estimate->contradicted_count == 1 ? "" : "s",
             worst->direction.azimuth_deg, worst->direction.elevation_deg);
}

void warn_of_contradictions(const ErrorEstimate *estimate)
{
    warn_of("the fit", estimate);
}

void warn_of_contradicted_rows(const HrirSet *set)
{
    const bool searched = set->count <= MOST_SEARCHED && !attributes_get(&set->attributes, "UpsampleMethod");
    const ErrorEstimate known = known_contradictions(set, searched ? set : NULL);
    warn_of("the HRTF", &known);
}
