#include "jobs/hosted_rig.h"

#include "calibration/measure/replugging.h"

#include "formats/json.h"
#include "formats/qr_code.h"

void host_tell(Event event)
{
    const Host *host = host_current();
    if (host->event)
        host->event(host->context, &event);
}

bool host_ask(Question question, Error *error)
{
    const Host *host = host_current();
    if (host->ask)
        return host->ask(host->context, &question, error);
    return question.kind != QUESTION_MANUAL_DRIVER || FAIL(error, "nobody is there to work a manual driver");
}

static bool ask_operator(const char *text, Error *error)
{
    return host_ask((Question){QUESTION_MANUAL_DRIVER, text}, error);
}

static void tell_operator(const char *text, const char *address)
{
    SCOPED(json_release)
    json_t *fields =
        address ? json_pack("{s:s, s:o}", "address", address, "qr", qr_code_rows(address)) : NULL;
    host_tell((Event){EVENT_INSTRUCTION, fields, text});
}

bool host_open_silently(const Config *config, RigRequest request, Rig *rig, Error *error)
{
    request.person = (Operator){ask_operator, tell_operator};
    host_tell((Event){EVENT_RIG_OPENS});
    host_current()->open_rig = rig;
    return rig_open(config, &request, rig, error);
}

bool host_open(const Config *config, RigRequest request, Rig *rig, Error *error)
{
    const bool for_loudspeakers = request.use == USE_EVERYTHING || request.use == USE_LOUDSPEAKERS;
    return host_open_silently(config, request, rig, error) &&
           (!for_loudspeakers || replugging_check_loudspeakers(rig, config, error));
}

void host_close(Rig *rig)
{
    if (host_current()->open_rig != rig)
        return;
    host_current()->open_rig = NULL;
    rig_close(rig);
    host_tell((Event){EVENT_RIG_CLOSED});
}

void host_abandon(Host *host)
{
    HOSTED_BY(host);
    if (host->open_rig)
        host_close(host->open_rig);
}

bool host_confirm(const Rig *rig, QuestionKind kind, const char *text, Error *error)
{
    return host_ask((Question){kind, text, rig->simulation != NULL}, error);
}
