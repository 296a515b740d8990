/* A hidden Markov model, whose state is the azimuth and the step that led there. Forward and backward passes
 * (Rabiner 1989) take turns with fitting the subject's size and colour to the path. */
#include "impulse/place/chair_path.h"

#include <stdlib.h>
#include <string.h>

#include "core/head/interaural.h"
#include "core/head/likeness.h"
#include "core/head/seating.h"
#include "core/memory.h"
#include "core/number.h"
#include "core/signal/phase.h"

enum { AZIMUTHS = 180, LONGEST_STEP = 24, STEPS = 2 * LONGEST_STEP + 1, PASSES = 4 };
enum { MOST_BEATS_APART = 8 }; /* after so many sweeps that were not heard, the chair may be anywhere */

#define STATE_DEG (360.0 / AZIMUTHS)
#define LEAD_S 0.0005
#define DIRECT_S 0.003 /* before the first echo of most rooms */

/* Neighbouring takes differ from the usual head alike, so their spectra are not so many witnesses. */
#define SPECTRUM_WEIGHT 0.7

/* From one step to the next, for a speed that wanders by 40% within a few seconds. */
#define STEP_CHANGE_DEG 1.2
#define STEP_CHANGE_SHARE 0.15
#define REVERSAL_ODDS 1e-3 /* the delays cannot tell passing the side from turning back there */
#define FACING_DEG 6.0     /* how well people face a loudspeaker */
#define NOT_FACING_ODDS 1e-3

#define SCALE_DEVIATION 0.1 /* this and the next of real heads against the usual one */
#define OFFSET_DEVIATION_S 30e-6
#define DELAY_DEVIATION_S 40e-6 /* twice a take's, since neighbours err alike */
#define MOVING_DEG 4.0          /* a step that leads to a direction of its own */

ChairTake chair_take(const Measurement *measurement, double time_s)
{
    const double rate_hz = measurement->response.rate_hz;
    const double first_s = fmin(measurement->onsets_s[0], measurement->onsets_s[1]) - LEAD_S;
    SCOPED(sound_free)
    Sound direct = sound_cut(&measurement->response, measurement->origin_frame + lround(first_s * rate_hz),
                             (size_t)((LEAD_S + DIRECT_S) * rate_hz));
    for (size_t ear = 0; ear < EARS; ear++)
        signal_fade(sound_channel(&direct, ear), direct.frames, (size_t)(LEAD_S / 2 * rate_hz),
                    direct.frames / 3);
    ChairTake take = {time_s, cues_of_pair(sound_channel(&direct, EAR_LEFT),
                                           sound_channel(&direct, EAR_RIGHT), direct.frames, rate_hz)};
    take.cues.itd_s = interaural_phase_delay_s(&direct);
    return take;
}

void chair_path_free(ChairPath *path)
{
    free(path->takes);
    *path = (ChairPath){0};
}

typedef struct {
    ChairPath *path;
    Direction ring[AZIMUTHS];
    Vector vectors[AZIMUTHS];
    Likeness likeness;
    Matrix expected; /* two rows for each azimuth */
    Matrix changes;  /* the odds of each step, a row, after each other */
    SeatingFit head;
    double colour[EARS * CUE_BANDS];
    Matrix odds; /* of each azimuth, for each take: first by its own sound, and then by all */
} Model;

static void model_free(Model *model)
{
    likeness_free(&model->likeness);
    matrix_free(&model->expected);
    matrix_free(&model->changes);
    matrix_free(&model->odds);
}

static void normalise(double *odds, size_t count)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += odds[i];
    for (size_t i = 0; i < count; i++)
        odds[i] = odds[i] / sum + 1e-100; /* nothing becomes impossible, or slow to multiply */
}

static double step_deg(size_t step)
{
    return STATE_DEG * ((double)step - LONGEST_STEP);
}

/* Student's t, whose tails let a chair start and stop. */
static Matrix step_changes(void)
{
    const Matrix changes = matrix_new(STEPS, STEPS);
    for (size_t to = 0; to < STEPS; to++)
        for (size_t from = 0; from < STEPS; from++) {
            const double deviation_deg =
                STEP_CHANGE_DEG + STEP_CHANGE_SHARE * (fabs(step_deg(from)) + fabs(step_deg(to))) / 2;
            const double change = (step_deg(to) - step_deg(from)) / deviation_deg;
            matrix_row(&changes, to)[from] = pow(1 + change * change / 4, -2.5) / deviation_deg *
                                             (step_deg(to) * step_deg(from) < 0 ? REVERSAL_ODDS : 1);
        }
    return changes;
}

static CueSet cues_of(const ChairPath *path)
{
    const CueSet set = {path->count, NEW(Direction, path->count), NEW(Cues, path->count)};
    for (size_t i = 0; i < path->count; i++) {
        set.directions[i] = (Direction){path->takes[i].azimuth_deg, path->elevation_deg};
        set.cues[i] = path->takes[i].cues;
    }
    return set;
}

