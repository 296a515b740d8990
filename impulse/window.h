/* The time window that keeps a loudspeaker's direct sound and shuts out the room. */
#pragma once

#include "core/error.h"

/* Before each arrival lie the window's lead, and before that a stretch in which the noise is measured. */
#define WINDOW_LEAD_S 0.002
#define NOISE_ZONE_S 0.01

#define WINDOW_SHORTEST_S 0.0005 /* the pinna's echoes take that long */

/* All times in this file are from the arrival. */
typedef struct {
    double given_s;    /* by the user; NAN leaves the choice to us */
    double response_s; /* the length of the finished responses */
    double clean_s;    /* until the next of overlapping sweeps; INFINITY where they play in turn */
} WindowRequest;

typedef struct {
    double first_s;      /* NAN where none is known */
    double first_high_s; /* the first that matters at high frequencies; NAN likewise */
    bool from_reference; /* or else from the takes, where the head hides the weak ones */
    bool strong;         /* one within about a millisecond is nearly as loud as the direct sound */
} Reflections;

typedef enum { WINDOW_LOWS, WINDOW_MIDS, WINDOW_HIGHS, WINDOW_BANDS } WindowBand;

/* Takes and their reference are cut alike and then divided. A reflection that comes before the cut is shut
 * out of the quotient, where the loudspeaker's own ringing no longer needs room. */
typedef struct {
    double cut_s;
    double ends_s[WINDOW_BANDS]; /* all are `cut_s` where the cut is enough */
    double reflection_s;         /* the first; NAN where none is known */
} Window;

/* The length that no reflection has cut short. Overlapping sweeps must leave that much room. */
double window_longest_s(const WindowRequest *request);

/* Refuses a given window that reaches into the next sweep. */
bool window_check(const WindowRequest *request, Error *error);

/* `divided` says that the reference will be divided out. */
Window window_choose(const WindowRequest *request, Reflections reflections, bool divided);

/* For an ear that is reached `later_s` after the other. A window too short for both counts from each ear's
 * own arrival, which also suits a desk's echo, since that comes from the same side. */
Window window_of_ear(const Window *window, double later_s);

/* Warns of a given window that takes in the reflection, and of a chosen one that is too short. */
void window_warn(const WindowRequest *request, const Window *window, const char *loudspeaker);

static inline bool window_has_bands(const Window *window)
{
    return window->ends_s[WINDOW_MIDS] < window->cut_s;
}

double window_cut_gain(const Window *window, double time_s);
double window_band_gain(const Window *window, WindowBand band, double time_s);

/* How much of a frequency belongs to that band. The rest belongs to the mids. */
double window_lows_share(double hz);
double window_highs_share(double hz);
