#include "console/state.h"

#include "jobs/jobs.h"

void state_init(State *state)
{
    *state = (State){.parts = json_object(), .part_versions = json_object(), .takes = json_array()};
    g_mutex_init(&state->lock);
    g_cond_init(&state->changed);
}

void state_free(State *state)
{
    json_decref(state->parts);
    json_decref(state->part_versions);
    json_decref(state->takes);
    g_mutex_clear(&state->lock);
    g_cond_clear(&state->changed);
}

static json_t *next_version(State *state)
{
    g_cond_broadcast(&state->changed);
    return json_integer(++state->version);
}

json_t *state_change(State *state, const char *name)
{
    json_object_set_new(state->part_versions, name, next_version(state));
    return json_object_get(state->parts, name);
}

void state_set(State *state, const char *name, json_t *part)
{
    json_object_set_new(state->parts, name, part);
    state_change(state, name);
}

void state_add_take(State *state, json_t *take)
{
    json_object_set_new(take, "version", next_version(state));
    json_array_append_new(state->takes, take);
}

void state_clear_takes(State *state)
{
    json_array_clear(state->takes);
    state_set(state, "takes_begin", json_integer(state->version));
}

void state_wait(State *state, double duration_s)
{
    g_cond_wait_until(&state->changed, &state->lock,
                      g_get_monotonic_time() + (gint64)(duration_s * G_USEC_PER_SEC));
}

char *state_since(const State *state, json_int_t version)
{
    SCOPED(json_release) json_t *news = json_pack("{sI}", "version", state->version);
    json_t *parts = json_add_object(news, "parts"), *takes = json_add_array(news, "takes"), *item;
    const char *name;
    json_object_foreach(state->parts, name, item)
    {
        if (json_integer_value(json_object_get(state->part_versions, name)) > version)
            json_object_set(parts, name, item);
    }
    for (size_t i = 0; (item = json_array_get(state->takes, i)); i++)
        if (json_integer_value(json_object_get(item, "version")) > version)
            json_array_append(takes, item);
    return json_dumps(news, JSON_COMPACT | JSON_REAL_PRECISION(10));
}
