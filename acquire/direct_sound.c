#include "acquire/direct_sound.h"

#include "core/memory.h"
#include "core/number.h"
#include "core/signal/match.h"
#include "core/signal/phase.h"

#define LEAD_S 0.001
#define LENGTH_S 0.004

enum { FIRST_HIGH_BAND = 14 }; /* 3.5 kHz */

/* A turn of 5° changes an ear's mids or highs by up to 2.7 dB for a source in front, and the shape of its
 * highs by up to 4 dB (12 SONICOM heads). An ear in the shadow changes twice as much (KU 100). */
#define STILL_LEVEL_DB 2.0
#define STILL_SHAPE_DB 4.0
#define DB_PER_DEG 0.25

#define ITD_PER_DEG_S 9e-6 /* in front, where it is most */
#define STILL_TURN_DEG 8.0 /* the steps in which a listener hears a source move are a few degrees */

static Sound faded(Sound direct)
{
    for (size_t ear = 0; ear < EARS; ear++)
        signal_fade(sound_channel(&direct, ear), direct.frames, direct.frames / 8, direct.frames / 3);
    return direct;
}

static Sound direct_of(const Measurement *measurement)
{
    const double rate_hz = measurement->response.rate_hz;
    const long first =
        measurement->origin_frame + lround((measurement->quality.arrival_s - LEAD_S) * rate_hz);
    return faded(sound_cut(&measurement->response, first, (size_t)(LENGTH_S * rate_hz)));
}

static Cues cues_of(const Sound *direct)
{
    return cues_of_pair(sound_channel(direct, EAR_LEFT), sound_channel(direct, EAR_RIGHT), direct->frames,
                        direct->rate_hz);
}

Cues direct_cues(const Measurement *measurement)
{
    SCOPED(sound_free) Sound direct = direct_of(measurement);
    return cues_of(&direct);
}

Cues reference_cues(const Source *source, double rate_hz)
{
    const SourceReference *reference = &source->reference;
    const long first = (long)reference->origin_frame + lround((source->delay_s - LEAD_S) * rate_hz);
    SCOPED(sound_free) Sound direct = sound_new(EARS, (size_t)(LENGTH_S * rate_hz), rate_hz);
    for (size_t ear = 0; ear < EARS; ear++)
        for (long i = first < 0 ? -first : 0; i < (long)direct.frames && first + i < (long)reference->frames;
             i++)
            sound_channel(&direct, ear)[i] = reference->responses[ear][first + i];
    direct = faded(direct);
    return cues_of(&direct);
}

typedef struct {
    double level_db; /* of the mids or of the highs, whichever has changed more */
    double shape_db; /* the root mean square over the highs, which shows notches that have moved */
} EarChange;

static EarChange ear_change(const double *before_db, const double *after_db, size_t bands)
{
    const size_t mids = min_size(bands, FIRST_HIGH_BAND), highs = bands - mids;
    double mids_db = 0, highs_db = 0, squares = 0;
    for (size_t band = 0; band < mids; band++)
        mids_db += (after_db[band] - before_db[band]) / (double)mids;
    for (size_t band = mids; band < bands; band++) {
        highs_db += (after_db[band] - before_db[band]) / (double)highs;
        squares += pow(after_db[band] - before_db[band], 2) / (double)highs;
    }
    return (EarChange){fmax(fabs(mids_db), fabs(highs_db)), sqrt(squares)};
}

static double later_s(const Sound *before, const Sound *after, size_t ear)
{
    const Sound first = {1, before->frames, before->rate_hz, sound_channel(before, ear)};
    const Sound second = {1, after->frames, after->rate_hz, sound_channel(after, ear)};
    return sound_match(&first, &second).lag_frames / before->rate_hz;
}

/* Makes the cues of a take as they would be from the other take's loudspeaker. */
static void exchange_loudspeaker(const Measurement *own, const Measurement *other, size_t bands, Cues *cues)
{
    const Cues from = reference_cues(own->source, own->response.rate_hz),
               to = reference_cues(other->source, own->response.rate_hz);
    for (size_t band = 0; band < bands; band++)
        for (size_t ear = 0; ear < EARS; ear++)
            cues->levels_db[ear][band] += to.levels_db[ear][band] - from.levels_db[ear][band];
}

