#include "formats/sofa/globals.h"

#include <string.h>

#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"
#include "core/quoting.h"
#include "core/system.h"
#include "formats/sofa/sofa.h"

enum {
    PIECE_BYTES = 3700,   /* with its name, an attribute stays under 4 kB */
    OVERHEAD_BYTES = 128, /* HDF5's own, for each attribute */
    TOTAL_BYTES = 200000, /* beyond this, HDF5 may nest its heap, which libmysofa refuses */
};

#define CONTINUED "%sContinued%zu"

Attributes globals_complete(const Attributes *given, const char *convention)
{
    Timestamp now = timestamp_of(time(NULL));
    const char *modified = attributes_get(given, "DateModified");
    if (modified && strlen(modified) == SOFA_DAY_LETTERS)
        now.text[SOFA_DAY_LETTERS] = '\0';
    const struct {
        const char *name, *value;
        bool fixed; /* it describes this file, not its source */
    } mandatory[] = {
        {"Conventions", "SOFA", true},
        {"Version", "1.0", true},
        {"SOFAConventions", convention, true},
        {"SOFAConventionsVersion", "1.0", true},
        {"DataType", "FIR", true},
        {"RoomType", "free field", true},
        {"APIName", SOFA_API_NAME, true},
        {"APIVersion", HRTFRIG_VERSION, true},
        {"ApplicationName", "hrtfrig", true},
        {"ApplicationVersion", HRTFRIG_VERSION, true},
        {"DateCreated", now.text},
        {"DateModified", now.text, true},
        {"License", "No license provided, ask the author for permission"}, /* the standard's default */
        {"AuthorContact", ""},
        {"Organization", ""},
        {"Title", ""},
        {"DatabaseName", ""},
        {"ListenerShortName", ""},
        {"Comment", ""},
        {"References", ""},
        {"Origin", ""},
        {"History", ""},
    };
    Attributes globals = {0};
    for (size_t i = 0; i < COUNT_OF(mandatory); i++) {
        const char *own = mandatory[i].fixed ? NULL : attributes_get(given, mandatory[i].name);
        attributes_set(&globals, mandatory[i].name, "%s", own && *own ? own : mandatory[i].value);
    }
    for (size_t i = 0; i < given->names.count; i++)
        if (!attributes_get(&globals, given->names.items[i]))
            attributes_set(&globals, given->names.items[i], "%s", given->values.items[i]);
    return globals;
}

static size_t stored_bytes(const Attributes *globals, size_t index)
{
    const size_t length = strlen(globals->values.items[index]);
    return length + (length / PIECE_BYTES + 1) * (strlen(globals->names.items[index]) + OVERHEAD_BYTES);
}

size_t globals_size_bytes(const Attributes *globals)
{
    size_t total = 0;
    for (size_t i = 0; i < globals->names.count; i++)
        total += stored_bytes(globals, i);
    return 2 * min_size(total, TOTAL_BYTES); /* the heap grows by doubling */
}

static void write_pieces(Container *file, const char *name, const char *text)
{
    for (size_t piece = 0; !piece || *text; piece++) {
        size_t length = strnlen(text, PIECE_BYTES);
        while (length > PIECE_BYTES - 4 && (text[length] & 0xC0) == 0x80) /* never within a character */
            length--;
        OWNED char *piece_name = piece ? string_format(CONTINUED, name, piece) : string_copy(name);
        OWNED char *piece_text = string_format("%.*s", (int)length, text);
        container_add_text(file, NULL, piece_name, piece_text);
        text += length;
    }
}

void globals_write(Container *file, const Attributes *globals)
{
    size_t total = 0;
    for (size_t i = 0; i < globals->names.count; i++) {
        const char *name = globals->names.items[i];
        if (total + stored_bytes(globals, i) > TOTAL_BYTES) {
            WARN("the attribute %s is left out, since libmysofa could not read a file with so much text",
                 name);
            continue;
        }
        total += stored_bytes(globals, i);
        OWNED char *text = quoted_as_utf8(globals->values.items[i]);
        write_pieces(file, name, text);
    }
}

void globals_read(const Container *file, Attributes *globals)
{
    SCOPED(attributes_free) Attributes stored = {0};
    container_attributes(file, NULL, &stored);
    for (size_t i = 0; i < stored.names.count; i++) {
        const char *name = stored.names.items[i];
        OWNED char *text = string_copy(stored.values.items[i]);
        for (size_t piece = 1; i + 1 < stored.names.count; piece++) {
            OWNED char *piece_name = string_format(CONTINUED, name, piece);
            if (strcmp(stored.names.items[i + 1], piece_name) != 0)
                break;
            string_append(&text, "%s", stored.values.items[++i]);
        }
        attributes_set(globals, name, "%s", text);
    }
}
