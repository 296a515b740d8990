/* Judges a measurement in words for the operator. Only what was checked is called good. */
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/number.h"
#include "process/coverage.h"
#include "process/equalise.h"
#include "process/screen/screen.h"
#include "report/dummy_head.h"
#include "report/inspect.h"
#include "report/judgement.h"

#define RETAKE "%s {{option retake %s}}"

/* Two measurements of one head differ by about 3 dB, and the nearest of 19 directions is off by about 5. */
#define ERROR_DOUBTFUL_DB 4.0
#define ERROR_FAULTY_DB 6.0
#define LATE_DOUBTFUL_SHARE 0.02
#define GUESSED_NOTED_SHARE 0.01
#define GUESSED_DOUBTFUL_SHARE 0.1
#define RECORDED_DOUBTFUL_SHARE 0.25 /* a fit counts from nearer to the measurements than the report does */
#define COVERED_FULL_SHARE 0.9

enum { LISTED = 4 }; /* of the failures, and of the warnings */

/* Several takes of one direction count once. */
static size_t count_directions(const ReportSession *session, RowState state)
{
    size_t last = 0, count = 0;
    for (size_t i = 0; i < session->row_count; i++)
        last = max_size(last, session->rows[i].number);
    OWNED bool *seen = NEW(bool, last + 1);
    for (const ReportRow *row = session->rows; row < session->rows + session->row_count; row++)
        if (row->state == state && !seen[row->number]) {
            seen[row->number] = true;
            count++;
        }
    return count;
}

static bool is_last_failure(const ReportSession *session, const ReportRow *row)
{
    if (row->state != ROW_FAILED)
        return false;
    for (const ReportRow *other = session->rows; other < session->rows + session->row_count; other++)
        if (other->number == row->number && other->take > row->take && other->state == ROW_FAILED)
            return false;
    return true;
}

static void list_failures(Judgement *judgement, const ReportSession *session, size_t failed)
{
    size_t listed = 0;
    for (size_t i = 0; i < session->row_count && listed < LISTED; i++) {
        const ReportRow *row = &session->rows[i];
        if (!is_last_failure(session, row))
            continue;
        const char *problem = row->problem && *row->problem ? row->problem : "it has no good take";
        FAULT(NULL, "Direction %zu (loudspeaker '%s', %s) failed: %s%s", row->number,
              row->loudspeaker ? row->loudspeaker : "unknown", place_of(row->direction).text, problem,
              full_stop(problem));
        listed++;
    }
    if (failed > listed)
        FAULT(NULL, "%zu more direction%s failed; the report's table of takes says why.", failed - listed,
              plural_s(failed - listed));
}

static void judge_takes(Judgement *judgement, const ReportSession *session)
{
    const size_t good = count_directions(session, ROW_GOOD), failed = count_directions(session, ROW_FAILED),
                 missing = count_directions(session, ROW_MISSING), planned = good + failed + missing;
    Verdict *verdict = &judgement->verdict;
    if (!session->geometry.fault)
        list_failures(judgement, session, failed);
    if (missing)
        FAULT(NULL, "%zu of %zu planned direction%s %s not been measured.", missing, planned,
              plural_s(planned), missing == 1 ? "has" : "have");
    if (failed)
        snprintf(verdict->headline, sizeof verdict->headline, "Not good yet: %zu of %zu direction%s failed",
                 failed, planned, plural_s(planned));
    else if (missing)
        snprintf(verdict->headline, sizeof verdict->headline, "Not finished: %zu of %zu direction%s measured",
                 good, planned, plural_s(planned));
    if (good)
        PASSED("%zu of %zu %s direction%s %s a take that passed the quality checks.", good, planned,
               session->imported ? "imported" : "planned", plural_s(planned), good == 1 ? "has" : "have");
    else
        FAULT("no direction has a good take", "No direction has a good take, so there is no HRTF.");
    if (session->shortfall)
        DOUBT("more directions are needed", "%s", session->shortfall);
    if (session->resume_command)
        string_list_add(&verdict->commands, "%s", session->resume_command);
    if (session->retake_list && !session->geometry.forbids_fit)
        string_list_add(&verdict->commands, RETAKE, session->measure_command, session->retake_list);
}

static void doubt_reference(Judgement *judgement, bool imported, bool equalised)
{
    DOUBT(imported ? "there is no reference" : "the rig has no reference measurement",
          "There is no reference%s, so %s. %s", imported ? "" : " measurement",
          equalised ? "the HRTF is diffuse-field equalised: the colour that all directions share is taken "
                      "out, but not what differs between the loudspeakers or between the microphones"
                    : "the sound of the loudspeakers and microphones is still in the HRTF",
          imported
              ? "Record one with the head absent, and give it to {{job process}} as {{option reference}}."
              : "{{command calibrate reference}} measures one.");
}

