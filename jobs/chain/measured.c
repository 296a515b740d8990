#include "jobs/chain/measured.h"

#include "acquire/closing.h"
#include "calibration/apply/stretch.h"
#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"
#include "core/parallel.h"
#include "core/signal/resample.h"
#include "impulse/turning.h"
#include "jobs/chain/chair.h"
#include "jobs/chain/geometry.h"
#include "jobs/chain/place.h"
#include "jobs/chain/provenance.h"
#include "jobs/chain/raw.h"
#include "jobs/chain/windows.h"
#include "process/equalise.h"

typedef struct {
    const TakeReader *reader;
    Measurement *of_target;
} Loading;

static void load_take(void *context, size_t index)
{
    const Loading *loading = context;
    const Session *session = loading->reader->session;
    const Take *take = &session->log.takes[index];
    const WindowRequest window = config_window(&session->config);
    SCOPED(measurements_free) Measurements found = {0};
    Error error;
    for (size_t i = 0; i < take->measurement_count; i++) {
        const size_t target = take->measurements[i].target;
        if (session->log.progress[target].good != &take->measurements[i])
            continue;
        if (!found.count && !take_load_measurements(loading->reader, take, &found, &error)) {
            WARN("take %zu is left out: %s", take->number, error.message);
            return;
        }
        measurement_trim(&found.items[i], STRETCH_REACH_S, window_longest_s(&window) + STRETCH_REACH_S);
        loading->of_target[target] = found.items[i];
        found.items[i] = (Measurement){0};
    }
}

/* In the order of the plan. */
static Measurements deconvolve_good_takes(TakeReader *reader, DeconvolvedTakes *deconvolved, TakeLog *log)
{
    Measurements good = {0, NEW(Measurement, log->target_count)};
    if (deconvolved) {
        reader->deconvolved = *deconvolved;
        *deconvolved = (DeconvolvedTakes){0};
    }
    parallel_for("Deconvolving", log->take_count, load_take, &(Loading){reader, good.items});
    deconvolved_takes_free(&reader->deconvolved);
    for (size_t target = 0; target < log->target_count; target++)
        if (good.items[target].source)
            good.items[good.count++] = good.items[target];
        else
            take_log_discard(log, target, FAULT_DAMAGED);
    return good;
}

static double median_distance_m(const Loudspeakers *table)
{
    OWNED double *distances_m = NEW(double, table->count);
    for (size_t i = 0; i < table->count; i++)
        distances_m[i] = loudspeaker_distance_m(&table->rows[i]);
    return median(distances_m, table->count);
}

static AppliedSettings settings_of(const Config *config, const Reference *reference)
{
    const ProcessingConfig *choices = &config->processing;
    const bool divided = reference && choices->equalisation != EQUALISE_NONE;
    return (AppliedSettings){
        .band = config_band(config),
        .divided = divided,
        .minimum_phase = choices->minimum_phase,
        .distance_corrected = !divided && choices->distance_correction,
        .distance_m = median_distance_m(&config->table),
        .speed_of_sound_m_s = config_speed_of_sound_m_s(config),
        .corrections = config->microphones.corrections,
        .low_hz = choices->low_extension ? fmax(choices->low_frequency_hz, 1.2 * config->sweep.start_hz) : 0,
    };
}

static bool shape(const Config *config, bool faulty, HrirSet *set, Error *error)
{
    if (config->processing.equalisation == EQUALISE_DIFFUSE_FIELD)
        equalise_diffuse_field(set);
    if (config->output.rate_hz && config->output.rate_hz != config->audio.rate_hz) {
        SCOPED(hrir_set_free) HrirSet recorded = *set;
        *set = (HrirSet){0};
        if (!hrir_set_resample(&recorded, config->output.rate_hz, set, error))
            return false;
    }
    if (!hrir_set_check_size(set->count, (size_t)config->output.taps, error))
        return false;
    const double lost = set_length(set, (size_t)config->output.taps);
    if (faulty) /* a head in the reference makes them ring, and more taps are no cure for that */
        return true;
    if (lost > 0.5)
        return REFUSE(
            error,
            "%d taps would cut off %.0f%% of the responses' energy; give more with {{job process --length}}",
            config->output.taps, 100 * lost);
    if (lost > 0.02)
        WARN("%d taps cut off %.0f%% of the responses' energy; give more with {{job process --length}}, and "
             "raise [output] length for the next session",
             config->output.taps, 100 * lost);
    return true;
}

