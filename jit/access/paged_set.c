#include "jit/access/paged_set.h"

#include "jit/access/descriptor.h"

/* 0: the set is not paged. That names an empty buffer, so lookups need no other guard. */
static lc_value set_address(struct lc_builder *b, const struct lc_set_read *read)
{
    lc_value addresses = LC_FIELD(b, LC_I64, read->bindings, struct lc_bindings, set_addresses);
    return lc_load_field(b, LC_I64, addresses, read->place.set * sizeof(uint64_t));
}

lc_value lc_is_set_paged(struct lc_builder *b, const struct lc_set_read *read)
{
    return lc_ne_imm(b, set_address(b, read), 0);
}

/* Turns an access to `size_B` bytes of the binding into one to the region, without the lanes that lie past its end. */
static struct lc_region begin_read(struct lc_builder *b, const struct lc_set_read *read,
                                   struct lc_region_access *access, uint32_t size_B)
{
    lc_value address = set_address(b, read);
    struct lc_region region = lc_address_region(b, address);
    region.safe_B = lc_select(b, lc_ne_imm(b, region.entries, 0), lc_address_room_B(b, address), lc_i32(b, 0));
    access->offset_B = lc_add_imm(b, access->offset_B, (double)read->place.index * sizeof(struct lc_descriptor));
    access->mask = lc_and(b, access->mask, lc_fits(b, access->offset_B, size_B, region.safe_B));
    lc_watch_access(
        b, &region,
        &(struct lc_watched_access){access->offset_B, access->mask, size_B, LC_TOUCH_READ, .site = read->site});
    return region;
}

lc_value lc_find_paged_descriptor(struct lc_builder *b, const struct lc_set_read *read, lc_value distance)
{
    struct lc_region_access access = {lc_mul_imm(b, distance, sizeof(struct lc_descriptor)), lc_bool(b, true)};
    struct lc_region region = begin_read(b, read, &access, sizeof(struct lc_descriptor));
    struct lc_translation found = lc_region_translate(b, &region, access.offset_B, access.mask);

    /* A paged set counts as unbound, so what `sets` has for it begins with a null descriptor. */
    lc_value null = lc_descriptor_at(b, read->bindings, (struct lc_descriptor_place){read->place.set}, lc_i32(b, 0));
    lc_value plain = lc_descriptor_at(b, read->bindings, read->place, distance);
    return lc_select(b, found.bound, found.address, lc_select(b, lc_eq_imm(b, set_address(b, read), 0), plain, null));
}

void lc_load_paged_block(struct lc_builder *b, const struct lc_set_read *read, const struct lc_region_access *access,
                         enum lc_type type, uint32_t count, lc_value *values)
{
    lc_value is_plain = lc_eq_imm(b, set_address(b, read), 0), plain[LC_MAX_ACCESS_COUNT];
    const struct lc_address at = {lc_descriptor_at(b, read->bindings, read->place, lc_i32(b, 0)), access->offset_B,
                                  .mask = lc_and(b, access->mask, is_plain), .flags = access->flags};
    lc_load_many(b, &at, type, count, plain);

    struct lc_region_access paged = *access;
    struct lc_region region = begin_read(b, read, &paged, count * lc_type_size_B(type));
    lc_region_load(b, &region, &paged, type, count, values);
    for (uint32_t i = 0; i < count; i++)
        values[i] = lc_select(b, is_plain, plain[i], values[i]);
}
