#include "tests/support/unit.h"

#include <string.h>

#include "core/memory.h"
#include "report/report.h"

enum { COUNT = 6, TAPS = 64 };

static const Direction octahedron[COUNT] = {{0, 0}, {90, 0}, {180, 0}, {270, 0}, {0, 90}, {0, -90}};

/* A faultless session, for each test to spoil in one way. */
typedef struct {
    HrirSet set;
    ReportRow rows[COUNT + 1];
    ReportSession session;
    ErrorEstimate estimate;
    ReportInput input;
    Verdict verdict;
} Case;

static void case_fill(Case *c)
{
    c->set = hrir_set_new(COUNT, TAPS, 48000);
    for (size_t i = 0; i < COUNT; i++) {
        c->set.directions[i] = octahedron[i];
        const double leftward = direction_vector(octahedron[i]).y;
        hrir(&c->set, i, EAR_LEFT)[lround(20 - 15 * leftward)] = pow(2, leftward);
        hrir(&c->set, i, EAR_RIGHT)[lround(20 + 15 * leftward)] = pow(2, -leftward);
        c->rows[i] =
            (ReportRow){.number = i + 1, .take = i + 1, .loudspeaker = "top", .direction = octahedron[i]};
    }
    c->session = (ReportSession){.has_reference = true, .row_count = COUNT, .rows = c->rows};
    c->estimate = (ErrorEstimate){.known = true, .mean_db = 2.5};
    c->input =
        (ReportInput){.hrtf = &c->set, .measured = &c->set, .estimate = &c->estimate, .session = &c->session};
}

static void case_free(Case *c)
{
    hrir_set_free(&c->set);
    verdict_free(&c->verdict);
}

#define CASE(name)                                                                                           \
    SCOPED(case_free) Case name = {0};                                                                       \
    case_fill(&(name))

static void expect(Case *c, const char *grade, const char *in_headline, const char *in_a_reason)
{
    verdict_free(&c->verdict);
    c->verdict = verdict_of(&c->input);
    assert_string_equal(verdict_grade_name(&c->verdict), grade);
    if (!strstr(c->verdict.headline, in_headline))
        fail_msg("the headline is: %s", c->verdict.headline);
    for (size_t i = 0; i < c->verdict.reasons.count; i++)
        if (strstr(c->verdict.reasons.items[i], in_a_reason))
            return;
    fail_msg("no reason says: %s", in_a_reason);
}

TEST(good_is_said_only_of_what_was_checked)
{
    CASE(c);
    expect(&c, "good", "Good", "2.5 dB");
    assert_int_equal(c.verdict.commands.count, 0);
    c.session.simulated = true;
    expect(&c, "good", "(simulated)", "no person");
    c.estimate.known = false;
    expect(&c, "good", "The takes are good; the error between them is not known", "not known");
    c.input.session = NULL;
    expect(&c, "undecided", "No fault found", "were not checked");
    assert_int_equal(c.verdict.grade, VERDICT_CAUTION);
}

TEST(a_direction_that_failed_twice_counts_once_with_its_last_problem)
{
    CASE(c);
    c.rows[1].state = ROW_FAILED;
    c.rows[1].problem = "noise";
    c.rows[COUNT] = c.rows[1];
    c.rows[COUNT].take = 7;
    c.rows[COUNT].problem = "the input clipped";
    c.session.row_count++;
    c.session.measure_command = "measure";
    c.session.retake_list = "2";
    expect(&c, "bad", "1 of 6 directions failed", "5 of 6");
    assert_string_equal(
        c.verdict.reasons.items[0],
        "Direction 2 (loudspeaker 'top', azimuth 90°, elevation 0°) failed: the input clipped.");
    assert_int_equal(c.verdict.kinds[1], REASON_PASSED);
    assert_string_equal(c.verdict.commands.items[0], "measure {{option retake 2}}");
}

TEST(an_unfinished_session_is_to_be_resumed)
{
    CASE(c);
    c.rows[4].state = c.rows[5].state = ROW_MISSING;
    c.session.resume_command = "resume";
    expect(&c, "bad", "Not finished: 4 of 6", "2 of 6");
    assert_string_equal(c.verdict.commands.items[0], "resume");
}

TEST(a_session_may_have_no_good_take)
{
    CASE(c);
    for (size_t i = 0; i < COUNT; i++)
        c.rows[i].state = ROW_FAILED;
    c.input = (ReportInput){.session = &c.session};
    expect(&c, "bad", "6 of 6", "there is no HRTF");
    c.session.row_count = 0;
    expect(&c, "bad", "no direction has a good take", "there is no HRTF");
}

