#include "formats/checksum.h"

#include <glib.h>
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
