#include "jobs/batch/batch.h"

#include <string.h>

#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"
#include "core/parallel.h"
#include "formats/file.h"
#include "formats/json.h"
#include "jobs/batch/names.h"
#include "jobs/batch/workers.h"
#include "jobs/hrtf_options.h"
#include "jobs/output_name.h"

typedef struct {
    const Request *request;
    const Task *task;
    const StringList *inputs, *outputs;
    StringList common_warnings;
    size_t threads, finished;
    json_t *files; /* the result of each input */
} Batch;

static void batch_free(Batch *batch)
{
    string_list_free(&batch->common_warnings);
}

static json_t *work(void *context, size_t index)
{
    const Batch *batch = context;
    json_t *json = json_object();
    Error error = {ERROR_FAILED};

    Host host = {0};
    HOSTED_BY(&host);
    parallel_set_jobs(batch->threads);
    const bool done = batch->task->run(batch->request, batch->inputs->items[index],
                                       batch->outputs->items[index], batch->task->options, json, &error);
    if (!done)
        json_set_text(json, "error", error.message);
    json_set_count(json, "status", done ? 0 : (size_t)error.kind);
    json_t *warnings = json_add_array(json, "warnings");
    for (size_t i = 0; i < host.warnings.count; i++)
        if (!string_list_has(&batch->common_warnings, host.warnings.items[i]))
            json_array_append_new(warnings, json_from_text(host.warnings.items[i]));
    return json;
}

static char *naming(const char *input, const char *message)
{
    return strncmp(message, input, strlen(input)) ? string_format("%s: %s", input, message)
                                                  : string_copy(message);
}

static void finish(void *context, size_t index, json_t *json)
{
    Batch *batch = context;
    const char *input = batch->inputs->items[index];
    if (!json) {
        json = json_pack("{s:s, s:i, s:[]}", "error",
                         "its process ended without a result; run it alone, or with a lower {{option jobs}}",
                         "status", ERROR_FAILED, "warnings");
    }
    json_set_text(json, "input", input);
    const json_t *warnings = json_object_get(json, "warnings");
    for (size_t i = 0; i < json_array_size(warnings); i++) {
        OWNED char *text = naming(input, json_string_value(json_array_get(warnings, i)));
        WARN("%s", text);
    }
    if (json_get_number(json, "status") != 0) {
        OWNED char *text = naming(input, json_get_text(json, "error"));
        host_tell((Event){EVENT_FILE_FAILED, .text = text});
    }
    json_array_set_new(batch->files, index, json);
    notice_progress("Files", ++batch->finished, batch->inputs->count);
}

bool batch_each(const Request *request, const Task *task, const StringList *inputs, const StringList *outputs,
                json_t *files, Error *error)
{
    const size_t at_once = max_size(min_size(parallel_jobs(), inputs->count), 1);
    SCOPED(batch_free)
    Batch batch = {request, task, inputs, outputs, .threads = parallel_jobs() / at_once, .files = files};
    const StringList *told = &host_current()->warnings;
    for (size_t i = 0; i < told->count; i++)
        string_list_add(&batch.common_warnings, "%s", told->items[i]);
    for (size_t i = 0; i < inputs->count; i++)
        json_array_append_new(files, json_null());
    return workers_run(&(Workers){inputs->count, at_once, work, finish, &batch}, error);
}

/* A failure of the machine outweighs a bad input. */
bool batch_conclude(const json_t *files, const char *noun, json_t *json, Error *error)
{
    size_t failed = 0;
    ErrorKind kind = ERROR_INPUT;
    for (size_t i = 0; i < json_array_size(files); i++) {
        const double status = json_get_number(json_array_get(files, i), "status");
        failed += status != 0;
        kind = status == ERROR_FAILED ? ERROR_FAILED : kind;
    }
    json_set_count(json, "failed", failed);
    if (failed)
        error_set(error, kind, "%zu of the %zu %s failed, for the reasons above", failed,
                  json_array_size(files), noun);
    return !failed;
}

static bool prepare(const Request *request, const Task *task, const char *folder, StringList *outputs,
                    Error *error)
{
    Reading reading;
    if (!request_reading(request, &reading, error))
        return false;
    if (!path_is_folder(folder) && (path_exists(folder) || output_name_is_of_a_file(folder)))
        return REFUSE(error, "several inputs need a folder as their output, and %s names a file", folder);
    if (!batch_names(&request->operands, folder, task->extension, outputs, error))
        return false;
    for (size_t i = 0; i < outputs->count; i++)
        if (!output_may_replace(request, outputs->items[i], task->extension, error))
            return false;
    return folder_create(folder, error);
}

bool batch_is_asked(const Request *request, const char *extension)
{
    const char *output = request_text(request, "output");
    return request->operands.count > 1 || (*extension && output[strlen(output) - 1] == '/');
}

Claim batch_claim(const Request *request)
{
    return batch_is_asked(request, ".sofa") ? CLAIM_KEEPS : CLAIM_PASSES;
}

bool batch_run(const Request *request, const Task *task, Result *result, Error *error)
{
    const char *output = request_text(request, "output");
    SCOPED(string_list_free) StringList outputs = {0};
    if (!batch_is_asked(request, task->extension))
        return request_check_output(request, task->extension, error) &&
               task->run(request, request->operands.items[0], output, task->options, result->json, error);
    if (!prepare(request, task, output, &outputs, error))
        return false;
    json_set_text(result->json, "output", output);
    json_t *files = json_add_array(result->json, "files");
    if (!batch_each(request, task, &request->operands, &outputs, files, error))
        return false;
    result->showable = true;
    return batch_conclude(files, "files", result->json, error);
}
