#include "impulse/window.h"

#include "core/notice.h"
#include "core/number.h"

#define USUAL_S 0.007
#define BOTH_EARS_S 0.0012   /* the least that holds the far ear's sound too */
#define PULSE_LEAD_S 0.00015 /* by which an echo begins before its peak */
#define BLURRING_S 0.0014
#define CUT_MARGIN_S 0.0006 /* a reflection too reaches the near ear early */

/* Where the head is small against the wave, it hears a reflection as the reference did, and the division has
 * taken that out. Where it is large, loudspeakers send little to the walls, and the pinna rings. */
#define LOWS_S 0.005
#define HIGHS_S 0.0045

double window_longest_s(const WindowRequest *request)
{
    if (isnan(request->given_s))
        return clamp(request->response_s, USUAL_S, 0.05);
    return request->given_s < BOTH_EARS_S ? USUAL_S : request->given_s;
}

bool window_check(const WindowRequest *request, Error *error)
{
    if (request->given_s > request->clean_s + 1e-6)
        return REFUSE(
            error, "a window of %g ms reaches into the next of the overlapping sweeps; give at most %.1f ms",
            1000 * request->given_s, floor(1e4 * request->clean_s) / 10);
    return true;
}

static Window plain_window(double cut_s, double reflection_s)
{
    return (Window){cut_s, {cut_s, cut_s, cut_s}, reflection_s};
}

/* The shorter a window is, the more of the head each part of its margin would cost. Only a strong echo does
 * more harm than a window that is too short for both ears. */
static double end_before_s(double reflection_s, bool strong)
{
    if (strong && reflection_s < BOTH_EARS_S)
        return fmax(reflection_s - PULSE_LEAD_S, WINDOW_SHORTEST_S);
    return fmax(0.93 * reflection_s, BOTH_EARS_S);
}

Window window_choose(const WindowRequest *request, Reflections reflections, bool divided)
{
    if (request->given_s < BOTH_EARS_S) /* each ear needs its own end, which only the bands can have */
        return (Window){fmin(USUAL_S, request->clean_s),
                        {request->given_s, request->given_s, request->given_s},
                        reflections.first_s};
    if (!isnan(request->given_s))
        return plain_window(request->given_s, reflections.first_s);
    /* Only a reference can show that a longer window is free of the room. */
    const double longest_s =
        fmin(reflections.from_reference ? window_longest_s(request) : USUAL_S, request->clean_s);
    const double free_s = fmin(longest_s, reflections.first_s - CUT_MARGIN_S);
    if (free_s >= fmin(longest_s, USUAL_S - CUT_MARGIN_S))
        return plain_window(free_s, reflections.first_s);

    const double cut_s = fmin(longest_s, USUAL_S),
                 mids_s = fmin(end_before_s(reflections.first_s, reflections.strong), cut_s);
    const double lows_s = divided ? LOWS_S : mids_s;
    const double highs_s = isnan(reflections.first_high_s)
                               ? HIGHS_S
                               : fmin(HIGHS_S, end_before_s(reflections.first_high_s, reflections.strong));
    return (Window){
        cut_s, {clamp(lows_s, mids_s, cut_s), mids_s, clamp(highs_s, mids_s, cut_s)}, reflections.first_s};
}

Window window_of_ear(const Window *window, double later_s)
{
    Window own = *window;
    for (WindowBand band = 0; band < WINDOW_BANDS; band++)
        if (own.ends_s[band] < BOTH_EARS_S)
            own.ends_s[band] = fmin(own.ends_s[band] + later_s, own.cut_s);
    return own;
}

void window_warn(const WindowRequest *request, const Window *window, const char *loudspeaker)
{
    const double end_s = window->ends_s[WINDOW_MIDS];
    if (request->given_s > window->reflection_s)
        WARN("the window of %g ms takes in the room's first reflection, at %.1f ms for loudspeaker '%s'; "
             "shorten it",
             1000 * end_s, 1000 * window->reflection_s, loudspeaker);
    else if (end_s < BOTH_EARS_S && window->reflection_s < BOTH_EARS_S)
        WARN("the room's first reflection comes after only %.1f ms for loudspeaker '%s', too soon to be cut "
             "off "
             "cleanly: the window of %.1f ms blurs the HRTF, and an echo from the side stays in the far ear "
             "and "
             "falsifies the level differences. Move the loudspeaker or the subject away from the desk or "
             "wall, or "
             "damp it, and measure again",
             1000 * window->reflection_s, loudspeaker, 1000 * end_s);
    else if (isnan(request->given_s) && end_s < BLURRING_S)
        WARN("the room's first reflection, at %.1f ms, leaves a window of only %.1f ms for loudspeaker '%s', "
             "which blurs the HRTF below 1 kHz; damp the nearest surface",
             1000 * window->reflection_s, 1000 * end_s, loudspeaker);
}

static double faded(double end_s, double fade_s, double time_s)
{
    return smooth_step((time_s + WINDOW_LEAD_S) / (0.35 * WINDOW_LEAD_S)) *
           smooth_step((end_s - time_s) / fade_s);
}

double window_cut_gain(const Window *window, double time_s)
{
    return faded(window->cut_s, fmin(0.3 * window->cut_s, 0.002), time_s);
}

double window_band_gain(const Window *window, WindowBand band, double time_s)
{
    const double end_s = window->ends_s[band], mids_s = window->ends_s[WINDOW_MIDS];
    if (!window_has_bands(window))
        return window_cut_gain(window, time_s);
    return faded(end_s, 0.2 * mids_s + 0.4 * (end_s - mids_s), time_s);
}

double window_lows_share(double hz)
{
    return smooth_step((700 - hz) / 450);
}

double window_highs_share(double hz)
{
    return smooth_step((hz - 3000) / 2000);
}
