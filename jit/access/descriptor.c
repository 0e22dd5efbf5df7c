#include "jit/access/descriptor.h"

#define DESCRIPTOR_FIELD(b, type, descriptor, member) LC_FIELD(b, type, descriptor, struct lc_descriptor, member)

/* A slot is known by its distance from the first, added to the directory's address. */
#define SLOT_FIELD(b, type, slot, member) LC_FIELD(b, type, slot, struct lc_directory, slots[0].member)

lc_value lc_descriptor_at(struct lc_builder *b, lc_value bindings, struct lc_descriptor_place place, lc_value distance)
{
    size_t member_B = place.is_dynamic ? offsetof(struct lc_bound_set, dynamic_buffers) : 0;
    lc_value set = lc_load_field(b, LC_I64, bindings, lc_bindings_size_B(place.set) + member_B);
    lc_value index = lc_add_imm(b, lc_uconvert(b, LC_I64, distance), place.index);
    return lc_add(b, set, lc_mul_imm(b, index, sizeof(struct lc_descriptor)));
}

lc_value lc_emit_directory(struct lc_builder *b)
{
    return lc_load_field(b, LC_I64, LC_FIELD(b, LC_I64, lc_thread_context(b), struct lc_thread_context, directory), 0);
}

static lc_value slot_at(struct lc_builder *b, lc_value index)
{
    lc_value distance_B = lc_mul_imm(b, lc_uconvert(b, LC_I64, index), sizeof(struct lc_address_slot));
    return lc_add(b, lc_emit_directory(b), distance_B);
}

/* lc_directory_slot. */
static lc_value named_slot(struct lc_builder *b, lc_value index)
{
    return slot_at(b, lc_umin(b, index, LC_FIELD(b, LC_I32, lc_emit_directory(b), struct lc_directory, last_index)));
}

lc_value lc_descriptor_slot(struct lc_builder *b, lc_value descriptor)
{
    return named_slot(b, DESCRIPTOR_FIELD(b, LC_I32, descriptor, resource.index));
}

static struct lc_region slot_region(struct lc_builder *b, lc_value slot, lc_value start_B, bool paged)
{
    return (struct lc_region){
        .host = paged ? NULL : lc_add(b, SLOT_FIELD(b, LC_I64, slot, data), start_B),
        .entries = SLOT_FIELD(b, LC_I64, slot, entries),
        .page_shift = SLOT_FIELD(b, LC_I32, slot, page_shift),
        .start_B = start_B,
    };
}

struct lc_region lc_descriptor_region(struct lc_builder *b, lc_value descriptor, bool paged)
{
    return slot_region(b, lc_descriptor_slot(b, descriptor), DESCRIPTOR_FIELD(b, LC_I64, descriptor, range.offset_B),
                       paged);
}

/* Gathers are faster from a uniform base, and no set is as large as the distance to this one. */
static lc_value gather_hosts(struct lc_builder *b, lc_value descriptor, lc_value first)
{
    lc_value base = lc_sub_imm(b, first, 1 << 30);
    struct lc_address at = {base, lc_convert(b, LC_I32, lc_sub(b, descriptor, base)), .flags = LC_ACCESS_CONSTANT};
    at.displacement_B = offsetof(struct lc_descriptor, resource.index);
    lc_value slot = named_slot(b, lc_load(b, &at, LC_I32));
    at.displacement_B = offsetof(struct lc_descriptor, range.offset_B);
    return slot_region(b, slot, lc_load(b, &at, LC_I64), false).host;
}

struct lc_lane_buffers lc_find_lane_buffers(struct lc_builder *b, lc_value descriptor)
{
    lc_value first = lc_read_first(b, descriptor), are_one = lc_all(b, lc_eq(b, descriptor, first));
    lc_value first_host = lc_descriptor_region(b, first, false).host;
    struct lc_local *hosts = lc_variable(b, first_host);
    lc_if(b, lc_not(b, are_one));
    lc_set(b, hosts, gather_hosts(b, descriptor, first));
    lc_end(b);
    return (struct lc_lane_buffers){descriptor, are_one, first_host, lc_get(b, hosts)};
}

lc_value lc_emit_buffer_size(struct lc_builder *b, lc_value descriptor)
{
    return DESCRIPTOR_FIELD(b, LC_I32, descriptor, range.size);
}

lc_value lc_descriptor_room_B(struct lc_builder *b, lc_value descriptor)
{
    lc_value room_B = lc_sub(b, SLOT_FIELD(b, LC_I64, lc_descriptor_slot(b, descriptor), size_B),
                             DESCRIPTOR_FIELD(b, LC_I64, descriptor, range.offset_B));
    lc_value size_B = lc_convert(b, LC_I64, lc_emit_buffer_size(b, descriptor));
    return lc_convert(b, LC_I32, lc_max_imm(b, lc_min(b, room_B, size_B), 0));
}

