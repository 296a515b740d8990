#include "report/overview.h"

#include "core/embedded.h"
#include "core/head/cue_set.h"
#include "core/head/delays.h"
#include "core/head/interaural.h"
#include "core/memory.h"
#include "core/number.h"
#include "core/sphere/finder.h"
#include "report/page_text.h"

extern const EmbeddedFile overview_files[];

enum { HORIZON_POINTS = 24, SAMPLED_DIRECTIONS = 200 };

#define HORIZON_REACH_DEG 7.5 /* half a step, so that no response stands for two points */

static json_t *rounded(double value, double steps)
{
    return json_from_number(round(value * steps) / steps);
}

static void add_takes(const ReportSession *session, json_t *row)
{
    OWNED double *snrs_db = NEW(double, session->row_count);
    size_t count = 0;
    for (size_t i = 0; i < session->row_count; i++)
        if (session->rows[i].state == ROW_GOOD && isfinite(session->rows[i].snr_db))
            snrs_db[count++] = session->rows[i].snr_db;
    json_object_set_new(row, "snr_db", rounded(count ? median(snrs_db, count) : NAN, 10));
    json_object_set_new(row, "corrections", json_from_list(session->geometry.corrections));
}

static void add_horizon(const HrirSet *set, json_t *row)
{
    SCOPED(finder_free) Finder finder = finder_new(set->directions, set->count);
    json_t *points = json_add_array(row, "itd_us");
    for (size_t i = 0; i <= HORIZON_POINTS; i++) {
        const Direction wanted = {360.0 * (double)i / HORIZON_POINTS - 180, 0};
        const size_t near = finder_nearest(&finder, direction_vector(wanted));
        const double itd_s = interaural_delay_s(hrir(set, near, EAR_LEFT), hrir(set, near, EAR_RIGHT),
                                                set->taps, set->rate_hz);
        if (direction_angle_deg(set->directions[near], wanted) <= HORIZON_REACH_DEG)
            json_array_append_new(points, json_pack("[fo]", wanted.azimuth_deg, rounded(1e6 * itd_s, 1)));
    }
}

static void add_spectra(const CueSet *cues, json_t *row)
{
    json_t *levels = json_add_array(row, "level_db"), *balance = json_add_array(row, "balance_db");
    for (size_t band = 0; band < cue_set_bands(cues); band++) {
        const double hz = round(CUE_LOWEST_HZ * exp2((double)band / CUE_BANDS_PER_OCTAVE));
        double left_db = 0, right_db = 0;
        for (size_t i = 0; i < cues->count; i++) {
            left_db += cues->cues[i].levels_db[EAR_LEFT][band] / (double)cues->count;
            right_db += cues->cues[i].levels_db[EAR_RIGHT][band] / (double)cues->count;
        }
        json_array_append_new(levels, json_pack("[fo]", hz, rounded((left_db + right_db) / 2, 10)));
        json_array_append_new(balance, json_pack("[fo]", hz, rounded(left_db - right_db, 10)));
    }
}

static double head_radius_m(const CueSet *cues)
{
    OWNED double *itds_s = NEW(double, cues->count);
    for (size_t i = 0; i < cues->count; i++)
        itds_s[i] = cues->cues[i].itd_s;
    return head_fit_delays(cues->directions, itds_s, cues->count).radius_m;
}

json_t *overview_row(const ReportInput *input, const Verdict *verdict, size_t retakes)
{
    json_t *row = json_object();
    json_set_text(row, "name", input->session->subject);
    json_set_text(row, "verdict", verdict_grade_name(verdict));
    json_set_text(row, "headline", verdict->headline);
    json_set_flag(row, "simulated", input->session->simulated);
    json_set_count(row, "measured_directions", input->measured ? input->measured->count : 0);
    json_set_count(row, "retakes", retakes);
    json_object_set_new(row, "expected_error_db", rounded(report_expected_error_db(input), 100));
    add_takes(input->session, row);
    if (!input->measured)
        return row;
    SCOPED(cue_set_free) CueSet cues = cue_set_of_sample(input->measured, SAMPLED_DIRECTIONS);
    if (!input->session->geometry.forbids_fit)
        json_object_set_new(row, "head_radius_m", rounded(head_radius_m(&cues), 1e4));
    add_horizon(input->hrtf, row);
    add_spectra(&cues, row);
    return row;
}

char *overview_page(const char *title, json_t *rows, bool of_database)
{
    json_auto_t *data = json_pack("{so ss sb sO}", "title", json_from_text(title), "version", HRTFRIG_VERSION,
                                  "of_database", of_database, "subjects", rows);
    return page_text(overview_files[0].text, data);
}
