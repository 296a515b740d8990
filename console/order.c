#include "console/order.h"

#include <string.h>

#include "console/folder.h"

#define FORM_KEYS                                                                                            \
    "audio.device audio.output_device audio.input_device audio.rate audio.left audio.right "                 \
    "audio.loopback_output audio.loopback_input microphones.calibrator microphones.sensitivity sweep.level " \
    "sweep.duration switch.driver switch.port turntable.driver turntable.port turntable.host "               \
    "turntable.speed turntable.sense turntable.min turntable.max tracker.driver tracker.port tracker.host "  \
    "plan.grid"
#define PATH_OPTIONS "output from config session plan.grid"

typedef struct {
    const char *name;
    JobRun *run;
    size_t operands;
    const char *options, *required; /* parted by blanks */
    bool on_rig;
} Offer;

static const Offer offers[] = {
    {"overview", overview_run, 0, "config session", "", true},
    {"devices", devices_run, 0, "", ""},
    {"init", init_run, 1, "output", ""},
    {"configure", configure_run, 1, "loudspeakers " FORM_KEYS, ""},
    {"plan", plan_run, 0, "from output count target seconds", "from output", true},
    {"check", check_run, 1, "walk", "", true},
    {"calibrate", calibrate_run, 2, "meter", "", true},
    {"seat", seat_run, 1, "duration", "", true},
    {"measure", measure_run, 1, "output subject resume retake turntable-at unchecked", "output", true},
    {"process", process_run, 1, "geometry", ""},
    {"export", export_run, 1, "for output", "for output"},
};

static bool is_among(const char *word, const char *words)
{
    g_auto(GStrv) list = g_strsplit(words, " ", -1);
    return g_strv_contains((const char *const *)list, word);
}

static bool check_path(const char *path, Error *error)
{
    return folder_holds(path) || REFUSE(error, "'%s' lies outside the console's folder", path);
}

static bool read_operands(const Offer *offer, const json_t *operands, Request *request, Error *error)
{
    if (json_array_size(operands) != offer->operands)
        return REFUSE(error, "%s takes %zu operands", offer->name, offer->operands);
    for (size_t i = 0; i < offer->operands; i++) {
        const char *operand = json_string_value(json_array_get(operands, i));
        if (!check_path(operand ? operand : "", error))
            return false;
        string_list_add(&request->operands, "%s", operand);
    }
    return true;
}

static bool read_options(const Offer *offer, json_t *options, Request *request, Error *error)
{
    const char *name;
    const json_t *value;
    json_object_foreach(options, name, value)
    {
        if (!is_among(name, offer->options) || !json_is_string(value))
            return REFUSE(error, "the console has no such option of %s as '%s'", offer->name, name);
        if (is_among(name, PATH_OPTIONS) && !check_path(json_string_value(value), error))
            return false;
        request_add(request, name, json_string_value(value));
    }
    g_auto(GStrv) required = g_strsplit(offer->required, " ", -1);
    for (char **needed = required; *needed; needed++)
        if (!request_has(request, *needed))
            return REFUSE(error, "%s needs the option '%s'", offer->name, *needed);
    return true;
}

bool order_read(const char *text, bool simulate, Order *order, Error *error)
{
    order->json = json_loads(text, JSON_REJECT_DUPLICATES, NULL);
    const char *name = json_get_text(order->json, "job");
    const Offer *offer = offers;
    while (offer < offers + COUNT_OF(offers) && strcmp(offer->name, name) != 0)
        offer++;
    if (offer == offers + COUNT_OF(offers))
        return REFUSE(error, "the console has no job '%s'", name);
    order->run = offer->run;
    if (!*json_get_text(order->json, "label"))
        json_set_text(order->json, "label", offer->name);
    if (simulate && offer->on_rig)
        request_add(&order->request, "simulate", "");
    return read_operands(offer, json_object_get(order->json, "operands"), &order->request, error) &&
           read_options(offer, json_object_get(order->json, "options"), &order->request, error);
}

void order_free(Order *order)
{
    json_decref(order->json);
    request_free(&order->request);
    *order = (Order){0};
}
