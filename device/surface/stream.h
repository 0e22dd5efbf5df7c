/* Stores that go around the caches. A plain store first reads its cache line, which is a third of a large copy's
 * traffic, and pushes out what was there. */
#pragma once

#include <stdint.h>
#include <string.h>

#ifdef __SSE2__
#include <emmintrin.h>
#endif

/* The unit of those stores, and their alignment. */
enum { LC_STREAM_B = 16 };

/* A copy of this many bytes would not stay in a core's share of the caches anyway. */
enum { LC_STREAMED_TRANSFER_B = 4 << 20 };

/* Fast only if whole cache lines are written at about one time. */
static inline __attribute__((always_inline)) void lc_stream(uint8_t *to, const uint8_t *from, size_t size_B)
{
#ifdef __SSE2__
    for (size_t at_B = 0; at_B < size_B; at_B += LC_STREAM_B)
        _mm_stream_si128((__m128i *)(to + at_B), _mm_loadu_si128((const __m128i *)(from + at_B)));
#else
    memcpy(to, from, size_B);
#endif
}

/* Until this, no lock or atomic orders the thread's streamed stores. */
static inline void lc_stream_end(void)
{
#ifdef __SSE2__
    _mm_sfence();
#endif
}
