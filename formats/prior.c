/* The layout, little-endian: a FileHeader, then for each head a HeadHeader and its parts in the order of
 * PART_*, each padded with zeros to a multiple of 8 bytes. The checksums are CRC-32. */
#include "formats/prior.h"

#include <errno.h>
#include <glib/gstdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/limits.h"
#include "core/memory.h"
#include "core/number.h"
#include "formats/checksum.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "priors are read in place, and are little-endian");

#define MAGIC "HRTFPRIO"
#define CURE "copy it again, or learn it again with {{command prior}}"

typedef struct {
    char magic[8];
    uint32_t version, head_count;
    double bin_hz;
    uint32_t bins;
    uint32_t checksum; /* of the fields above */
} FileHeader;

typedef struct {
    uint32_t count, taps, name_bytes, credit_bytes; /* texts end with a zero byte, which counts */
    double rate_hz, distance_m;
    uint32_t responses_checksum;
    uint32_t checksum; /* of the fields above, and of every part but the responses */
} HeadHeader;

enum { PART_NAME, PART_CREDITS, PART_DIRECTIONS, PART_CUES, PART_LEVELS, PART_RESPONSES, PARTS };

typedef struct {
    const void *data[PARTS];
    size_t sizes[PARTS];
} Parts;

static size_t padded(size_t size)
{
    return (size + 7) / 8 * 8;
}

static Parts parts_sized(const HeadHeader *header, size_t bins)
{
    const size_t count = header->count;
    return (Parts){.sizes = {header->name_bytes, header->credit_bytes, count * sizeof(Direction),
                             count * sizeof(PriorCues), count * EARS * bins * sizeof(int16_t),
                             count * EARS * header->taps * sizeof(float)}};
}

static uint32_t head_checksum(const HeadHeader *header, const Parts *parts)
{
    uint32_t checksum = checksum_bytes(header, offsetof(HeadHeader, checksum));
    for (size_t i = 0; i < PART_RESPONSES; i++)
        checksum = checksum_continue(checksum, parts->data[i], parts->sizes[i]);
    return checksum;
}

static bool within(double value, double low, double high)
{
    return value >= low && value <= high;
}

static bool head_header_is_sound(const HeadHeader *header)
{
    return within(header->count, 1, LIMIT_DIRECTIONS) && within(header->taps, 1, LIMIT_TAPS) &&
           (double)header->count * EARS * header->taps <= LIMIT_SET_SAMPLES &&
           within(header->name_bytes, 1, LIMIT_PRIOR_TEXT_BYTES) &&
           within(header->credit_bytes, 1, LIMIT_PRIOR_TEXT_BYTES) &&
           within(header->rate_hz, LIMIT_RATE_MIN_HZ, LIMIT_RATE_MAX_HZ) && isfinite(header->distance_m);
}

static bool head_is_sound(const PriorHead *head, const HeadHeader *header)
{
    const double longest_s = (double)LIMIT_TAPS / LIMIT_RATE_MIN_HZ;
    for (size_t i = 0; i < head->count; i++) {
        const PriorCues cues = head->cues[i];
        if (!within(head->directions[i].azimuth_deg, -360, 360) ||
            !within(head->directions[i].elevation_deg, -90, 90) || !(fabsf(cues.ild_db) <= 1000) ||
            !(fabsf(cues.itd_s) + fabsf(cues.onset_s[0]) + fabsf(cues.onset_s[1]) <= 3 * longest_s))
            return false;
    }
    return !head->name[header->name_bytes - 1] && !head->credits[header->credit_bytes - 1];
}