static Model model_new(ChairPath *path)
{
    SCOPED(cue_set_free) CueSet set = cues_of(path);
    Model model = {path, .likeness = likeness_new(&set, WITH_PINNAE), .changes = step_changes(),
                   .head = {.best = SEATED_AS_STATED, .scale = 1}, .odds = matrix_new(path->count, AZIMUTHS)};
    for (size_t a = 0; a < AZIMUTHS; a++) {
        model.ring[a] = (Direction){STATE_DEG * (double)a, path->elevation_deg};
        model.vectors[a] = direction_vector(model.ring[a]);
    }
    model.expected = likeness_expected(&model.likeness, model.ring, AZIMUTHS);
    return model;
}

static void hear(const Model *model, size_t take, double spectrum_weight)
{
    const double *coloured = matrix_row(&model->likeness.heard, EARS * take);
    double heard[EARS * CUE_BANDS], *odds = matrix_row(&model->odds, take);
    for (size_t k = 0; k < EARS * model->likeness.bands; k++)
        heard[k] = coloured[k] - model->colour[k];
    for (size_t a = 0; a < AZIMUTHS; a++) {
        const double of_delay =
            seating_delay_cost(&model->head, model->vectors[a], model->path->takes[take].cues.itd_s) / 2;
        const double of_spectrum =
            likeness_take_cost(&model->likeness, heard, matrix_row(&model->expected, EARS * a));
        odds[a] = exp(-of_delay - spectrum_weight * of_spectrum);
    }
    normalise(odds, AZIMUTHS);
}

/* States are a matrix with a row for each step and a column for each azimuth. */
static void move_by_steps(const Matrix *states, int sense)
{
    for (size_t step = 0; step < STEPS; step++) {
        const size_t shift = (size_t)(AZIMUTHS + sense * ((int)step - LONGEST_STEP)) % AZIMUTHS;
        double before[AZIMUTHS], *row = matrix_row(states, step);
        memcpy(before, row, sizeof before);
        memcpy(row + shift, before, (AZIMUTHS - shift) * sizeof *row);
        memcpy(row, before + AZIMUTHS - shift, shift * sizeof *row);
    }
}

/* Between a take and the one before it: forwards for a `sense` of 1, and backwards for -1. The odds of a
 * change are the same both ways. */
static void pass_time(const Model *model, size_t take, int sense, Matrix *states)
{
    const ChairPath *path = model->path;
    const double beats = (path->takes[take].time_s - path->takes[take - 1].time_s) / path->period_s;
    for (long beat = lround(clamp(beats, 1, MOST_BEATS_APART)); beat > 0; beat--) {
        if (sense < 0)
            move_by_steps(states, sense);
        SCOPED(matrix_free) Matrix before = *states;
        *states = matrix_product(&model->changes, AS_IS, &before, AS_IS);
        if (sense > 0)
            move_by_steps(states, sense);
    }
}

static void weigh(const Matrix *states, const double *odds)
{
    for (size_t step = 0; step < STEPS; step++)
        for (size_t a = 0; a < AZIMUTHS; a++)
            matrix_row(states, step)[a] *= odds[a];
    normalise(states->values, (size_t)STEPS * AZIMUTHS);
}

static Matrix any_state(void)
{
    const Matrix states = matrix_new(STEPS, AZIMUTHS);
    for (size_t i = 0; i < (size_t)STEPS * AZIMUTHS; i++)
        states.values[i] = 1;
    return states;
}

static Matrix first_states(void)
{
    double odds[AZIMUTHS];
    for (size_t a = 0; a < AZIMUTHS; a++)
        odds[a] = exp(-pow(wrap_180(STATE_DEG * (double)a) / FACING_DEG, 2) / 2) + NOT_FACING_ODDS;
    const Matrix states = any_state();
    weigh(&states, odds);
    return states;
}

static void join_takes(const Model *model)
{
    const size_t count = model->path->count, size = (size_t)STEPS * AZIMUTHS;
    SCOPED(matrix_free) Matrix by_earlier = matrix_new(count, size);
    SCOPED(matrix_free) Matrix forward = first_states();
    SCOPED(matrix_free) Matrix backward = any_state();
    for (size_t i = 0; i < count; i++) {
        if (i)
            pass_time(model, i, 1, &forward);
        weigh(&forward, matrix_row(&model->odds, i));
        memcpy(matrix_row(&by_earlier, i), forward.values, size * sizeof(double));
    }
    for (size_t i = count; i-- > 0;) {
        double joined[AZIMUTHS] = {0};
        for (size_t step = 0; step < STEPS; step++)
            for (size_t a = 0; a < AZIMUTHS; a++)
                joined[a] += matrix_row(&by_earlier, i)[step * AZIMUTHS + a] * matrix_row(&backward, step)[a];
        weigh(&backward, matrix_row(&model->odds, i));
        if (i)
            pass_time(model, i, -1, &backward);
        normalise(joined, AZIMUTHS);
        memcpy(matrix_row(&model->odds, i), joined, sizeof joined);
    }
}

