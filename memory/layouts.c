/* The layouts that generated code relies on, in bytes. They are the same on every host. */
#include "base/util.h"
#include "memory/access_event.h"
#include "memory/address_space.h"

LC_ASSERT_SIZE(lc_address_slot, 32);
LC_ASSERT_OFFSET(lc_address_slot, data, 0);
LC_ASSERT_OFFSET(lc_address_slot, entries, 8);
LC_ASSERT_OFFSET(lc_address_slot, size_B, 16);
LC_ASSERT_OFFSET(lc_address_slot, page_shift, 24);
LC_ASSERT_OFFSET(lc_address_slot, generation, 28);

LC_ASSERT_SIZE(lc_slot_name, 8);
LC_ASSERT_OFFSET(lc_slot_name, index, 0);
LC_ASSERT_OFFSET(lc_slot_name, generation, 4);

LC_ASSERT_SIZE(lc_directory, 65536);
LC_ASSERT_OFFSET(lc_directory, last_index, 0);
LC_ASSERT_OFFSET(lc_directory, slots, 65536);

LC_ASSERT_SIZE(lc_page_watch, 80);
LC_ASSERT_OFFSET(lc_page_watch, marks, 0);
LC_ASSERT_OFFSET(lc_page_watch, last_pg, 8);
LC_ASSERT_OFFSET(lc_page_watch, skew_B, 16);

LC_ASSERT_SIZE(lc_access_event, 168);
LC_ASSERT_OFFSET(lc_access_event, resource, 0);
LC_ASSERT_OFFSET(lc_access_event, size_B, 8);
LC_ASSERT_OFFSET(lc_access_event, lanes, 16);
LC_ASSERT_OFFSET(lc_access_event, kind, 20);
LC_ASSERT_OFFSET(lc_access_event, site, 24);
LC_ASSERT_OFFSET(lc_access_event, is_atomic, 28);
LC_ASSERT_OFFSET(lc_access_event, from_code, 29);
LC_ASSERT_OFFSET(lc_access_event, offsets_B, 32);

LC_ASSERT_SIZE(lc_shader_lanes, 324);
LC_ASSERT_OFFSET(lc_shader_lanes, invocations, 0);
LC_ASSERT_OFFSET(lc_shader_lanes, written, 256);
LC_ASSERT_OFFSET(lc_shader_lanes, helpers, 320);

LC_ASSERT_SIZE(lc_watcher, 64);
LC_ASSERT_OFFSET(lc_watcher, mark, 48);