static void judge_setup(Judgement *judgement, const ReportInput *input)
{
    const ReportSession *session = input->session;
    if (session->fit_failure)
        FAULT("the fit failed", "Only the measured directions are shown, since the fit failed: %s%s",
              session->fit_failure, full_stop(session->fit_failure));
    if (!session->has_reference)
        doubt_reference(judgement, session->imported, input->hrtf && is_diffuse_field(input->hrtf));
    const size_t warnings = session->warnings ? session->warnings->count : 0;
    for (size_t i = 0; i < min_size(warnings, LISTED); i++) {
        const char *warning = session->warnings->items[i];
        DOUBT(warnings == 1 ? "there is a warning to read" : "there are warnings to read", "Warning: %s%s",
              warning, full_stop(warning));
    }
    if (warnings > LISTED)
        DOUBT(NULL, "The report lists %zu more warning%s.", warnings - LISTED, plural_s(warnings - LISTED));
    if (session->simulated)
        NOTE("This session was simulated: no person and no real rig were measured.%s",
             input->hrtf && simulates_dummy_head(input->hrtf) ? " The subject is the dummy head KEMAR." : "");
}

/* Takes over `fault`, the words of a warning, which may be NULL. */
static void add_fault_found(Judgement *judgement, ReasonKind kind, const char *brief, char *fault)
{
    if (!fault)
        return;
    *fault = (char)toupper((unsigned char)*fault);
    string_append(&fault, ".");
    add_reason(judgement, kind, brief, fault);
}

void report_geometry_free(ReportGeometry *geometry)
{
    free(geometry->advice);
    free(geometry->fault);
    free(geometry->change);
    string_list_free(&geometry->commands);
    *geometry = (ReportGeometry){0};
}

/* First, since such a fault is the cause of any takes that failed with it. */
static void judge_geometry(Judgement *judgement, const ReportGeometry *geometry)
{
    if (geometry->change)
        add_fault_found(judgement, REASON_FAULT, geometry->change_brief, string_copy(geometry->change));
    if (geometry->fault)
        add_fault_found(judgement, REASON_FAULT, geometry->fault_brief, string_copy(geometry->fault));
    for (size_t i = 0; i < geometry->commands.count; i++)
        string_list_add(&judgement->verdict.commands, "%s", geometry->commands.items[i]);
    const size_t unheeded = geometry->unheeded ? geometry->unheeded->count : 0;
    for (size_t i = 0; i < unheeded; i++)
        DOUBT("its sound contradicts the stated geometry", "All is kept as stated, though by the sound %s.",
              geometry->unheeded->items[i]);
    for (size_t i = 0; geometry->corrections && i < geometry->corrections->count; i++)
        NOTE("Put right: %s.", geometry->corrections->items[i]);
    judgement->verdict.suspect |= unheeded > 0;
    judgement->verdict.front_checked |= geometry->checked;
    if (geometry->advice)
        NOTE("%s", geometry->advice);
    if (geometry->checked && !geometry->fault && !unheeded)
        PASSED("Held against the usual head, front and back and the other directions are as they should be.");
    else if (!geometry->checked && !geometry->fault)
        NOTE("Front and back could not be checked. That takes six directions or more, in front and behind, "
             "and "
             "microphones in real ears.");
}

static void judge_responses(Judgement *judgement, const HrirSet *set, bool placed)
{
    SCOPED(screening_free) Screening screening = screen_set(set, (ScreenRequest){.placed = placed});
    bool faulty = false;
    for (const SetFault *fault = screening.faults; fault < screening.faults + screening.count; fault++) {
        add_fault_found(judgement, fault->grave ? REASON_FAULT : REASON_DOUBT, fault->brief,
                        string_copy(fault->text));
        faulty |= fault->grave;
    }
    judgement->verdict.faulty_responses |= faulty;
    judgement->verdict.suspect |= screening.count > 0;
    judgement->verdict.front_checked |= screening.front_checked;
    if (screening.sides_checked)
        PASSED("Left and right are the right way round%s%s.",
               screening.front_checked ? ", as are front and back" : "",
               screening.has_silence ? "" : ", and no response is silent");
    else if (!faulty && !screening.front_checked)
        NOTE("Left and right could not be checked, since no usable direction lies to one side.");
    const double late_share = inspect_late_share(set);
    if (late_share > LATE_DOUBTFUL_SHARE)
        DOUBT("the responses do not die away",
              "%.0f%% of the energy lies in the last tenth of the responses: they are cut short, or noisy.",
              100 * late_share);
}

