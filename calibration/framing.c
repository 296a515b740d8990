#include "calibration/framing.h"

#include <stdlib.h>

#include "acquire/extract.h"
#include "acquire/timing.h"
#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"

#define SLACK_S 0.006
#define EARLIER_EAR_LEAD_S 0.00015 /* over the centre, on average */
#define REFLECTION_MARGIN_S 0.0006 /* a reflection too reaches the near ear early */
#define SHORTEST_WINDOW_S 0.0015

static bool has_overlap(const Session *session)
{
    for (size_t i = 0; i < session->take_count; i++)
        if (session->takes[i].shot_count > 1)
            return true;
    return false;
}

static bool choose_window(const Judge *judge, double *window_s, Error *error)
{
    const Session *session = judge->session;
    const double reflection_s = judge->reference ? reference_reflection_s(judge->reference) : NAN;
    const double clean_s = has_overlap(session) ? session->timing.clean_s : INFINITY;
    *window_s = session->config.processing.window_s;
    if (*window_s > clean_s + 1e-6)
        return REFUSE(
            error, "a window of %g ms reaches into the next of the overlapping sweeps; give at most %.1f ms",
            1000 * *window_s, floor(1e4 * clean_s) / 10);
    if (*window_s > reflection_s)
        WARN("the window of %g ms takes in the room's first reflection, at %.1f ms; shorten it",
             1000 * *window_s, 1000 * reflection_s);
    if (!isnan(*window_s))
        return true;
    /* Only a reference can show that a longer window is free of the room. */
    *window_s = fmin(judge->reference ? config_window_s(&session->config) : 0.007, clean_s);
    *window_s = fmax(fmin(*window_s, reflection_s - REFLECTION_MARGIN_S), SHORTEST_WINDOW_S);
    if (*window_s < 0.003)
        WARN("the room's first reflection, at %.1f ms, leaves a window of only %.1f ms, which blurs the HRTF "
             "below 1 kHz; "
             "damp the nearest surface",
             1000 * reflection_s, 1000 * *window_s);
    return true;
}

/* The median by which one loudspeaker's takes come later than expected. */
static double own_lateness_s(const Judge *judge, size_t loudspeaker, double fallback_s)
{
    const Session *session = judge->session;
    OWNED double *values = NEW(double, session->route.count);
    size_t count = 0;
    for (size_t i = 0; i < session->route.count; i++)
        if (session->progress[i].good && session->route.targets[i].loudspeaker == loudspeaker)
            values[count++] =
                session->progress[i].good->arrival_s - judge_expected_delay_s(judge, loudspeaker);
    return count ? median(values, count) : fallback_s;
}

bool framing_choose(const Judge *judge, Framing *framing, Error *error)
{
    const Config *config = &judge->session->config;
    const double rate_hz = framing->rate_hz = config->audio.rate_hz, common_s = judge_common_delay_s(judge);
    if (!choose_window(judge, &framing->window_s, error))
        return false;
    framing->pad = (size_t)((WINDOW_LEAD_S + SLACK_S) * rate_hz);
    framing->size = fft_size((size_t)(fmax(3 * framing->window_s, 0.06) * rate_hz));
    framing->placements = NEW(Placement, config->table.count);

    /* With a loopback in both, the subject and the reference share a clock, and so get the very same window.
     */
    const bool one_clock = judge->reference && judge->reference->has_loopback && config_has_loopback(config);
    const long offset =
        one_clock && fabs(common_s) < 0.0006 ? 0 : lround((common_s + EARLIER_EAR_LEAD_S) * rate_hz);
    for (size_t i = 0; i < config->table.count; i++) {
        const long start = lround(judge_expected_delay_s(judge, i) * rate_hz) - (long)framing->pad;
        const double own_s =
            judge->reference ? 0 : clamp(own_lateness_s(judge, i, common_s) - common_s, -SLACK_S, SLACK_S);
        framing->placements[i] = (Placement){
            .first = (long)response_origin_frame(rate_hz) + start + offset,
            .centre = (long)framing->pad + (fabs(own_s) > 0.0005 ? lround(own_s * rate_hz) : 0),
            .reference = judge->reference ? (long)judge->reference->origin_frame + start : 0,
        };
    }
    return true;
}

void framing_free(Framing *framing)
{
    free(framing->placements);
    *framing = (Framing){0};
}

void framing_spectrum(const Framing *framing, const double *response, size_t frames, long first, long centre,
                      Complex *spectrum)
{
    const double lead = WINDOW_LEAD_S * framing->rate_hz, after = framing->window_s * framing->rate_hz;
    const double fade = fmin(0.3 * after, 0.002 * framing->rate_hz);
    const size_t length = min_size((size_t)((double)centre + after) + 1, framing->size);
    OWNED double *stretch = NEW(double, length);
    for (size_t i = 0; i < length; i++) {
        const long at = first + (long)i;
        const double time = (double)i - (double)centre;
        if (at >= 0 && at < (long)frames)
            stretch[i] = response[at] * smooth_step((time + lead) / (0.35 * lead)) *
                         smooth_step((after - time) / fade);
    }
    fft_forward(stretch, length, framing->size, spectrum);
}
