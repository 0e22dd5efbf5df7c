/* Host memory for tests, and comparisons that say where two arrays differ. */
#include "tests/support/harness.h"

#include <stdalign.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The blocks stay reachable, so that a leak checker reports only the driver's leaks. */
struct block {
    struct block *older;
    alignas(max_align_t) char data[];
};
static struct block *newest;

void *test_alloc(size_t size_B)
{
    struct block *block = vkx_calloc(1, sizeof(*block) + size_B);
    block->older = newest;
    newest = block;
    return block->data;
}

char *test_text(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *formatted;
    int length = vasprintf(&formatted, format, arguments);
    va_end(arguments);
    TEST_CHECK(length >= 0, "out of memory");

    char *text = memcpy(test_alloc((size_t)length + 1), formatted, (size_t)length);
    free(formatted);
    return text;
}

void test_check_bytes(const void *actual, const void *expected, size_t size_B, const char *what)
{
    if (memcmp(actual, expected, size_B) == 0)
        return;
    const uint8_t *got = actual;
    const uint8_t *wanted = expected;
    for (size_t i = 0; i < size_B; i++)
        TEST_CHECK(got[i] == wanted[i], "%s: byte %#zx is %#x, not %#x", what, i, got[i], wanted[i]);
}

void test_check_words(const uint32_t *actual, const uint32_t *expected, size_t count, const char *what)
{
    for (size_t i = 0; i < count; i++)
        TEST_CHECK(actual[i] == expected[i], "%s: word %zu is %#x, not %#x", what, i, actual[i], expected[i]);
}