static bool equalise(const TakeReader *reader, const Measurements *good, const AppliedSettings *settings,
                     HrirSet *set, Error *error)
{
    hrir_set_free(set);
    return !good->count || equalise_measurements(reader->sources, reader->session->config.table.count, good,
                                                 settings, set, error);
}

static void find_change(const TakeReader *reader, Findings *findings)
{
    const Closing closing = closing_judge(reader);
    if (closing.change.kind == CHANGE_NONE)
        return;
    findings->change_brief = change_brief(closing.change);
    findings->change_text = closing_text(&closing);
}

static bool make_responses(Outcome *outcome, const Reference *reference, DeconvolvedTakes *deconvolved,
                           HrirSet *set, ReportDecays *decays, Error *error)
{
    const Config *config = &outcome->judged.config;
    SCOPED(take_reader_free) TakeReader reader = take_reader_new(&outcome->judged, reference);
    const AppliedSettings settings = settings_of(config, reference);
    find_change(&reader, &outcome->findings);
    take_log_reinstate_noisy(&outcome->judged.log, config->quality.min_snr_db);
    SCOPED(measurements_free)
    Measurements good = deconvolve_good_takes(&reader, deconvolved, &outcome->judged.log);
    if (!place_measurements(&reader, &good, outcome, error))
        return false;
    if (geometry_is_mirrored(config)) {
        geometry_unmirror(&good, outcome);
        place_in_time(&good, outcome);
    }
    turning_correct(&good, settings.band);
    if (!session_has_free_chair(&outcome->judged)) /* whose turns have been judged already */
        turning_warn_of_gaps(&good);
    if (!windows_choose(&reader, &good, settings.divided, decays, error) ||
        !equalise(&reader, &good, &settings, set, error))
        return false;
    if (geometry_settle(set, settings.divided, &good, outcome)) {
        place_in_time(&good, outcome);
        if (!equalise(&reader, &good, &settings, set, error))
            return false;
    }
    chair_spare_spoilt_takes(&outcome->judged);
    geometry_finish(set, outcome);
    provenance_record(outcome, reader.sources, reference, &settings, &set->attributes);
    if (outcome->raw && good.count)
        *outcome->raw = raw_responses(&good, set);
    return !good.count || shape(config, findings_forbid_fit(&outcome->findings), set, error);
}

/* Sounds also come from the wrong side where the directions are wrong as a whole, and only all takes together
 * can show that. So they get a trial run. */
static void try_wrong_sides(Outcome *outcome, const Reference *reference)
{
    SCOPED(outcome_free) Outcome trial = outcome_new(&outcome->judged);
    SCOPED(hrir_set_free) HrirSet set = {0};
    SCOPED(report_decays_free) ReportDecays decays = {0};
    Error ignored;
    take_log_forgive_sides(&trial.judged.log);
    notice_mute(true);
    make_responses(&trial, reference, NULL, &set, &decays, &ignored);
    notice_mute(false);
    if (trial.findings.moved)
        take_log_forgive_sides(&outcome->judged.log);
    else if (findings_forbid_fit(&trial.findings) && trial.findings.fault != GEOMETRY_UNRELATED)
        findings_set_fault(&outcome->findings, trial.findings.fault, trial.findings.fault_text);
}

bool measured_responses(Outcome *outcome, const Reference *reference, DeconvolvedTakes *deconvolved,
                        HrirSet *set, ReportDecays *decays, Error *error)
{
    const Config *config = &outcome->judged.config;
    if (geometry_is_mirrored(config))
        take_log_forgive_sides(&outcome->judged.log);
    else if (config->processing.geometry == GEOMETRY_HEARD && take_log_lacks_for_side(&outcome->judged.log))
        try_wrong_sides(outcome, reference);
    return make_responses(outcome, reference, deconvolved, set, decays, error);
}