/* Names the top and the bottom, where no measured direction comes near them. */
static void name_open_ends(const HrirSet *measured, char **sentence)
{
    double lowest_deg = 90, highest_deg = -90;
    for (size_t i = 0; i < measured->count; i++) {
        lowest_deg = fmin(lowest_deg, measured->directions[i].elevation_deg);
        highest_deg = fmax(highest_deg, measured->directions[i].elevation_deg);
    }
    const bool top = 90 - highest_deg > COVERED_WITHIN_DEG, bottom = 90 + lowest_deg > COVERED_WITHIN_DEG;
    if (top || bottom)
        string_append(sentence,
                      " That includes its %s, since the measured elevations reach from %ld° to %ld°.",
                      top && bottom ? "top and bottom"
                      : top         ? "top"
                                    : "bottom",
                      lround(lowest_deg), lround(highest_deg));
}

/* The share is the one that the fit has recorded, and that other commands warn of. */
static void judge_guesses(Judgement *judgement, const ReportInput *input, double remote_share)
{
    const double recorded_share = recorded_guess_share(input->hrtf);
    if (recorded_share == 0 && remote_share < GUESSED_NOTED_SHARE)
        return;
    char *sentence = string_format("%.0f%% of the HRTF lies outside the measured region, and is a guess.",
                                   100 * (recorded_share > 0 ? recorded_share : remote_share));
    if (input->measured)
        name_open_ends(input->measured, &sentence);
    const bool doubtful =
        input->measured ? remote_share > GUESSED_DOUBTFUL_SHARE : recorded_share > RECORDED_DOUBTFUL_SHARE;
    add_reason(judgement, doubtful ? REASON_DOUBT : REASON_NOTE, "part of it is a guess", sentence);
}

static void judge_coverage(Judgement *judgement, const ReportInput *input)
{
    const Coverage coverage = inspect_coverage(input->hrtf, input->measured);
    judge_guesses(judgement, input, coverage.guessed_share);
    if (coverage.covered_share < COVERED_FULL_SHARE)
        NOTE("The HRTF covers only part of the sphere: %.0f%% of it is more than %d° from any of its "
             "directions.",
             100 * (1 - coverage.covered_share), COVERED_WITHIN_DEG);
}

double report_expected_error_db(const ReportInput *input)
{
    if (input->estimate && input->estimate->known)
        return input->estimate->mean_db;
    const double *errors_db = input->hrtf ? input->hrtf->expected_error_db : NULL;
    double sum_db = 0;
    size_t unmeasured = 0;
    for (size_t i = 0; errors_db && i < input->hrtf->count; i++)
        if (errors_db[i] > 0) {
            sum_db += errors_db[i];
            unmeasured++;
        }
    return unmeasured ? sum_db / unmeasured : NAN;
}

static void judge_error(Judgement *judgement, const ReportInput *input)
{
    const double error_db = round(10 * report_expected_error_db(input)) / 10;
    if (input->session && !input->estimate)
        return; /* nothing was fitted */
    if (!(error_db > 0)) {
        NOTE("%s", input->session
                       ? "The error between the measured directions is not known. The method gp estimates it."
                       : "The file does not say what error to expect between its measured directions.");
        return;
    }
    char *sentence =
        string_format("The expected error between the measured directions is %.1f dB. For scale, "
                      "two measurements of one head differ by about 3 dB.",
                      error_db);
    const ReasonKind kind = error_db > ERROR_FAULTY_DB     ? REASON_FAULT
                            : error_db > ERROR_DOUBTFUL_DB ? REASON_DOUBT
                                                           : REASON_PASSED;
    if (kind != REASON_PASSED && input->estimate && input->estimate->worst_count)
        string_append(&sentence, " More directions would help most near %s.",
                      place_of(input->estimate->worst[0].direction).text);
    add_reason(judgement, kind, "the expected error is high", sentence);
}

static void suggest_prior(Judgement *judgement, const HrirSet *hrtf, double error_db)
{
    const char *method = attributes_get(&hrtf->attributes, "UpsampleMethod");
    if (error_db > 0 && method && string_same(method, "gp") &&
        !attributes_get(&hrtf->attributes, "PriorHeads"))
        NOTE("No prior was used. One from a public database lowers the error, most where directions are few, "
             "and "
             "takes two commands: see \"Make a prior\" in the manual's directions.md.");
}

const ReportRow *report_good_row_near(const ReportSession *session, Direction direction)
{
    const ReportRow *best = NULL;
    for (const ReportRow *row = session->rows; row < session->rows + session->row_count; row++)
        if (row->state == ROW_GOOD && (!best || direction_angle_deg(row->direction, direction) <
                                                    direction_angle_deg(best->direction, direction)))
            best = row;
    return best;
}

