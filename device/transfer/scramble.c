/* The quirk that turns discarded contents into garbage. */
#include "device/surface/bytes.h"
#include "device/surface/ranges.h"
#include "device/transfer/transfer.h"

static void scramble_range(void *filling, struct lc_buffer_range range)
{
    lc_fill_bytes(&range, filling);
}

void lc_scramble_discards(const struct lc_rendering *rendering, const struct lc_command *command)
{
    /* No byte is 0, and as floats they are depths, which a comparison can tell from any usual clear value. */
    static const uint32_t garbage[] = {0x3f1bc5e7, 0x3e93d129, 0x3f5d2f8b, 0x3dd7614d,
                                       0x3f37a9f3, 0x3ecb1bb5, 0x3f71e317, 0x3e258d79};
    struct lc_filling filling = lc_filling_of(garbage, sizeof garbage);
    lc_visit_discards(&(struct lc_range_visitor){scramble_range, &filling}, rendering, command);
}
