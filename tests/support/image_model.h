/* An image of the driver's, and beside it what it should hold. Holes hold zeros and ignore writes. */
#pragma once

#include "tests/support/format_model.h"

#define TEST_SPARSE_IMAGE (VK_IMAGE_CREATE_SPARSE_BINDING_BIT | VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT)

enum { TEST_MAX_LEVELS = 15 };

/* An element's place. `z` is the slice of a 3D image, and else the layer. */
struct test_at {
    int32_t x, y, z;
    uint32_t level;
};

struct test_level {
    VkExtent3D extent_el; /* `depth` counts slices or layers */
    size_t count;
    uint8_t *elements; /* tightly packed; of a multisampled image, only residency is modelled */
    bool *resident;
};

/* One aspect of an image. */
struct test_image {
    struct vkx_image image;
    VkImageAspectFlags aspect;
    const struct test_format *format;
    uint32_t element_px; /* along x and y */
    bool has_holes;      /* or may have: it has the residency flag */
    VkSparseImageMemoryRequirements sparse;
    struct test_level levels[TEST_MAX_LEVELS];
};

/* Creates an image, and models its first aspect. Of one with the residency flag, nothing is bound. One with only the
 * binding flag is bound whole, with its pages in reverse order. */
struct test_image *test_create_image(const struct vkx_image_info *info);

/* Binds all of an image opaquely, with its pages in reverse order, and brings it to the general layout. */
void test_bind_in_reverse(const struct vkx_image *image);

/* Models the stencil aspect of the same image. */
struct test_image *test_stencil_of(const struct test_image *depth);

/* Binds two blocks in three, so that holes border on bound blocks along every axis and bound blocks on each other, and
 * the mip tail of every other layer. Each `phase` of 0 to 2 gives other holes. Does nothing without the residency flag.
 */
void test_bind_with_holes(struct test_image *image, uint32_t phase);

/* Binds or unbinds one region, and notes it. The contents of a newly bound region are unknown until it is written. */
void test_bind_region(struct test_image *image, const VkSparseImageMemoryBind *bind);

/* Notes that the caller has bound or unbound a region, or the mip tail of a layer. */
void test_note_region(struct test_image *image, const VkSparseImageMemoryBind *bind);
void test_note_tail(struct test_image *image, uint32_t layer, bool bound);

/* Copies random elements to all of the image, holes included. */
void test_fill_image(struct test_image *image, struct test_random *random);

/* Copies the model to the image. */
void test_upload_image(const struct test_image *image);

/* test_create_image(), test_bind_with_holes() and test_fill_image() in one. */
struct test_image *test_random_image(const struct vkx_image_info *info, struct test_random *random);

/* How many levels a full chain has. */
uint32_t test_level_count(VkExtent3D extent_px);

#define TEST_FOREACH_ELEMENT(at, image, level_index)                                                                  \
    for (struct test_at at = {.level = (level_index)}; (at).z < (int32_t)(image)->levels[(at).level].extent_el.depth; \
         test_next_element(image, &(at)))
void test_next_element(const struct test_image *image, struct test_at *at);

size_t test_element_index(const struct test_image *image, struct test_at at);
bool test_is_resident(const struct test_image *image, struct test_at at);
const uint8_t *test_element(const struct test_image *image, struct test_at at);
void test_load(const struct test_image *image, struct test_at at, double color[4]);

/* These change only the model. */
void test_set_element(struct test_image *image, struct test_at at, const void *element);
void test_store(struct test_image *image, struct test_at at, const double color[4]);

/* Reads the whole image back and compares it with the model, byte for byte. */
void test_check_image(const struct test_image *image, const char *what);

/* The same, but that outside holes a channel may be off by `steps` of its format, plus `slack`. The model then takes
 * the values that were read, so that errors do not add up. */
void test_check_image_near(struct test_image *image, double steps, double slack, const char *what);

/* Two tests, `suite`/`name` and holes/`name`, of one body, whose parameter `flags` is 0 or TEST_SPARSE_IMAGE. */
#define ImageTest(suite, name)                  \
    static void name(VkImageCreateFlags flags); \
    DriverTest(suite, name)                     \
    {                                           \
        name(0);                                \
    }                                           \
    DriverTest(holes, name)                     \
    {                                           \
        name(TEST_SPARSE_IMAGE);                \
    }                                           \
    static void name(VkImageCreateFlags flags)
