#include <math.h>
#include <zlib.h>

#include "formats/prior.h"
#include "tests/fuzz/fuzz.h"

/* Takes the place of zlib's, since checksums would keep every mutation from the code behind them.
 * The seeds hold zeros where a prior has its checksums. */
uLong crc32_z(uLong crc, const Bytef *buf, z_size_t len)
{
    (void)crc, (void)buf, (void)len;
    return 0;
}

static void read_head(const Prior *prior, size_t index)
{
    const PriorHead *head = &prior->heads[index];
    const volatile int16_t last_level = head->levels[head->count * EARS * prior->bins - 1];
    (void)last_level;
    HrirSet set = {0};
    Error error = {0};
    if (accepted(prior_responses(prior, index, &set, &error), &error))
        for (size_t i = 0; i < set.count * EARS * set.taps; i++)
            REQUIRE(isfinite(set.samples[i]));
    hrir_set_free(&set);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    Prior prior = {0};
    Error error = {0};
    if (accepted(prior_parse(data, size, &prior, &error), &error)) {
        for (size_t i = 0; i < prior.head_count; i++)
            read_head(&prior, i);
        StringList credits = prior_credits(&prior);
        string_list_free(&credits);
    }
    prior_free(&prior);
    return 0;
}
