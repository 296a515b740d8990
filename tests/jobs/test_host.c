/* A front end of its own: jobs in one process, with no terminal. */
#include "support/unit.h"

#include <ftw.h>
#include <glib.h>
#include <stdio.h>
#include <string.h>

#include "core/parallel.h"
#include "core/remedy.h"
#include "jobs/jobs.h"

enum { DIRECTIONS = 6 };

static char *folder, *config;

typedef struct {
    Host host;
    const char *session;
    size_t stop_after, pause_after; /* takes; 0 for never */
    size_t takes, times_taken[DIRECTIONS], asked[QUESTION_PAUSE + 1];
    int rigs_open;
    bool done;
    json_t *result;
    Error error;
} FrontEnd;

static void on_event(void *context, const Event *event)
{
    FrontEnd *self = context;
    self->rigs_open += (event->kind == EVENT_RIG_OPENS) - (event->kind == EVENT_RIG_CLOSED);
    if (event->kind != EVENT_TAKE || strcmp(json_get_text(event->fields, "event"), "take") != 0)
        return;
    self->times_taken[(size_t)json_get_number(event->fields, "direction") - 1]++;
    self->takes++;
    if (self->takes == self->stop_after)
        self->host.stop = true;
    if (self->takes == self->pause_after)
        self->host.pause = true;
}

static bool on_question(void *context, const Question *question, Error *error)
{
    (void)error;
    ((FrontEnd *)context)->asked[question->kind]++;
    return true;
}

static void front_end_free(FrontEnd *self)
{
    host_reset(&self->host);
    json_release(&self->result);
}

static void measure(FrontEnd *self, const char *option)
{
    SCOPED(request_free) Request request = {0};
    OWNED char *session = string_format("%s/%s", folder, self->session);
    string_list_add(&request.operands, "%s", config);
    request_add(&request, "output", session);
    request_add(&request, "simulate", "");
    if (option)
        request_add(&request, option, "");
    front_end_free(self);
    self->host.context = self;
    self->host.event = on_event;
    self->host.ask = on_question;
    self->result = json_object();
    self->done = measure_run(&request, &self->host, &(Result){self->result}, &self->error);
}

static char *keep_option(void *kept, const Remedy *remedy)
{
    if (remedy->code == REMEDY_OPTION)
        string_replace(kept, string_copy(remedy->name));
    return string_copy("");
}

TEST(a_session_is_started_stopped_and_resumed_by_its_remedy)
{
    SCOPED(front_end_free) FrontEnd self = {.session = "resumed", .stop_after = 2, .pause_after = 4};
    measure(&self, NULL);
    assert_false(self.done);
    assert_int_equal(self.takes, 2);
    assert_int_equal(self.rigs_open, 0);
    assert_non_null(strstr(self.error.message, "2 of 6 directions are safe"));

    OWNED char *option = NULL, *words = remedies_word(self.error.message, keep_option, &option);
    assert_null(strstr(words, "--"));
    assert_string_equal(option, "resume");
    measure(&self, option);
    if (!self.done)
        fail_msg("%s", self.error.message);
    assert_int_equal(self.rigs_open, 0);
    assert_int_equal(self.asked[QUESTION_SEAT], 2);
    assert_int_equal(self.asked[QUESTION_PAUSE], 1);
    for (size_t i = 0; i < DIRECTIONS; i++)
        assert_int_equal(self.times_taken[i], 1);
    assert_near(json_get_number(self.result, "measured_directions"), DIRECTIONS, 0);
    assert_true(g_file_test(json_get_text(self.result, "output"), G_FILE_TEST_IS_REGULAR));
}

static void *resume_in_thread(void *self)
{
    measure(self, "resume");
    return NULL;
}

static bool was_warned_of(const FrontEnd *self, const char *word)
{
    for (size_t i = 0; i < self->host.warnings.count; i++)
        if (strstr(self->host.warnings.items[i], word))
            return true;
    return false;
}

/* Each is warned that its own folder holds nothing to resume. */
TEST(two_jobs_at_once_keep_their_stops_and_warnings_apart)
{
    SCOPED(front_end_free) FrontEnd stopped = {.session = "one-job", .stop_after = 1};
    SCOPED(front_end_free) FrontEnd whole = {.session = "other-job"};
    GThread *thread = g_thread_new(NULL, resume_in_thread, &stopped);
    resume_in_thread(&whole);
    g_thread_join(thread);
    assert_true(whole.done && !stopped.done);
    assert_int_equal(stopped.takes, 1);
    assert_int_equal(whole.takes, DIRECTIONS);
    assert_true(was_warned_of(&stopped, "one-job") && !was_warned_of(&stopped, "other-job"));
    assert_true(was_warned_of(&whole, "other-job") && !was_warned_of(&whole, "one-job"));
    assert_false(interrupt_requested());
}

static void warn_if_stopped(void *context, size_t index)
{
    (void)context;
    g_usleep(1000);
    if (interrupt_requested())
        WARN("piece %zu", index);
}

TEST(the_threads_of_a_job_share_its_host)
{
    SCOPED(host_reset) Host host = {.stop = true};
    HOSTED_BY(&host);
    parallel_for(NULL, 20, warn_if_stopped, NULL);
    assert_int_equal(host.warnings.count, 20);
}

static int write_rig(void **state)
{
    (void)state;
    folder = g_dir_make_tmp("hrtfrig-XXXXXX", NULL);
    config = string_format("%s/rig.ini", folder);
    OWNED char *table = string_format("%s/rig.csv", folder);
    return !g_file_set_contents(table,
                                "name,azimuth,elevation,output\n"
                                "a,0,0,1\nb,90,0,2\nc,180,0,3\nd,270,0,4\ne,45,50,5\nf,300,-30,6\n",
                                -1, NULL) ||
           !g_file_set_contents(config,
                                "[loudspeakers]\ntable = rig.csv\n[sweep]\nduration = 0.25\noverlap = no\n"
                                "[output]\ngrid = sphere:45\nmethod = nearest\n",
                                -1, NULL);
}

static int remove_one(const char *path, const struct stat *facts, int kind, struct FTW *walk)
{
    (void)facts, (void)kind, (void)walk;
    return remove(path);
}

static int remove_rig(void **state)
{
    (void)state;
    const int failed = nftw(folder, remove_one, 8, FTW_DEPTH | FTW_PHYS);
    string_replace(&folder, NULL);
    string_replace(&config, NULL);
    return failed;
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_session_is_started_stopped_and_resumed_by_its_remedy),
        cmocka_unit_test(two_jobs_at_once_keep_their_stops_and_warnings_apart),
        cmocka_unit_test(the_threads_of_a_job_share_its_host),
    };
    return cmocka_run_group_tests(tests, write_rig, remove_rig);
}
