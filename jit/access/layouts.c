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

LC_ASSERT_SIZE(lc_bindings, 832);
LC_ASSERT_OFFSET(lc_bindings, push_constants, 0);
LC_ASSERT_OFFSET(lc_bindings, cache_users, 256);
LC_ASSERT_OFFSET(lc_bindings, set_addresses, 304);
LC_ASSERT_OFFSET(lc_bindings, set_lengths, 312);
LC_ASSERT_OFFSET(lc_bindings, sets, 320);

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

LC_ASSERT_SIZE(lc_probing, 8536);
LC_ASSERT_OFFSET(lc_probing, sanitize, 0);
LC_ASSERT_OFFSET(lc_probing, print, 8);
LC_ASSERT_OFFSET(lc_probing, operands, 16);
LC_ASSERT_OFFSET(lc_probing, offsets_B, 8464);

LC_ASSERT_SIZE(lc_thread_context, 110856);
LC_ASSERT_OFFSET(lc_thread_context, hole_page, 0);
LC_ASSERT_OFFSET(lc_thread_context, directory, 8);
LC_ASSERT_OFFSET(lc_thread_context, watcher, 24);
LC_ASSERT_OFFSET(lc_thread_context, event, 88);
LC_ASSERT_OFFSET(lc_thread_context, report, 256);
LC_ASSERT_OFFSET(lc_thread_context, count, 264);
LC_ASSERT_OFFSET(lc_thread_context, shader_lanes, 272);
LC_ASSERT_OFFSET(lc_thread_context, recent_pages, 600);
LC_ASSERT_OFFSET(lc_thread_context, pending_sums, 1624);
LC_ASSERT_OFFSET(lc_thread_context, private_memory, 18008);
LC_ASSERT_OFFSET(lc_thread_context, find_routine, 18048);
LC_ASSERT_OFFSET(lc_thread_context, routine_cache, 18064);
LC_ASSERT_OFFSET(lc_thread_context, level_hints, 24208);
LC_ASSERT_OFFSET(lc_thread_context, probing, 102296);
LC_ASSERT_OFFSET(lc_thread_context, now_ns, 110832);
LC_ASSERT_OFFSET(lc_thread_context, device_is_lost, 110840);
LC_ASSERT_OFFSET(lc_thread_context, stopped, 110848);
