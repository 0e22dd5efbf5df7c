/* The layouts that generated code relies on, in bytes. They are the same on every host. */
#include "base/util.h"
#include "jit/access/abi.h"

LC_ASSERT_SIZE(lc_descriptor, 32);
LC_ASSERT_OFFSET(lc_descriptor, resource, 0);
LC_ASSERT_OFFSET(lc_descriptor, view_class, 8);
LC_ASSERT_OFFSET(lc_descriptor, range.offset_B, 16);
LC_ASSERT_OFFSET(lc_descriptor, range.size, 24);
LC_ASSERT_OFFSET(lc_descriptor, sampler.name, 16);
LC_ASSERT_OFFSET(lc_descriptor, sampler.class, 28);

LC_ASSERT_SIZE(lc_located_buffer, 32);
LC_ASSERT_OFFSET(lc_located_buffer, entries, 0);
LC_ASSERT_OFFSET(lc_located_buffer, offset_B, 8);
LC_ASSERT_OFFSET(lc_located_buffer, host, 16);
LC_ASSERT_OFFSET(lc_located_buffer, page_shift, 24);

LC_ASSERT_SIZE(lc_bound_set, 16);
LC_ASSERT_OFFSET(lc_bound_set, descriptors, 0);
LC_ASSERT_OFFSET(lc_bound_set, dynamic_buffers, 8);

LC_ASSERT_SIZE(lc_bindings, 824);
LC_ASSERT_OFFSET(lc_bindings, push_constants, 0);
LC_ASSERT_OFFSET(lc_bindings, cache_users, 256);
LC_ASSERT_OFFSET(lc_bindings, set_addresses, 304);
LC_ASSERT_OFFSET(lc_bindings, sets, 312);

LC_ASSERT_SIZE(lc_routine_cache_entry, 24);
LC_ASSERT_OFFSET(lc_routine_cache_entry, view_class, 0);
LC_ASSERT_OFFSET(lc_routine_cache_entry, use, 8);
LC_ASSERT_OFFSET(lc_routine_cache_entry, routine, 16);

LC_ASSERT_SIZE(lc_recent_page, 16);
LC_ASSERT_OFFSET(lc_recent_page, base, 0);
LC_ASSERT_OFFSET(lc_recent_page, count, 8);
LC_ASSERT_OFFSET(lc_recent_page, first_B, 12);

LC_ASSERT_SIZE(lc_pending_sum, 16);
LC_ASSERT_OFFSET(lc_pending_sum, target, 0);
LC_ASSERT_OFFSET(lc_pending_sum, sum, 8);

LC_ASSERT_SIZE(lc_pending_sums, 16384);
LC_ASSERT_OFFSET(lc_pending_sums, entries, 0);

LC_ASSERT_SIZE(lc_private_memory, 40);
LC_ASSERT_OFFSET(lc_private_memory, reserve, 0);

LC_ASSERT_SIZE(lc_thread_context, 102304);
LC_ASSERT_OFFSET(lc_thread_context, hole_page, 0);
LC_ASSERT_OFFSET(lc_thread_context, directory, 8);
LC_ASSERT_OFFSET(lc_thread_context, watcher, 24);
LC_ASSERT_OFFSET(lc_thread_context, event, 80);
LC_ASSERT_OFFSET(lc_thread_context, report, 248);
LC_ASSERT_OFFSET(lc_thread_context, count, 256);
LC_ASSERT_OFFSET(lc_thread_context, shader_lanes, 264);
LC_ASSERT_OFFSET(lc_thread_context, recent_pages, 592);
LC_ASSERT_OFFSET(lc_thread_context, pending_sums, 1616);
LC_ASSERT_OFFSET(lc_thread_context, private_memory, 18000);
LC_ASSERT_OFFSET(lc_thread_context, find_routine, 18040);
LC_ASSERT_OFFSET(lc_thread_context, routine_cache, 18056);
LC_ASSERT_OFFSET(lc_thread_context, level_hints, 24200);
LC_ASSERT_OFFSET(lc_thread_context, now_ns, 102280);
LC_ASSERT_OFFSET(lc_thread_context, device_is_lost, 102288);
LC_ASSERT_OFFSET(lc_thread_context, stopped, 102296);
