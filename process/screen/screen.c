#include "process/screen/screen.h"

#include <stdlib.h>

#include "core/head/mistakes.h"
#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"
#include "process/balance.h"
#include "process/screen/polarity.h"
#include "process/screen/sides.h"
#include "process/screen/silence.h"

/* Gains for white noise. Public databases reach 8 dB in front, and 13 dB at the side. */
#define LOUD_FRONT_DB 11.0
#define LOUD_ANYWHERE_DB 18.0
#define USUAL_LOUDEST_DB 13.0

#define IMBALANCE_DOUBTFUL_DB 4.0 /* over all frequencies, where the usual head cannot tell more finely */

#define GRAVE_YAW_DEG 30.0 /* subjects of public databases sat up to 24° askew */

enum { MOST_JUDGED = 500 }; /* directions, since more tell nothing new of a whole set */

static char *silence_fault(const HrirSet *set, const Silence *silence, const char *fate)
{
    if (!silence->count)
        return NULL;
    if (silence->dead[EAR_LEFT] || silence->dead[EAR_RIGHT])
        return string_format(
            "the %s ear is silent in every direction; check its microphone, and measure again",
            silence->dead[EAR_LEFT] ? "left" : "right");
    return string_format(
        "an ear is silent in %zu of the %zu directions, the first at azimuth %g and elevation %g%s%s",
        silence->count, set->count, silence->first.azimuth_deg, silence->first.elevation_deg,
        fate ? "; " : "", fate ? fate : "");
}

static char *polarity_fault(const HrirSet *set)
{
    const Polarity polarity = polarity_of(set, NULL);
    if (polarity.one_ear)
        return string_copy("the two ears have opposite polarity, as when one microphone is wired in reverse; "
                           "{{command export}} with {{option invert-right}} mends the file");
    /* No wire turns over one direction of a fit, and the deep shadow of its guesses can look like that. */
    if ((!polarity.opposed && !polarity.reversed) || attributes_get(&set->attributes, "UpsampleMethod"))
        return NULL;
    const Direction first = polarity.opposed ? polarity.first_opposed : polarity.first_reversed;
    return string_format("%s inverted polarity in %zu of the %zu directions examined, the first at azimuth "
                         "%g and elevation %g; check the wiring of the %s, and measure those again",
                         polarity.opposed ? "one ear has" : "both ears have",
                         polarity.opposed ? polarity.opposed : polarity.reversed, polarity.examined,
                         first.azimuth_deg, first.elevation_deg,
                         polarity.opposed ? "microphones" : "loudspeakers");
}

typedef struct {
    Direction loudest;
    double loudest_db, front_db; /* of the louder ear */
    double both_in_front_db;     /* of the ears' mean, by which a set is normalised */
} Gains;

static Gains gains_of(const HrirSet *set)
{
    OWNED Vector *vectors = direction_vectors(set->directions, set->count);
    OWNED double *energies = NEW(double, set->count);
    for (size_t row = 0; row < set->count; row++)
        energies[row] =
            fmax(energy(hrir(set, row, EAR_LEFT), set->taps), energy(hrir(set, row, EAR_RIGHT), set->taps));
    const size_t loudest = peak_index(energies, set->count),
                 front = vector_nearest(vectors, set->count, (Vector){1, 0, 0});
    return (Gains){set->directions[loudest], power_to_db(energies[loudest]), power_to_db(energies[front]),
                   power_to_db(energy(hrir(set, front, 0), EARS * set->taps) / EARS)};
}

static bool is_loud(const Gains *gains)
{
    return gains->front_db > LOUD_FRONT_DB || gains->loudest_db > LOUD_ANYWHERE_DB;
}

double safe_gain_db(const HrirSet *set)
{
    const Gains gains = gains_of(set);
    return is_loud(&gains) ? fmin(-gains.both_in_front_db, USUAL_LOUDEST_DB - gains.loudest_db) : 0;
}

char *gain_fault(const HrirSet *set)
{
    const Gains gains = gains_of(set);
    if (!is_loud(&gains))
        return NULL;
    if (gains.loudest_db - gains.both_in_front_db > LOUD_ANYWHERE_DB)
        return string_format(
            "the response from azimuth %g and elevation %g is dangerously loud, with a gain of %.0f dB "
            "against %.0f dB in front; measure both again",
            gains.loudest.azimuth_deg, gains.loudest.elevation_deg, gains.loudest_db, gains.front_db);
    return string_format("the responses are dangerously loud, with a gain of %.0f dB in front and up to %.0f "
                         "dB where about 0 is usual, and a convolver plays them so; {{job export}} and {{job "
                         "render}} turn them down",
                         gains.front_db, gains.loudest_db);
}

static void warn_of(const char *fault, const char *name)
{
    if (fault)
        WARN("%s%s%s", name ? name : "", name ? ": " : "", fault);
}

/* Takes over `text`, which is NULL where there is no fault. */
static void add(Screening *screening, bool grave, const char *brief, char *text)
{
    if (!text)
        return;
    screening->faults = memory_resize(screening->faults, screening->count + 1, sizeof(SetFault));
    screening->faults[screening->count++] = (SetFault){grave, brief, text};
}

