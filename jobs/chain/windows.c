#include "jobs/chain/windows.h"

#include "core/memory.h"
#include "core/number.h"
#include "impulse/reflections.h"

#define SHOWN_BEFORE_S 0.001
#define LEAST_SHOWN_S 0.015

static WindowRequest request_of(const Session *session)
{
    WindowRequest request = config_window(&session->config);
    for (size_t i = 0; i < session->log.take_count; i++)
        if (session->log.takes[i].measurement_count > 1)
            request.clean_s = session->sweeps.spacing.clean_s;
    return request;
}

static void show_decay(const Echogram *echogram, const Window *window, const char *name, ReportDecays *decays)
{
    if (decays->count == MOST_DECAYS) {
        decays->left_out++;
        return;
    }
    const double span_s =
        SHOWN_BEFORE_S + fmin(fmax(LEAST_SHOWN_S, 1.3 * window->cut_s), echogram_end_s(echogram));
    ReportDecay *decay = &decays->items[decays->count++];
    *decay = (ReportDecay){name,
                           echogram->take_count,
                           -SHOWN_BEFORE_S,
                           span_s / DECAY_POINTS,
                           .reflection_s = window->reflection_s,
                           .lows_end_s = window->ends_s[WINDOW_LOWS],
                           .mids_end_s = window->ends_s[WINDOW_MIDS],
                           .highs_end_s = window->ends_s[WINDOW_HIGHS]};
    for (size_t i = 0; i < DECAY_POINTS; i++) {
        const double from_s = decay->first_s + ((double)i - 0.5) * decay->step_s;
        decay->mids_db[i] = echogram_peak_db(echogram, ECHO_MIDS, from_s, from_s + decay->step_s);
        decay->highs_db[i] = echogram_peak_db(echogram, ECHO_HIGHS, from_s, from_s + decay->step_s);
    }
}

bool windows_choose(const TakeReader *reader, const Measurements *good, bool divided, ReportDecays *decays,
                    Error *error)
{
    const Config *config = &reader->session->config;
    const WindowRequest request = request_of(reader->session);
    if (!window_check(&request, error))
        return false;
    *decays = (ReportDecays){.items = NEW(ReportDecay, min_size(config->table.count, MOST_DECAYS))};
    size_t worst = 0;
    for (size_t i = 0; i < config->table.count; i++) {
        Source *source = &reader->sources[i];
        SCOPED(echogram_free)
        Echogram echogram =
            source_has_reference(source)
                ? echogram_of_reference(&source->reference, source->delay_s, config->audio.rate_hz)
                : echogram_of_takes(good, source);
        source->window = window_choose(&request, reflections_find(&echogram), divided);
        if (echogram.power.frames)
            show_decay(&echogram, &source->window, config->table.rows[i].name, decays);
        if (source->window.reflection_s < fmin(reader->sources[worst].window.reflection_s, INFINITY))
            worst = i;
    }
    window_warn(&request, &reader->sources[worst].window, config->table.rows[worst].name);
    return true;
}
