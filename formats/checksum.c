#include "formats/checksum.h"

#include <glib.h>
#include <gnutls/crypto.h>
#include <string.h>
#include <zlib.h>

#include "core/number.h"

uint32_t checksum_bytes(const void *data, size_t size)
{
    return checksum_continue(0, data, size);
}

uint32_t checksum_continue(uint32_t so_far, const void *data, size_t size)
{
    return (uint32_t)crc32_z(so_far, data, size);
}

uint32_t checksum_sound(const Sound *sound)
{
    enum { BLOCK = 1024 };
    uint32_t words[BLOCK], sum = 0;
    const size_t total = sound->channels * sound->frames;
    for (size_t first = 0; first < total; first += BLOCK) {
        const size_t count = min_size(BLOCK, total - first);
        for (size_t i = 0; i < count; i++) {
            memcpy(&words[i], &(float){(float)sound->samples[first + i]}, sizeof *words);
            words[i] = GUINT32_TO_LE(words[i]);
        }
        sum = checksum_continue(sum, words, count * sizeof *words);
    }
    return sum;
}

/* GnuTLS uses the processor's instructions for it, and GLib does not. */
Sha256 sha256_of_bytes(const void *data, size_t size)
{
    uint8_t digest[32] = {0};
    Sha256 sum;
    gnutls_hash_fast(GNUTLS_DIG_SHA256, data, size, digest);
    for (size_t i = 0; i < sizeof digest; i++)
        g_snprintf(sum.text + 2 * i, 3, "%02x", digest[i]);
    return sum;
}

Sha256 sha256_of_file(const char *path)
{
    g_autoptr(GMappedFile) file =
        g_file_test(path, G_FILE_TEST_IS_REGULAR) ? g_mapped_file_new(path, FALSE, NULL) : NULL;
    return file ? sha256_of_bytes(g_mapped_file_get_contents(file), g_mapped_file_get_length(file))
                : (Sha256){""};
}