TEST(doubts_about_the_session_are_named)
{
    CASE(c);
    SCOPED(string_list_free) StringList warnings = {0};
    string_list_add(&warnings, "the reference is old");
    c.session.warnings = &warnings;
    expect(&c, "caution", "a warning", "Warning: the reference is old.");
    c.session.has_reference = false;
    expect(&c, "caution", "no reference", "calibrate reference");
    c.estimate.mean_db = 4.5;
    expect(&c, "caution", "error is high", "4.5 dB");
    c.session.fit_failure = "too few directions";
    expect(&c, "bad", "the fit failed", "too few directions.");
    c.estimate.mean_db = 7;
    expect(&c, "bad", "error is high", "7.0 dB");
}

TEST(a_contradicted_direction_gets_a_retake_command)
{
    CASE(c);
    c.estimate.contradicted_count = 2;
    c.estimate.contradicted[0] = (ErrorSpot){{270, 0}, 9};
    c.estimate.contradicted[1] = (ErrorSpot){{0, 90}, 8};
    c.session.measure_command = "hrtfrig measure a.ini -o s";
    expect(&c, "caution", "neighbours", "Direction 4 (azimuth 270°, elevation 0°) is 9.0 dB off");
    assert_string_equal(c.verdict.commands.items[0], "hrtfrig measure a.ini -o s {{option retake 4,5}}");
    c.rows[0].state = ROW_FAILED;
    c.session.retake_list = "1";
    expect(&c, "bad", "1 of 6", "Direction 5");
    assert_int_equal(c.verdict.commands.count, 1);
    assert_string_equal(c.verdict.commands.items[0], "hrtfrig measure a.ini -o s {{option retake 1,4,5}}");
}

TEST(faults_in_the_responses_outweigh_good_takes)
{
    CASE(c);
    c.set.directions[1].azimuth_deg = 270;
    c.set.directions[3].azimuth_deg = 90;
    expect(&c, "bad", "swapped", "clockwise");
    for (size_t i = 0; i < COUNT; i++)
        memcpy(hrir(&c.set, i, EAR_LEFT), hrir(&c.set, i, EAR_RIGHT), TAPS * sizeof(double));
    expect(&c, "bad", "do not tell left from right", "its own microphone");
    hrir(&c.set, 2, EAR_RIGHT)[20] = 0;
    expect(&c, "bad", "silent", "1 of the 6 directions, the first at azimuth 180 ");
    memset(c.set.samples, 0, sizeof(double) * COUNT * EARS * TAPS);
    expect(&c, "bad", "silent", "6 of 6");
}

TEST(unequal_ears_and_cut_responses_are_doubted)
{
    CASE(c);
    hrir(&c.set, 0, EAR_LEFT)[TAPS - 1] = 1;
    expect(&c, "caution", "do not die away", "cut short");
    for (size_t i = 0; i < (size_t)COUNT * TAPS; i++)
        hrir(&c.set, i / TAPS, EAR_RIGHT)[i % TAPS] *= 2;
    expect(&c, "caution", "one ear is louder", "right ear is 6.0 dB louder");
}

TEST(a_sphere_from_one_ring_is_partly_a_guess)
{
    CASE(c);
    SCOPED(hrir_set_free) HrirSet ring = hrir_set_subset(&c.set, NULL, 4);
    c.input.measured = &ring;
    expect(&c, "caution", "guess", "33% of the HRTF");
    attributes_set(&c.set.attributes, "GuessedPercent", "40");
    expect(
        &c, "caution", "guess",
        "40% of the HRTF lies outside the measured region, and is a guess. That includes its top and bottom");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(good_is_said_only_of_what_was_checked),
        cmocka_unit_test(a_direction_that_failed_twice_counts_once_with_its_last_problem),
        cmocka_unit_test(an_unfinished_session_is_to_be_resumed),
        cmocka_unit_test(a_session_may_have_no_good_take),
        cmocka_unit_test(doubts_about_the_session_are_named),
        cmocka_unit_test(a_contradicted_direction_gets_a_retake_command),
        cmocka_unit_test(faults_in_the_responses_outweigh_good_takes),
        cmocka_unit_test(unequal_ears_and_cut_responses_are_doubted),
        cmocka_unit_test(a_sphere_from_one_ring_is_partly_a_guess),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