lc_value lc_descriptor_names_object(struct lc_builder *b, lc_value descriptor, size_t name_B)
{
    lc_value name = lc_add_imm(b, descriptor, (double)name_B);
    lc_value generation = LC_FIELD(b, LC_I32, name, struct lc_slot_name, generation);
    lc_value slot = named_slot(b, LC_FIELD(b, LC_I32, name, struct lc_slot_name, index));
    return lc_and(b, lc_ne_imm(b, generation, 0), lc_eq(b, SLOT_FIELD(b, LC_I32, slot, generation), generation));
}

static lc_value address_slot(struct lc_builder *b, lc_value address)
{
    return slot_at(b, lc_and_imm(b, lc_ushr_imm(b, address, LC_ADDRESS_OFFSET_BITS), (1 << LC_ADDRESS_SLOT_BITS) - 1));
}

static lc_value address_offset_B(struct lc_builder *b, lc_value address)
{
    return lc_and(b, address, lc_i64(b, lc_low_bits(LC_ADDRESS_OFFSET_BITS)));
}

lc_value lc_address_room_B(struct lc_builder *b, lc_value address)
{
    lc_value room_B = lc_sub(b, SLOT_FIELD(b, LC_I64, address_slot(b, address), size_B), address_offset_B(b, address));
    return lc_convert(b, LC_I32, lc_min_imm(b, lc_max_imm(b, room_B, 0), INT32_MAX));
}

lc_value lc_address_holds(struct lc_builder *b, lc_value address, lc_value offset_B, uint32_t size_B)
{
    lc_value slot = address_slot(b, address);
    lc_value is_buffer =
        lc_and(b, lc_eq_imm(b, lc_ushr_imm(b, address, LC_ADDRESS_OFFSET_BITS + LC_ADDRESS_SLOT_BITS), 0),
               lc_ne_imm(b, SLOT_FIELD(b, LC_I64, slot, entries), 0));
    lc_value position_B = lc_add(b, address_offset_B(b, address), lc_convert(b, LC_I64, offset_B));
    return lc_and(b, is_buffer, lc_fits(b, position_B, size_B, SLOT_FIELD(b, LC_I64, slot, size_B)));
}

struct lc_region lc_address_region(struct lc_builder *b, lc_value address)
{
    lc_value slot = address_slot(b, address);
    struct lc_region region =
        slot_region(b, slot, address_offset_B(b, address), !lc_builder_options(b)->flat_addresses);
    /* An access's lowest lane lies between the address and a lane that takes part. */
    region.safe_B = lc_select(b, lc_ne_imm(b, region.entries, 0), lc_i32(b, INT32_MAX), lc_i32(b, 0));
    return region;
}

/* What the `struct lc_slot_name` at `name_B` in the descriptor names. */
static struct lc_image_object named_object(struct lc_builder *b, lc_value descriptor, size_t name_B, lc_value class)
{
    lc_value name = lc_add_imm(b, descriptor, (double)name_B);
    lc_value slot = named_slot(b, LC_FIELD(b, LC_I32, name, struct lc_slot_name, index));
    lc_value is_current =
        lc_eq(b, SLOT_FIELD(b, LC_I32, slot, generation), LC_FIELD(b, LC_I32, name, struct lc_slot_name, generation));
    return (struct lc_image_object){SLOT_FIELD(b, LC_I64, slot, data),
                                    lc_select(b, is_current, class, lc_like(b, class, 0))};
}

struct lc_image_object lc_descriptor_view(struct lc_builder *b, lc_value descriptor, enum lc_image_dim dim)
{
    lc_value class = DESCRIPTOR_FIELD(b, LC_I64, descriptor, view_class);
    if (lc_builder_options(b)->sanitize)
        class = lc_and(b, class, lc_i64(b, lc_low_bits(LC_DESCRIPTOR_TAG_SHIFT)));
    struct lc_image_object view = named_object(b, descriptor, offsetof(struct lc_descriptor, resource), class);
    if (dim == LC_DIM_BUFFER)
        view.data = descriptor;
    return view;
}

struct lc_image_object lc_descriptor_sampler(struct lc_builder *b, lc_value descriptor)
{
    return named_object(b, descriptor, offsetof(struct lc_descriptor, sampler.name),
                        DESCRIPTOR_FIELD(b, LC_I32, descriptor, sampler.class));
}