/* Those that failed and the doubtful ones share one command. */
static void offer_retakes(StringList *commands, const ReportSession *session, const char *doubtful)
{
    OWNED char *all = session->retake_list ? string_format("%s,%s", session->retake_list, doubtful) : NULL;
    for (size_t i = 0; all && i < commands->count; i++)
        if (strstr(commands->items[i], "{{option retake ")) {
            string_replace(&commands->items[i], string_format(RETAKE, session->measure_command, all));
            return;
        }
    string_list_add(commands, RETAKE, session->measure_command, doubtful);
}

static void judge_contradictions(Judgement *judgement, const ReportInput *input)
{
    const ReportSession *session = input->session;
    OWNED char *numbers = NULL;
    for (size_t i = 0; input->estimate && i < input->estimate->contradicted_count; i++) {
        const ErrorSpot *spot = &input->estimate->contradicted[i];
        const ReportRow *row = session ? report_good_row_near(session, spot->direction) : NULL;
        OWNED char *which =
            row ? string_format("Direction %zu (%s)", row->number, place_of(spot->direction).text)
                : string_format("The measurement at %s", place_of(spot->direction).text);
        DOUBT("a measured direction disagrees with its neighbours",
              "%s is %.1f dB off what its neighbours predict. The head or a microphone may have moved.",
              which, spot->error_db);
        if (row)
            string_append(&numbers, "%s%zu", numbers ? "," : "", row->number);
    }
    if (numbers && session->measure_command)
        offer_retakes(&judgement->verdict.commands, session, numbers);
}

static void conclude(Judgement *judgement, const ReportInput *input)
{
    Verdict *verdict = &judgement->verdict;
    const ReasonKind gravest = verdict->kinds[0];
    verdict->undecided = gravest > REASON_DOUBT && !input->session;
    verdict->grade = gravest == REASON_FAULT                         ? VERDICT_BAD
                     : gravest == REASON_DOUBT || verdict->undecided ? VERDICT_CAUTION
                                                                     : VERDICT_GOOD;
    verdict->suspect |= gravest == REASON_FAULT;
    OWNED char *headline = NULL;
    if (*verdict->headline && !(input->session && input->session->geometry.fault))
        headline = string_copy(verdict->headline);
    else if (gravest == REASON_FAULT)
        headline = string_format("Not good: %s", judgement->first_fault);
    else if (gravest == REASON_DOUBT)
        headline = string_format("Check before use: %s", judgement->first_doubt);
    else if (verdict->undecided)
        headline = string_copy("No fault found, but a file alone cannot show that a measurement was good");
    else if (report_expected_error_db(input) > 0)
        headline = string_copy("Good: this HRTF is ready to use");
    else
        headline = string_copy("The takes are good; the error between them is not known");
    snprintf(verdict->headline, sizeof verdict->headline, "%s%s.", headline,
             input->session && input->session->simulated ? " (simulated)" : "");
}

Verdict verdict_of(const ReportInput *input)
{
    Judgement whole = {0}, *judgement = &whole;
    if (input->session) {
        judge_geometry(judgement, &input->session->geometry);
        judge_takes(judgement, input->session);
    }
    if (input->hrtf && !(input->session && input->session->geometry.forbids_fit)) {
        judge_error(judgement, input);
        judge_responses(judgement, input->session && input->measured ? input->measured : input->hrtf,
                        input->session);
        add_fault_found(judgement, REASON_DOUBT, "it is stored far too loud", gain_fault(input->hrtf));
        judge_contradictions(judgement, input);
        judge_coverage(judgement, input);
        suggest_prior(judgement, input->hrtf, report_expected_error_db(input));
    } else if (!judgement->first_fault) {
        FAULT("there is no HRTF", "No HRTF could be made.");
    }
    if (input->session)
        judge_setup(judgement, input);
    else
        NOTE("The file holds no takes, so noise, clipping, head movement and calibration were not checked.");
    whole.verdict.needs_subject =
        input->session && whole.verdict.commands.count > input->session->geometry.commands.count;
    conclude(judgement, input);
    return whole.verdict;
}

const char *verdict_grade_name(const Verdict *verdict)
{
    static const char *const grades[] = {"good", "caution", "bad"};
    return verdict->undecided ? "undecided" : grades[verdict->grade];
}

void verdict_free(Verdict *verdict)
{
    string_list_free(&verdict->reasons);
    string_list_free(&verdict->commands);
    free(verdict->kinds);
    *verdict = (Verdict){0};
}