static bool parse_head(const char **at, const char *end, size_t bins, PriorHead *head, Error *error)
{
    HeadHeader header;
    if ((size_t)(end - *at) < sizeof header)
        return REFUSE(error, "the prior is cut short; " CURE);
    memcpy(&header, *at, sizeof header);
    *at += sizeof header;
    if (!head_header_is_sound(&header))
        return REFUSE(error, "the prior declares a head whose size or rate is past the limits; " CURE);
    Parts parts = parts_sized(&header, bins);
    for (size_t i = 0; i < PARTS; i++) {
        if ((size_t)(end - *at) < padded(parts.sizes[i]))
            return REFUSE(error, "the prior is cut short; " CURE);
        parts.data[i] = *at;
        *at += padded(parts.sizes[i]);
    }
    *head = (PriorHead){.count = header.count,
                        .taps = header.taps,
                        .rate_hz = header.rate_hz,
                        .distance_m = header.distance_m,
                        .name = parts.data[PART_NAME],
                        .credits = parts.data[PART_CREDITS],
                        .directions = parts.data[PART_DIRECTIONS],
                        .cues = parts.data[PART_CUES],
                        .levels = parts.data[PART_LEVELS],
                        .responses = parts.data[PART_RESPONSES],
                        .responses_checksum = header.responses_checksum};
    if (!head_is_sound(head, &header) || head_checksum(&header, &parts) != header.checksum)
        return REFUSE(error, "the prior is damaged; " CURE);
    return true;
}

static bool parse_file_header(const void *data, size_t size, FileHeader *header, Error *error)
{
    if (size < sizeof *header || memcmp(data, MAGIC, sizeof header->magic) != 0)
        return REFUSE(error, "this is no prior; learn one from SOFA files with {{command prior}}");
    memcpy(header, data, sizeof *header);
    if (header->version != PRIOR_VERSION)
        return REFUSE(error,
                      "the prior has version %u, and this program reads version %d; learn it again with "
                      "{{command prior}}",
                      header->version, PRIOR_VERSION);
    if (!within(header->head_count, 1, LIMIT_PRIOR_HEADS) || !within(header->bins, 8, LIMIT_PRIOR_BINS) ||
        !within(header->bin_hz, 50, 1000))
        return REFUSE(error, "the prior declares %u heads of %u frequencies, which is past the limits; " CURE,
                      header->head_count, header->bins);
    if (checksum_bytes(header, offsetof(FileHeader, checksum)) != header->checksum)
        return REFUSE(error, "the prior is damaged; " CURE);
    return true;
}

bool prior_parse(const void *data, size_t size, Prior *prior, Error *error)
{
    FileHeader header;
    *prior = (Prior){0};
    if (!parse_file_header(data, size, &header, error))
        return false;
    OWNED PriorHead *heads = NEW(PriorHead, header.head_count);
    const char *at = (const char *)data + sizeof header, *end = (const char *)data + size;
    for (size_t i = 0; i < header.head_count; i++)
        if (!parse_head(&at, end, header.bins, &heads[i], error))
            return false;
    if (at != end)
        return REFUSE(error, "the prior goes on after its last head; " CURE);
    *prior = (Prior){header.head_count, header.bins, header.bin_hz,
                     memory_copy(heads, header.head_count, sizeof *heads)};
    return true;
}

bool prior_read(const char *path, Prior *prior, Error *error)
{
    size_t size;
    *prior = (Prior){0};
    if (!file_size(path, &size, error))
        return false;
    g_autoptr(GError) cause = NULL;
    g_autoptr(GMappedFile) file = g_mapped_file_new(path, false, &cause);
    if (!file)
        return FAIL(error, "%s", cause->message);
    if (!prior_parse(g_mapped_file_get_contents(file), g_mapped_file_get_length(file), prior, error))
        return FAIL_AT(error, "%s", path);
    prior->file = g_steal_pointer(&file);
    return true;
}

