#include "core/head/delays.h"

#include "core/head/usual_head.h"
#include "core/hrir_set.h"
#include "core/minimise.h"
#include "core/number.h"

#define USUAL_MISS_S 30e-6

double head_arrival_s(const Head *head, size_t ear, Direction source)
{
    const double cosine = vector_dot(direction_vector(head->ears[ear]), direction_vector(source));
    const double path = cosine > 0 ? -cosine : asin(fmin(-cosine, 1));
    return path * head->radius_m / SPEED_OF_SOUND_M_S;
}

Matrix ear_delays(const Head *head, const Direction *directions, size_t count)
{
    const Vector ears[EARS] = {direction_vector(head->ears[EAR_LEFT]),
                               direction_vector(head->ears[EAR_RIGHT])};
    Matrix delays = matrix_new(count, EARS);
    for (size_t i = 0; i < count; i++)
        for (size_t ear = 0; ear < EARS; ear++)
            matrix_row(&delays, i)[ear] =
                -head->radius_m / SPEED_OF_SOUND_M_S * vector_dot(ears[ear], direction_vector(directions[i]));
    return delays;
}

typedef struct {
    const Direction *directions;
    const double *itds_s;
    size_t count;
} Delays;

/* `x` is the radius, the yaw and the roll, each from the nominal head in steps of its spread among people. */
static Head head_of(const double *x)
{
    const double yaw_deg = clamp(4 * x[1], -30, 30), roll_deg = clamp(4 * x[2], -30, 30);
    return (Head){clamp(NOMINAL_HEAD.radius_m + 0.02 * x[0], 0.04, 0.15),
                  {{90 + yaw_deg, roll_deg}, {270 + yaw_deg, -roll_deg}}};
}

static double misfit(unsigned count, const double *x, double *gradient __attribute__((unused)), void *context)
{
    const Delays *delays = context;
    const Head head = head_of(x);
    double cost = energy(x, count) / 2;
    for (size_t i = 0; i < delays->count; i++) {
        const Direction source = delays->directions[i];
        const double itd_s = head_arrival_s(&head, 0, source) - head_arrival_s(&head, 1, source);
        cost += hypot(1, (delays->itds_s[i] - itd_s) / USUAL_MISS_S);
    }
    return cost;
}

Head head_fit_delays(const Direction *directions, const double *itds_s, size_t count)
{
    double x[3] = {0};
    minimise_by_simplex(misfit, &(Delays){directions, itds_s, count}, x, 3, 0.5, 1e-3);
    return head_of(x);
}

enum { OFFSET = USUAL_DELAY_TERMS, EARS_YAW, EARS_ROLL };

/* Real ears lie a little askew, too. */
double smooth_itd_s(const double x[SMOOTH_ITD_TERMS], Vector source)
{
    static const double spreads_us[USUAL_DELAY_TERMS] = {80, 80, 40, 40};
    double terms[USUAL_DELAY_TERMS], departure_us = 20 * x[OFFSET];
    source.y += radians(3) * (x[EARS_YAW] * source.x + x[EARS_ROLL] * source.z);
    usual_delay_terms(source, terms);
    for (size_t k = 0; k < USUAL_DELAY_TERMS; k++)
        departure_us += spreads_us[k] * x[k] * terms[k];
    return usual_itd_s(source) + 1e-6 * departure_us;
}