/* Returns whether it has said what is wrong with the directions. `imbalance` gets the words for one ear's
 * gain. */
static bool screen_geometry(const HrirSet *set, Screening *screening, char **imbalance)
{
    const size_t before = screening->count;
    SCOPED(cue_set_free) CueSet cues = cue_set_of_sample(set, MOST_JUDGED);
    SCOPED(rig_layout_free)
    RigLayout layout = rig_layout_guess(&cues, !attributes_get(&set->attributes, "UpsampleMethod"));
    SCOPED(geometry_free) Geometry geometry = geometry_judge(&cues, &layout, (GeometryRequest){0});
    SCOPED(string_list_free) StringList mistakes = mistakes_of_direction(&geometry, &layout, NULL);
    screening->front_checked = geometry.has_opinion;
    add(screening, true, geometry_fault_brief(geometry.fault), geometry_fault_text(&geometry, &layout, NULL));
    add(screening, false, geometry_fault_brief(GEOMETRY_LOUDSPEAKER),
        mistake_of_loudspeaker(&geometry, &layout, NULL));
    const bool grave = !wiring_is_as_stated(&geometry.wiring, &layout) ||
                       fabs(geometry.seating.yaw_deg) > GRAVE_YAW_DEG || geometry.seating.gearing != 1;
    for (size_t i = 0; i < mistakes.count; i++)
        add(screening, grave, "its directions are not those that it states",
            string_format("by the sound, %s; the directions are left as the file states them",
                          mistakes.items[i]));
    add(screening, false, "one ear is later than the other", mistake_of_lag(&geometry));
    *imbalance = mistake_of_balance(&geometry);
    return screening->count > before;
}

static void screen_sides(const HrirSet *set, Screening *screening)
{
    const Sides sides = sides_of(set);
    screening->sides_checked = sides == SIDES_RIGHT;
    if (sides == SIDES_SWAPPED)
        add(screening, true, "left and right are swapped",
            string_copy(
                "sounds from the left are louder in the right ear, and the reverse. Either the microphones "
                "are swapped, or the azimuths run clockwise"));
    else if (sides == SIDES_UNSHADOWED)
        add(screening, true, "the head casts too little shadow",
            string_copy(
                "sounds from the side reach the ear that faces them first, but are often no louder there. "
                "A strong early reflection does that, so keep clear of desks and walls; so does a far higher "
                "gain for one ear"));
    else if (sides == SIDES_UNCLEAR)
        add(screening, true, "the ears do not tell left from right",
            string_copy(
                "sounds from the side are often no louder in the ear that faces them. Check that each ear "
                "has its own microphone, at equal gain, and that the directions are right"));
}

static char *broad_imbalance(const HrirSet *set)
{
    const double imbalance_db = ears_imbalance_db(set);
    if (!(fabs(imbalance_db) > IMBALANCE_DOUBTFUL_DB))
        return NULL;
    return string_format("the %s ear is %.1f dB louder for sounds midway between the ears",
                         imbalance_db > 0 ? "left" : "right", fabs(imbalance_db));
}

static void screen_sounding(const HrirSet *set, ScreenRequest request, Screening *screening)
{
    const char *geometry = attributes_get(&set->attributes, GEOMETRY_ATTRIBUTE);
    const bool believed = request.placed || (geometry && string_same(geometry, "stated"));
    OWNED char *imbalance = NULL;
    if (believed || !screen_geometry(set, screening, &imbalance))
        screen_sides(set, screening);
    if (!imbalance)
        imbalance = broad_imbalance(set);
    if (imbalance && !request.to_be_balanced)
        add(screening, false, "one ear is louder than the other",
            string_format("%s. Check the microphones' seating and gain; {{command export}} with {{option "
                          "balance}} evens them out",
                          imbalance));
}

Screening screen_set(const HrirSet *set, ScreenRequest request)
{
    const Silence silence = silence_of(set);
    Screening screening = {.has_silence = silence.count > 0};
    add(&screening, true, "it has silent responses", silence_fault(set, &silence, request.fate));
    add(&screening, true, "it has responses of inverted polarity", polarity_fault(set));
    SCOPED(hrir_set_free) HrirSet sounding = silence.count ? without_silence(set) : (HrirSet){0};
    if (!silence.dead[EAR_LEFT] && !silence.dead[EAR_RIGHT] && silence.count < set->count)
        screen_sounding(silence.count ? &sounding : set, request, &screening);
    return screening;
}

void screening_free(Screening *screening)
{
    for (size_t i = 0; i < screening->count; i++)
        free(screening->faults[i].text);
    free(screening->faults);
    *screening = (Screening){0};
}

void warn_of_screening(const HrirSet *set, const char *name, ScreenRequest request)
{
    SCOPED(screening_free) Screening screening = screen_set(set, request);
    for (size_t i = 0; i < screening.count; i++)
        warn_of(screening.faults[i].text, name);
}

void warn_of_gain(const HrirSet *set, const char *name)
{
    OWNED char *fault = gain_fault(set);
    warn_of(fault, name);
}