bool prior_responses(const Prior *prior, size_t head, HrirSet *set, Error *error)
{
    const PriorHead *source = &prior->heads[head];
    const size_t samples = source->count * EARS * source->taps;
    *set = hrir_set_new(source->count, source->taps, source->rate_hz);
    for (size_t i = 0; i < source->count; i++) {
        set->directions[i] = source->directions[i];
        set->distances_m[i] = source->distance_m;
    }
    for (size_t i = 0; i < samples; i++)
        set->samples[i] = source->responses[i];
    if (checksum_bytes(source->responses, samples * sizeof(float)) == source->responses_checksum &&
        hrir_set_is_finite(set))
        return true;
    hrir_set_free(set);
    return REFUSE(error, "the responses of %s in the prior are damaged; " CURE, source->name);
}

StringList prior_credits(const Prior *prior)
{
    StringList credits = {0};
    for (const PriorHead *head = prior->heads; head < prior->heads + prior->head_count; head++)
        if (*head->credits && !string_list_has(&credits, head->credits))
            string_list_add(&credits, "%s", head->credits);
    return credits;
}

void prior_free(Prior *prior)
{
    free(prior->heads);
    g_clear_pointer(&prior->file, g_mapped_file_unref);
    *prior = (Prior){0};
}

/* A failure stays with the stream, for check_writing(). */
static void put(const PriorWriter *writer, const void *data, size_t size)
{
    static const char zeros[8];
    fwrite(data, 1, size, writer->stream);
    fwrite(zeros, 1, padded(size) - size, writer->stream);
}

static bool check_writing(const PriorWriter *writer, Error *error)
{
    return (writer->stream && !fflush(writer->stream) && !ferror(writer->stream)) ||
           FAIL(error, "cannot write %s: %s", writer->file.path, strerror(errno));
}

bool prior_writer_begin(PriorWriter *writer, const char *path, Error *error)
{
    *writer = (PriorWriter){0};
    if (!atomic_file_begin(&writer->file, path, error))
        return false;
    writer->stream = g_fopen(writer->file.draft_path, "wb");
    if (writer->stream)
        put(writer, &(FileHeader){0}, sizeof(FileHeader)); /* filled in once the heads are counted */
    return check_writing(writer, error);
}

bool prior_writer_add(PriorWriter *writer, const PriorHead *head, Error *error)
{
    HeadHeader header = {(uint32_t)head->count,
                         (uint32_t)head->taps,
                         (uint32_t)strlen(head->name) + 1,
                         (uint32_t)strlen(head->credits) + 1,
                         head->rate_hz,
                         head->distance_m};
    if (writer->head_count == LIMIT_PRIOR_HEADS || !head_header_is_sound(&header) ||
        !head_is_sound(head, &header))
        return REFUSE(error, "%s is past the limits of a prior; leave it out", head->name);
    Parts parts = parts_sized(&header, writer->bins);
    const void *data[PARTS] = {head->name, head->credits, head->directions,
                               head->cues, head->levels,  head->responses};
    memcpy(parts.data, data, sizeof data);
    header.responses_checksum = checksum_bytes(head->responses, parts.sizes[PART_RESPONSES]);
    header.checksum = head_checksum(&header, &parts);
    put(writer, &header, sizeof header);
    for (size_t i = 0; i < PARTS; i++)
        put(writer, parts.data[i], parts.sizes[i]);
    writer->head_count++;
    return check_writing(writer, error);
}

bool prior_writer_commit(PriorWriter *writer, Error *error)
{
    FileHeader header = {MAGIC, PRIOR_VERSION, (uint32_t)writer->head_count, writer->bin_hz,
                         (uint32_t)writer->bins};
    header.checksum = checksum_bytes(&header, offsetof(FileHeader, checksum));
    const bool rewound = !fseek(writer->stream, 0, SEEK_SET);
    put(writer, &header, sizeof header);
    if (fclose(g_steal_pointer(&writer->stream)) || !rewound)
        return FAIL(error, "cannot write %s: %s", writer->file.path, strerror(errno));
    return atomic_file_commit(&writer->file, error);
}

void prior_writer_free(PriorWriter *writer)
{
    if (writer->stream)
        fclose(writer->stream);
    atomic_file_free(&writer->file);
    *writer = (PriorWriter){0};
}
