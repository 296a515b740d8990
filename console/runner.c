#include "console/runner.h"

#include "core/system.h"

enum { MOST_NOTICES = 100 };

/* A simulated rig takes no time, and is slowed down so that a person can follow it and stop it. */
#define REHEARSED_TAKE_S 0.06
#define REHEARSED_METER_S 0.3

static void set_in_job(Runner *runner, const char *key, json_t *value)
{
    json_object_set_new(state_change(runner->state, "job"), key, value);
}

static void on_notice(void *context, NoticeKind kind, const char *text)
{
    Runner *runner = context;
    if (kind == NOTICE_DETAIL)
        return;
    STATE_LOCKED(runner->state);
    json_t *list =
        json_object_get(state_change(runner->state, "job"), kind == NOTICE_WARNING ? "warnings" : "notes");
    if (json_array_size(list) == MOST_NOTICES)
        json_array_remove(list, 0);
    json_array_append_new(list, json_from_text(text));
}

static void on_progress(void *context, const char *label, size_t done, size_t total)
{
    Runner *runner = context;
    STATE_LOCKED(runner->state);
    set_in_job(runner, "progress",
               done < total ? json_pack("{so sf}", "label", json_from_text(label), "share",
                                        (double)done / (double)total)
                            : json_null());
}

static json_t *copy_of(const json_t *fields)
{
    return fields ? json_deep_copy(fields) : json_object();
}

static void show_take(Runner *runner, const Event *event)
{
    json_t *take = copy_of(event->fields);
    set_in_job(runner, "take", json_deep_copy(take));
    if (json_object_get(json_object_get(json_object_get(runner->state->parts, "job"), "instruction"), "qr"))
        set_in_job(runner, "instruction", json_null());
    json_object_set_new(take, "ears", event->ears ? json_deep_copy(event->ears) : json_null());
    if (runner->order.run == measure_run)
        state_add_take(runner->state, take);
    else
        json_decref(take);
}

static void show_event(Runner *runner, const Event *event)
{
    STATE_LOCKED(runner->state);
    if (event->kind == EVENT_RIG_OPENS || event->kind == EVENT_RIG_CLOSED) {
        runner->rig_open = event->kind == EVENT_RIG_OPENS;
        set_in_job(runner, "rig_open", json_boolean(runner->rig_open));
        set_in_job(runner, "instruction", json_null());
    } else if (event->kind == EVENT_TAKE) {
        show_take(runner, event);
    } else if (event->kind == EVENT_METER) {
        state_set(runner->state, "meter", copy_of(event->fields));
    } else if (event->text) {
        json_t *instruction = copy_of(event->fields);
        json_set_text(instruction, "text", event->text);
        set_in_job(runner, "instruction", instruction);
    }
}

static void on_event(void *context, const Event *event)
{
    Runner *runner = context;
    show_event(runner, event);
    if (runner->simulate && (event->kind == EVENT_BEFORE_TAKE || event->kind == EVENT_METER))
        clock_sleep(event->kind == EVENT_METER ? REHEARSED_METER_S : REHEARSED_TAKE_S);
}

/* A rehearsal waits too, since trying the steps is what it is for. */
static bool on_question(void *context, const Question *question, Error *error)
{
    Runner *runner = context;
    STATE_LOCKED(runner->state);
    const bool is_pause = question->kind == QUESTION_PAUSE;
    runner->asking = true;
    set_in_job(runner, "pausing", json_false());
    if (question->kind != QUESTION_TURNTABLE) /* which asks about what the instruction announced */
        set_in_job(runner, "instruction", json_null());
    set_in_job(runner, "question",
               json_pack("{sI so sb sb}", "id", ++runner->questions, "text", json_from_text(question->text),
                         "pause", is_pause, "typed", question->answer != NULL));
    while (!runner->answer && !runner->host.stop)
        state_wait(runner->state, 1);
    OWNED char *answer = g_steal_pointer(&runner->answer);
    runner->asking = false;
    set_in_job(runner, "question", json_null());
    if (runner->host.stop)
        return FAIL(error, "interrupted");
    if (question->answer)
        *question->answer = g_steal_pointer(&answer);
    return true;
}