Change change_between(const Measurement *before, const Measurement *after, double moved_deg)
{
    SCOPED(sound_free) Sound first = direct_of(before);
    SCOPED(sound_free) Sound second = direct_of(after);
    Cues cues[] = {cues_of(&first), cues_of(&second)};
    const size_t bands = cue_set_bands(&(CueSet){1, .cues = cues});
    if (before->source != after->source && source_has_reference(before->source))
        exchange_loudspeaker(after, before, bands, &cues[1]);

    /* Either estimate can jump at an ear in the shadow, so the smaller counts. */
    const double by_onsets_s = cues[1].itd_s - cues[0].itd_s;
    const double by_match_s = later_s(&first, &second, EAR_LEFT) - later_s(&first, &second, EAR_RIGHT);
    Change change = {.turned_deg =
                         (fabs(by_onsets_s) < fabs(by_match_s) ? by_onsets_s : by_match_s) / ITD_PER_DEG_S};

    const double turn_db = DB_PER_DEG * fmax(fabs(change.turned_deg), moved_deg);
    const double left = direction_vector(before->direction).y;
    double over[EARS]; /* 1 is as much as a good session changes */
    for (size_t ear = 0; ear < EARS; ear++) {
        const EarChange heard = ear_change(cues[0].levels_db[ear], cues[1].levels_db[ear], bands);
        const double shadow = 1 + fmax(ear == EAR_LEFT ? -left : left, 0);
        over[ear] =
            fmax(heard.level_db / (STILL_LEVEL_DB + turn_db), heard.shape_db / (STILL_SHAPE_DB + turn_db)) /
            shadow;
        change.ear_db = fmax(change.ear_db, fmax(heard.level_db, heard.shape_db));
    }
    /* A microphone that has moved changes the delay too, but leaves the other ear as it was. */
    const double more = fmax(over[EAR_LEFT], over[EAR_RIGHT]), less = fmin(over[EAR_LEFT], over[EAR_RIGHT]);
    const bool turned = fabs(change.turned_deg) > STILL_TURN_DEG + moved_deg;
    if (more > 1 && less < (turned ? 0.1 : fmin(more / 2, 1)))
        change.kind = over[EAR_LEFT] > over[EAR_RIGHT] ? CHANGE_LEFT : CHANGE_RIGHT;
    else
        change.kind = turned ? CHANGE_HEAD : more > 1 ? CHANGE_BOTH : CHANGE_NONE;
    return change;
}

static const struct {
    const char *brief, *cure;
} kinds[] = {
    [CHANGE_NONE] = {"nothing has changed", ""},
    [CHANGE_LEFT] = {"the left microphone has slipped", "seat it again, tape its cable, and check its gain"},
    [CHANGE_RIGHT] = {"the right microphone has slipped",
                      "seat it again, tape its cable, and check its gain"},
    [CHANGE_BOTH] = {"the sound in both ears has changed",
                     "check both microphones, the gains, and that the head is level"},
    [CHANGE_HEAD] = {"the head has moved",
                     "give the subject a mark to look at or a headrest, and check that any turntable returns "
                     "to its own mark"},
};

const char *change_brief(Change change)
{
    return kinds[change.kind].brief;
}

const char *change_cure(Change change)
{
    return kinds[change.kind].cure;
}

char *change_text(Change change)
{
    if (change.kind == CHANGE_HEAD)
        return string_format("shows the head turned by %.0f° or more to its %s", fabs(change.turned_deg),
                             change.turned_deg > 0 ? "left" : "right");
    return string_format("differs by %.0f dB in %s", change.ear_db,
                         change.kind == CHANGE_LEFT    ? "the left ear"
                         : change.kind == CHANGE_RIGHT ? "the right ear"
                                                       : "the ears");
}
