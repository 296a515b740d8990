#include "core/notice.h"

#include <stdio.h>

#include "core/host.h"

void notice_collect(StringList *warnings)
{
    host_current()->collected = warnings;
}

void notice_mute(bool on)
{
    host_current()->muted = on;
}

static bool add_if_new(StringList *list, const char *text)
{
    if (string_list_has(list, text))
        return false;
    string_list_add(list, "%s", text);
    return true;
}

void notice(NoticeKind kind, const char *format, ...)
{
    Host *host = host_current();
    if (host->muted)
        return;
    char text[2048];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    g_mutex_lock(&host->lock);
    if (host->collected && kind == NOTICE_WARNING)
        add_if_new(host->collected, text);
    if ((kind != NOTICE_WARNING || add_if_new(&host->warnings, text)) && host->notice)
        host->notice(host->context, kind, text);
    g_mutex_unlock(&host->lock);
}

static _Thread_local bool in_parts;

void notice_progress_of_parts(const char *label, size_t done, size_t total)
{
    in_parts = false;
    notice_progress(label, done, total);
    in_parts = done < total;
}

void notice_progress(const char *label, size_t done, size_t total)
{
    if (in_parts)
        return;
    Host *host = host_current();
    g_mutex_lock(&host->lock);
    if (host->progress)
        host->progress(host->context, label, done, total);
    g_mutex_unlock(&host->lock);
}
