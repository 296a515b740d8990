#include "jobs/chain/choices.h"

#include <stdlib.h>
#include <string.h>

#include "acquire/reopen.h"
#include "core/memory.h"
#include "core/notice.h"
#include "formats/file.h"
#include "formats/grid_file.h"
#include "formats/json.h"
#include "formats/microphone.h"
#include "formats/session/copies.h"
#include "formats/session/results.h"

static bool names_file(const Key *key, const char *text)
{
    if (!strcmp(key->option.name, "prior"))
        return strcmp(text, "none") != 0;
    return key->type == KEY_PATH || (!strcmp(key->option.name, "grid") && !grid_is_generated(text));
}

/* A file's folder depends on where the command was typed. */
static char *value_in_config(const Config *config, const Section *section, const Key *key)
{
    OWNED char *text = key_text(key, (const char *)config + section->offset);
    return string_copy(text ? path_name(text) : "");
}

/* A correction that goes unused must be a real one all the same. */
static bool check_corrections(const Config *config, const Key *key, Error *error)
{
    const bool right = !strcmp(key->option.name, "right-correction");
    SCOPED(microphone_free) MicrophoneCurve curve = {0};
    return (!right && strcmp(key->option.name, "left-correction") != 0) ||
           microphone_read(config->microphones.corrections[right], &curve, error);
}

static bool choice_make(Config *config, const Section *section, const Key *key, const char *text,
                        json_t *choices, Error *error)
{
    OWNED char *before = value_in_config(config, section, key);
    const double min_snr_db = config->quality.min_snr_db;
    if (!config_set(config, section->name, key->name, text, ".", error) ||
        !check_corrections(config, key, error))
        return FAIL_AT(error, "{{option %s}}", key->option.name);
    if (config->quality.min_snr_db > min_snr_db) {
        WARN("{{option min-snr}} has no effect above the %g dB that the session asked for; it only lets more "
             "takes pass",
             min_snr_db);
        config->quality.min_snr_db = min_snr_db;
        return true;
    }
    OWNED char *folder = path_folder(text);
    OWNED char *real = names_file(key, text) ? path_real(folder) : NULL;
    OWNED char *value = real ? path_join(real, path_name(text)) : string_copy(text);
    json_t *choice = json_add_object(choices, key->option.name);
    json_set_text(choice, "value", value);
    json_set_text(choice, "config", before);
    return true;
}

/* Drops a prior that is `none`, or is not on this machine. */
static void settle_prior(Config *config, const json_t *choices)
{
    char **prior = &config->output.prior;
    if (*prior && !strcmp(*prior, "none"))
        string_replace(prior, NULL);
    if (*prior && !json_object_get(choices, "prior") && !path_exists(*prior)) {
        WARN("the session's prior %s is not on this machine, so the fit goes without; give it with {{option "
             "prior}}",
             *prior);
        string_replace(prior, NULL);
    }
}

bool choices_apply(const Request *request, Config *config, json_t *choices, Error *error)
{
    int order = 0;
    if (!request_integer(request, "order", 0, 1000, &order, error))
        return false;
    for (const Section *section = config_sections; section->name; section++)
        for (const Key *key = section->keys; key->name; key++) {
            const char *text = key->option.name ? request_text(request, key->option.name) : NULL;
            if (text && !choice_make(config, section, key, text, choices, error))
                return false;
        }
    settle_prior(config, choices);
    return true;
}

static void recall(Config *config, const Section *section, const Key *key, const json_t *choice,
                   json_t *choices)
{
    const char *text = json_get_text(choice, "value"), *flag = key->option.name;
    OWNED char *now = value_in_config(config, section, key);
    Error error;
    if (!*text)
        return;
    if (strcmp(now, json_get_text(choice, "config")) != 0)
        notice(
            NOTICE_INFO,
            "[%s] %s has changed in the config, and replaces {{option %s %s}} of the last {{job process}}.",
            section->name, key->name, flag, text);
    else if (names_file(key, text) && !path_exists(text))
        WARN("the last {{job process}} had {{option %s}} %s, which is gone, so the config counts; give it to "
             "{{job process}} again",
             flag, text);
    else if (choice_make(config, section, key, text, choices, &error))
        notice(NOTICE_INFO, "Keeping {{option %s %s}} from the last {{job process}}.", flag, text);
    else
        WARN("a choice of the last {{job process}} cannot be kept: %s", error.message);
}

void choices_recall(Session *session, json_t *choices)
{
    SCOPED(stored_results_free) StoredResults stored = stored_results_find(session->folder);
    for (const Section *section = config_sections; section->name; section++)
        for (const Key *key = section->keys; key->name; key++)
            if (key->option.name)
                recall(&session->config, section, key, json_object_get(stored.choices, key->option.name),
                       choices);
    settle_prior(&session->config, choices);
}

bool choices_reopen(const char *folder, Session *session, json_t *choices, Error *error)
{
    file_set_settle(folder);
    if (!session_reopen(folder, session, error))
        return false;
    session_use_copies(session);
    choices_recall(session, choices);
    return true;
}

static bool distances_differ(const Loudspeakers *table)
{
    for (size_t i = 1; i < table->count; i++)
        if (loudspeaker_distance_m(&table->rows[i]) != loudspeaker_distance_m(&table->rows[0]))
            return true;
    return false;
}

static bool uses_take_below(const Session *session, double snr_db)
{
    for (size_t i = 0; i < session->route.count; i++)
        if (session->log.progress[i].good && session->log.progress[i].good->quality.snr_db < snr_db)
            return true;
    return false;
}

void choices_warn_idle(const Session *session, const Reference *reference, const json_t *choices)
{
    const Config *config = &session->config;
    const ProcessingConfig *processing = &config->processing;
    const bool divided = reference && processing->equalisation != EQUALISE_NONE;
    const double asked_snr_db = strtod(json_get_text(json_object_get(choices, "min-snr"), "config"), NULL);
    const char *in_reference = "the reference that is divided out already holds this correction; it acts "
                               "with {{option equalisation none}}";
    const struct {
        const char *flag;
        bool idle;
        const char *why;
    } rules[] = {
        {"left-correction", divided, in_reference},
        {"right-correction", divided, in_reference},
        {"distance-correction", divided, in_reference},
        {"distance-correction", !divided && !distances_differ(&config->table),
         "all loudspeakers are equally far"},
        {"minimum-phase", !divided, "no reference is divided out"},

        {"low-frequency", !processing->low_extension,
         "the low extension is off; add {{option low-extension yes}}"},
        {"low-frequency",
         processing->low_extension && processing->low_frequency_hz < 1.2 * config->sweep.start_hz,
         "the extension begins no lower than 1.2 times the sweep's start"},
        {"min-snr", !uses_take_below(session, asked_snr_db), "it lets no further take pass"},
    };
    for (size_t i = 0; i < COUNT_OF(rules); i++)
        if (rules[i].idle && json_object_get(choices, rules[i].flag))
            WARN("{{option %s}} has no effect, since %s", rules[i].flag, rules[i].why);
}
