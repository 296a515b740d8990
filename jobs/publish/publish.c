#include <glib.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/limits.h"
#include "core/memory.h"
#include "core/order.h"
#include "jobs/batch/batch.h"
#include "jobs/output_name.h"
#include "jobs/publish/folder.h"
#include "jobs/publish/lists.h"
#include "jobs/publish/subject.h"

enum { LONGEST_TEXT = 900 }; /* libmysofa drops a longer attribute */

static void database_free(Database *database)
{
    string_list_free(&database->columns);
}

static bool read_text(const Request *request, const char *option, const char **text, Error *error)
{
    *text = request_has(request, option) ? request_text(request, option) : "";
    const bool sound =
        (*text)[strspn(*text, " ")] && !strpbrk(*text, "\r\n") && strlen(*text) <= LONGEST_TEXT;
    return sound || !request_has(request, option) ||
           REFUSE(error, "{{option %s}} must be one line of 1 to %d letters", option, LONGEST_TEXT);
}

/* Without repeats. */
static StringList list_of(const Request *request, const char *option)
{
    g_auto(GStrv) items =
        g_strsplit(request_has(request, option) ? request_text(request, option) : "", ",", 0);
    StringList list = {0};
    for (char **item = items; *item; item++)
        if (*g_strstrip(*item) && !string_list_has(&list, *item))
            string_list_add(&list, "%s", *item);
    return list;
}

static bool read_rates(const Request *request, Database *database, Error *error)
{
    SCOPED(string_list_free) StringList rates = list_of(request, "rates");
    if (rates.count > MOST_RATES)
        return REFUSE(error, "{{option rates}} is over the limit of %d rates; give fewer", MOST_RATES);
    for (size_t i = 0; i < rates.count; i++) {
        SCOPED(request_free) Request one = {0};
        double rate_hz = 0;
        request_add(&one, "rates", rates.items[i]);
        if (!request_number(&one, "rates", UNIT_HERTZ, LIMIT_RATE_MIN_HZ, LIMIT_RATE_MAX_HZ, &rate_hz, error))
            return false;
        database->rates_hz[database->rate_count++] = round(rate_hz);
    }
    qsort(database->rates_hz, database->rate_count, sizeof(double), by_first_number);
    return true;
}

static bool read_options(const Request *request, Database *database, Error *error)
{
    *database = (Database){request_text(request, "output"), .raw = request_has(request, "raw"),
                           .columns = list_of(request, "columns")};
    for (size_t i = 0; i < database->columns.count; i++)
        if (lists_have_column(database->columns.items[i]))
            return REFUSE(error, "{{option columns}}: " TABLE_NAME " has its own '%s'; rename yours",
                          database->columns.items[i]);
    return read_text(request, "database", &database->name, error) &&
           read_text(request, "license", &database->license, error) &&
           read_text(request, "organization", &database->organization, error) &&
           read_text(request, "contact", &database->contact, error) && read_rates(request, database, error);
}

static bool check_is_outside(const char *path, const char *folder, Error *error)
{
    OWNED char *way = path_relative(folder, path);
    return !way || g_str_has_prefix(way, "../") ||
           REFUSE(error, "%s is private, and would go out with the folder %s; choose a folder apart from it",
                  path, folder);
}

static bool check_places(const char *path, const SubjectTable *table, const char *folder, Error *error)
{
    for (size_t i = 0; i < table->sessions.count; i++)
        if (!check_is_outside(table->sessions.items[i], folder, error))
            return false;
    return check_is_outside(path, folder, error);
}

/* Moves the records out of the batch's results. A subject who is not published now keeps no earlier file. */
static bool settle_subjects(const char *folder, const SubjectTable *table, json_t *subjects, json_t *records,
                            StringList *published, Error *error)
{
    for (size_t i = 0; i < table->ids.count; i++) {
        json_t *subject = json_array_get(subjects, i), *record = json_object_get(subject, "record");
        const char *id = table->ids.items[i];
        json_array_append(records, record ? record : json_null());
        json_set_text(subject, "id", id);
        json_set_text(subject, "headline", json_get_text(json_object_get(record, "row"), "headline"));
        if (!record)
            json_set_text(subject, "state", "failed");
        if (json_object_get(record, "files"))
            string_list_add(published, "%s", id);
        else if (!subject_remove(folder, id, error))
            return false;
        json_object_del(subject, "record");
    }
    return true;
}

static bool conclude(const Database *database, const SubjectTable *table, Result *result, Error *error)
{
    SCOPED(json_release) json_t *records = json_array();
    SCOPED(string_list_free) StringList published = {0};
    json_t *subjects = json_object_get(result->json, "subjects");
    if (!settle_subjects(database->folder, table, subjects, records, &published, error) ||
        !lists_write(database, table, records, error))
        return false;
    database_warn_of_strays(database->folder, &published);
    json_set_text(result->json, "output", database->folder);
    json_set_count(result->json, "published", published.count);
    json_set_count(result->json, "without_consent", table->unwilling);
    result->flagged = published.count < table->ids.count;
    result->showable = true;
    return batch_conclude(subjects, "sessions", result->json, error);
}

bool publish_run(const Request *request, Host *host, Result *result, Error *error)
{
    HOSTED_BY(host);
    const char *path = request->operands.items[0];
    SCOPED(database_free) Database database = {0};
    SCOPED(subject_table_free) SubjectTable table = {0};
    SCOPED(folder_unlock) FolderLock lock = {0};
    SCOPED(string_list_free) StringList removed = {0};
    if (!read_options(request, &database, error) || !request_check_output(request, "", error) ||
        !subject_table_read(path, &database.columns, &table, error) ||
        !check_places(path, &table, database.folder, error) ||
        !database_open(database.folder, &lock, error) ||
        !database_keep_only(database.folder, &table.ids, &removed, error))
        return false;
    json_object_set_new(result->json, "removed", json_from_list(&removed));
    return batch_each(request, &(Task){"", publish_subject, &database}, &table.sessions, &table.ids,
                      json_add_array(result->json, "subjects"), error) &&
           conclude(&database, &table, result, error);
}