/* The mean about the likeliest azimuth. */
static void read_azimuths(const Model *model)
{
    ChairTake *takes = model->path->takes;
    for (size_t i = 0; i < model->path->count; i++) {
        const double *odds = matrix_row(&model->odds, i);
        const double likeliest_deg = model->ring[peak_index(odds, AZIMUTHS)].azimuth_deg;
        const double last_deg = i ? takes[i - 1].azimuth_deg : 0;
        double near = 0, off_deg = 0, squares = 0;
        for (size_t a = 0; a < AZIMUTHS; a++) {
            const double away_deg = wrap_180(model->ring[a].azimuth_deg - likeliest_deg);
            const double share = fabs(away_deg) < 30 ? odds[a] : 0;
            near += share;
            off_deg += share * away_deg;
            squares += odds[a] * away_deg * away_deg;
        }
        takes[i].azimuth_deg = last_deg + wrap_180(likeliest_deg + off_deg / near - last_deg);
        takes[i].doubt_deg = sqrt(fmax(squares - off_deg * off_deg, 0));
    }
}

/* A long rest says no more than one take. */
static double weight_of(const ChairPath *path, size_t take)
{
    const double step_deg =
        take ? path->takes[take].azimuth_deg - path->takes[take - 1].azimuth_deg : MOVING_DEG;
    return fmin(pow(step_deg / MOVING_DEG, 2), 1);
}

static void fit_colour(Model *model)
{
    const size_t width = EARS * model->likeness.bands;
    const Matrix pairs = {AZIMUTHS, width, model->expected.values};
    SCOPED(matrix_free) Matrix expected = matrix_product(&model->odds, AS_IS, &pairs, AS_IS);
    double sums[EARS * CUE_BANDS] = {0}, weights = 0;
    for (size_t i = 0; i < model->path->count; i++) {
        const double weight = weight_of(model->path, i),
                     *heard = matrix_row(&model->likeness.heard, EARS * i);
        weights += weight;
        for (size_t k = 0; k < width; k++)
            sums[k] += weight * (heard[k] - matrix_row(&expected, i)[k]);
    }
    for (size_t k = 0; k < width; k++)
        model->colour[k] = sums[k] / weights;
}

/* One step of a robust fit of the scale and the offset, which are held near the usual head's. */
static void fit_delays(Model *model)
{
    ChairPath *path = model->path;
    OWNED double *misses_s = NEW(double, path->count);
    size_t moving = 0;
    const double scale_hold = pow(DELAY_DEVIATION_S / SCALE_DEVIATION, 2);
    double cross = scale_hold, squares = scale_hold, left_s = 0;
    double weights = pow(DELAY_DEVIATION_S / OFFSET_DEVIATION_S, 2);
    for (size_t i = 0; i < path->count; i++) {
        const Direction direction = {path->takes[i].azimuth_deg, path->elevation_deg};
        const double usual_s = usual_itd_s(direction_vector(direction)), heard_s = path->takes[i].cues.itd_s;
        const double miss_s = fabs(heard_s - model->head.scale * usual_s - model->head.offset_s);
        const double weight = weight_of(path, i) / (1 + pow(miss_s / (2 * DELAY_DEVIATION_S), 2));
        cross += weight * usual_s * (heard_s - model->head.offset_s);
        squares += weight * usual_s * usual_s;
        left_s += weight * (heard_s - model->head.scale * usual_s);
        weights += weight;
        if (weight_of(path, i) > 0.25)
            misses_s[moving++] = miss_s;
    }
    model->head.scale = cross / squares;
    model->head.offset_s = left_s / weights;
    path->miss_s = median(misses_s, moving);
}

static double cost_of(const ChairPath *path, Pinnae pinnae)
{
    SCOPED(cue_set_free) CueSet set = cues_of(path);
    SCOPED(likeness_free) Likeness likeness = likeness_new(&set, pinnae);
    return likeness_cost(&likeness, set.directions, NULL);
}

/* The colour is not known at first, so the delays begin alone. */
void chair_path_solve(ChairPath *path)
{
    SCOPED(model_free) Model model = model_new(path);
    for (int pass = 0; pass < PASSES; pass++) {
        for (size_t i = 0; i < path->count; i++)
            hear(&model, i, pass ? SPECTRUM_WEIGHT : 0);
        join_takes(&model);
        read_azimuths(&model);
        fit_colour(&model);
        fit_delays(&model);
    }
    path->pinna_gain = cost_of(path, WITHOUT_PINNAE) - cost_of(path, WITH_PINNAE);
}