static json_t *take_overview(const Runner *runner)
{
    Host host = {0};
    Result result = {json_object()};
    Error error = {ERROR_FAILED};
    if (!overview_run(&runner->overview.request, &host, &result, &error))
        json_set_text(result.json, "error", error.message);
    json_object_set_new(result.json, "warnings", json_from_list(&host.warnings));
    host_reset(&host);
    return result.json;
}

static void *work(void *context)
{
    Runner *runner = context;
    const Order *order = &runner->order;
    Result result = {json_object()};
    Error error = {ERROR_FAILED};
    const bool done = !order->run || order->run(&order->request, &runner->host, &result, &error);
    json_t *overview = take_overview(runner);

    STATE_LOCKED(runner->state);
    runner->running = runner->rig_open = false;
    set_in_job(runner, "running", json_false());
    set_in_job(runner, "rig_open", json_false());
    json_t *last = json_deep_copy(json_object_get(runner->state->parts, "job"));
    json_object_set_new(last, "result", result.json);
    json_set_text(last, "error", done ? NULL : error.message);
    json_set_flag(last, "flagged", result.flagged);
    OWNED char *name = string_format("last %s", json_get_text(last, "label"));
    state_set(runner->state, name, last);
    state_set(runner->state, "overview", overview);
    return NULL;
}

bool runner_start(Runner *runner, Order *order, json_int_t *id, Error *error)
{
    STATE_LOCKED(runner->state);
    if (runner->running)
        return FAIL(error, "another job is running; wait for it, or stop it");
    if (runner->thread)
        g_thread_join(runner->thread);
    host_reset(&runner->host);
    runner->host.context = runner;
    runner->host.notice = on_notice;
    runner->host.progress = on_progress;
    runner->host.event = on_event;
    runner->host.ask = on_question;
    runner->host.attended = runner->running = true;

    *id = ++runner->jobs;
    json_t *job = json_pack("{sI sb s[] s[]}", "id", *id, "running", true, "warnings", "notes");
    static const char *const kept[] = {"job", "label", "operands", "options"};
    for (size_t i = 0; i < COUNT_OF(kept); i++)
        json_object_set_new(job, kept[i], json_deep_copy(json_object_get(order->json, kept[i])));
    state_set(runner->state, "job", job);
    if (order->run == measure_run)
        state_clear_takes(runner->state);
    if (order->run == seat_run || order->run == measure_run)
        state_set(runner->state, "meter", json_null());

    /* An overview follows every job, so an order for one only says what it is to show. */
    Order *place = order->run == overview_run ? &runner->overview : &runner->order;
    order_free(&runner->order);
    order_free(place);
    *place = *order;
    *order = (Order){0};
    runner->thread = g_thread_new("job", work, runner);
    return true;
}

void runner_stop(Runner *runner, const char *why)
{
    runner->host.stop = true; /* before the lock, which a long reply may hold */
    STATE_LOCKED(runner->state);
    runner->host.stop = true; /* for a job that started meanwhile */
    if (runner->running)
        set_in_job(runner, "stopped", json_from_text(why));
}

void runner_pause(Runner *runner)
{
    STATE_LOCKED(runner->state);
    if (!runner->rig_open || runner->asking)
        return;
    runner->host.pause = true;
    set_in_job(runner, "pausing", json_true());
}

bool runner_answer(Runner *runner, json_int_t question, const char *text)
{
    STATE_LOCKED(runner->state);
    if (!runner->asking || runner->answer || question != runner->questions)
        return false;
    runner->answer = string_copy(text);
    set_in_job(runner, "instruction", json_null());
    return true;
}

void runner_free(Runner *runner)
{
    if (runner->thread)
        g_thread_join(runner->thread);
    host_reset(&runner->host);
    order_free(&runner->order);
    order_free(&runner->overview);
}
