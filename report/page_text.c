#include "report/page_text.h"

#include <glib.h>
#include <string.h>

#define DATA_MARK "@data@"

/* Without a '<', no text in the data can end its script element or begin a comment. */
static int append_escaped(const char *text, size_t size, void *page)
{
    for (const char *next; (next = memchr(text, '<', size)); text = next + 1) {
        g_string_append(g_string_append_len(page, text, next - text), "\\u003c");
        size -= (size_t)(next - text) + 1;
    }
    g_string_append_len(page, text, (gssize)size);
    return 0;
}

char *page_text(const char *frame, json_t *data)
{
    const char *mark = strstr(frame, DATA_MARK);
    GString *page = g_string_new_len(frame, mark - frame);
    json_type_remedies(data);
    json_dump_callback(data, append_escaped, page, JSON_COMPACT | JSON_REAL_PRECISION(6));
    return g_string_free(g_string_append(page, mark + strlen(DATA_MARK)), false);
}
