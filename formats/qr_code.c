#include "formats/qr_code.h"

#include <qrencode.h>

#include "core/memory.h"

json_t *qr_code_rows(const char *text)
{
    json_t *rows = json_array();
    QRcode *code = QRcode_encodeString(text, 0, QR_ECLEVEL_L, QR_MODE_8, 1);
    const size_t width = code ? (size_t)code->width : 0;
    OWNED char *row = NEW(char, width + 1);
    for (size_t y = 0; y < width; y++) {
        for (size_t x = 0; x < width; x++)
            row[x] = code->data[y * width + x] & 1 ? '1' : '0';
        json_array_append_new(rows, json_string(row));
    }
    QRcode_free(code);
    return rows;
}
