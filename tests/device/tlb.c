/* The model of a TLB: against patterns whose misses have a closed form, a plain list, and the script in its page. */
#include "base/cpu.h"
#include "device/tlb/lru.h"
#include "tests/support/buffer_model.h"
#include "tests/support/image_model.h"
#include "tests/tools/subject.h"

enum { BLOCK_B = 65536 };

static json_object *document;

static void leave(void)
{
    json_object_put(document);
    scratch_leave();
}

TestSuite(tlb, .init = scratch_enter, .fini = leave);

/* Does the work on a device of its own, and returns that device's statistics. */
static json_object *model(void (*work)(void), const char *const *settings)
{
    static uint32_t run;
    const char *all[8] = {test_text("LACUNA_STATS=%u.json", ++run)};
    for (size_t i = 0; settings[i]; i++)
        all[i + 1] = settings[i];
    test_reopen(all);
    work();
    test_reopen(VKX_NAMES("LACUNA_TLB=none"));
    json_object_put(document);
    document = read_json(test_text("%u.json", run));
    return at(document, "/devices/0");
}

static void expect_outcome(json_object *counts, uint64_t lookups, uint64_t misses)
{
    EXPECT_AT(counts, "/tlb_hits", test_text("%lu", lookups - misses));
    EXPECT_AT(counts, "/tlb_misses", test_text("%lu", misses));
}

/* ---- Closed forms ---- */

enum { CYCLE_PG = 24, TURNS = 50, CYCLE_LOOKUPS = CYCLE_PG * TURNS };
static uint32_t cycle_step_pg = 1;

/* Each workgroup writes to the next of CYCLE_PG blocks, all of them holes. */
static void cycle(void)
{
    const struct vkx_buffer_info info = {(uint64_t)CYCLE_PG * cycle_step_pg * BLOCK_B, TEST_BUFFER_USAGE,
                                         TEST_SPARSE_BUFFER};
    const uint32_t push[] = {CYCLE_PG, cycle_step_pg * BLOCK_B / 4};
    test_compute(&(struct test_compute_info) {
        GLSL(layout(local_size_x = 16) in;
             layout(binding = 0) buffer Words { uint words[]; };
             layout(push_constant) uniform Push { uint pages, step; };
             void main() { words[gl_WorkGroupID.x % pages * step + gl_LocalInvocationID.x] = 1; }),
                    .bindings = {VKX_STORAGE_BUFFER(vkx_create_buffer(vk, &info).handle)}, .push = push,
                    .push_B = sizeof push, .groups = {CYCLE_LOOKUPS},
    });
}

DriverTest(tlb, cycle_hits_once_it_fits_and_never_before)
{
    expect_outcome(model(cycle, VKX_NAMES("LACUNA_TLB=24", "LACUNA_THREADS=3")), CYCLE_LOOKUPS, CYCLE_PG);
    json_object *device = model(cycle, VKX_NAMES("LACUNA_TLB=23", "LACUNA_THREADS=3"));
    expect_outcome(device, CYCLE_LOOKUPS, CYCLE_LOOKUPS);
    cr_expect_str_eq(json_object_to_json_string_ext(at(device, "/tlb_curve"), JSON_C_TO_STRING_PLAIN),
                     "{\"page_B\":65536,\"sizes\":[[1,1200],[2,1200],[4,1200],[8,1200],[16,1200],[32,24]]}");
    expect_outcome(model(cycle, VKX_NAMES("LACUNA_TLB=2", "LACUNA_TLB_PAGE=512K")), CYCLE_LOOKUPS, 3 * TURNS);
    expect_outcome(model(cycle, VKX_NAMES("LACUNA_TLB=1", "LACUNA_TLB_PAGE=2M")), CYCLE_LOOKUPS, 1);
}

DriverTest(tlb, pages_of_one_set_evict_each_other_and_fall_to_the_next_level)
{
    expect_outcome(model(cycle, VKX_NAMES("LACUNA_TLB=32x4")), CYCLE_LOOKUPS, CYCLE_PG);
    cycle_step_pg = 8;
    json_object *device = model(cycle, VKX_NAMES("LACUNA_TLB=32x4,24"));
    expect_outcome(device, CYCLE_LOOKUPS, CYCLE_PG);
    expect_outcome(at(device, "/tlb_levels/0"), CYCLE_LOOKUPS, CYCLE_LOOKUPS);
    expect_outcome(at(device, "/tlb_levels/1"), CYCLE_LOOKUPS, CYCLE_PG);
    expect_outcome(at(device, "/resources/0"), CYCLE_LOOKUPS, CYCLE_PG);
}

static void label(VkCommandBuffer commands, const char *name)
{
    PFN_vkCmdInsertDebugUtilsLabelEXT insert =
        (PFN_vkCmdInsertDebugUtilsLabelEXT)vkGetInstanceProcAddr(vk->instance, "vkCmdInsertDebugUtilsLabelEXT");
    insert(commands, &(VkDebugUtilsLabelEXT){VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT, .pLabelName = name});
}

enum { SIDE_PX = 256 };

static struct vkx_image create_image(VkFormat format, VkImageUsageFlags usage)
{
    return vkx_create_image(vk, &(struct vkx_image_info){format, {SIDE_PX, SIDE_PX}, usage});
}

static void transfer(void)
{
    VkBuffer from = test_buffer(NULL, 5 * BLOCK_B).handle, to = test_buffer(NULL, 5 * BLOCK_B).handle;
    VkImage image = create_image(VK_FORMAT_R8G8B8A8_UNORM, 0).handle;
    VkCommandBuffer commands = vkx_begin(vk);
    vkCmdFillBuffer(commands, from, 0, VK_WHOLE_SIZE, 1);
    vkx_barrier(commands);
    label(commands, "copy \"\n");
    vkCmdCopyBuffer(commands, from, to, 1, &(VkBufferCopy){BLOCK_B / 2, 0, 2 * BLOCK_B});
    label(commands, "clear");
    vkCmdClearColorImage(commands, image, VK_IMAGE_LAYOUT_GENERAL, &(VkClearColorValue){0}, 1,
                         &(VkImageSubresourceRange){VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1});
    vkx_finish(vk, commands);
}

/* The image is four whole blocks, which are one run of bytes. */
DriverTest(tlb, transfers_count_for_their_resources_and_labels)
{
    json_object *device = model(transfer, VKX_NAMES("LACUNA_TLB=8", "LACUNA_MEASURE=times"));
    expect_outcome(at(device, "/labels/0"), 5, 5);
    expect_outcome(find_where(at(device, "/labels"), "/label", "copy \"\n"), 3 + 2, 2);
    expect_outcome(find_where(at(device, "/labels"), "/label", "clear"), 4, 4);
    expect_outcome(find_where(at(device, "/resources"), "/resource", "1"), 5 + 3, 5);
    expect_outcome(find_where(at(device, "/resources"), "/resource", "2"), 2, 2);
    expect_outcome(device, 5 + 5 + 4, 5 + 2 + 4);
}

/* Each pixel reads its own texel of a compressed texture, which is one block of 512x256. */
static void draw_texture(void)
{
    VkImageView texture = create_image(VK_FORMAT_BC1_RGBA_UNORM_BLOCK, VK_IMAGE_USAGE_SAMPLED_BIT).view;
    VkImageView color = create_image(VK_FORMAT_R8G8B8A8_UNORM, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT).view;
    test_draw(&(struct test_draw_info) {
        .fragment = GLSL(layout(binding = 0) uniform sampler2D picture;
                         layout(location = 0) out vec4 color;
                         void main() { color = texelFetch(picture, ivec2(gl_FragCoord.xy), 0); }),
                         .bindings = {VKX_TEXTURE(texture, vkx_create_sampler(vk, &(VkSamplerCreateInfo){0}))},
                         .state.colors = {VK_FORMAT_R8G8B8A8_UNORM},
                         .targets = {{SIDE_PX, SIDE_PX}, .colors = {{color}}},
    });
}

DriverTest(tlb, textures_and_attachments_are_looked_up_for_each_stamp)
{
    enum { STAMPS = SIDE_PX * SIDE_PX / 16 };
    json_object *resources = at(model(draw_texture, VKX_NAMES("LACUNA_TLB=64")), "/resources");
    expect_outcome(find_where(resources, "/resource", "1"), STAMPS, 1);
    expect_outcome(find_where(resources, "/resource", "2"), 4 + STAMPS + 4, 4);
}

/* ---- The order ---- */

/* Scattered reads by a dispatch, and by the stages of a draw that takes several rounds; and a blit. */
static void scatter(void)
{
    VkBuffer words = test_buffer(NULL, 64 * BLOCK_B).handle;
    test_compute(&(struct test_compute_info) {
        GLSL(layout(local_size_x = 64) in;
             layout(binding = 0) buffer Words { uint words[]; };
             void main() { atomicAdd(words[gl_GlobalInvocationID.x * 2654435761u >> 12], 0); }),
                    .bindings = {VKX_STORAGE_BUFFER(words)}, .groups = {300},
    });
    struct vkx_image texture = create_image(VK_FORMAT_R8G8B8A8_UNORM, VK_IMAGE_USAGE_SAMPLED_BIT);
    struct vkx_image color = create_image(VK_FORMAT_R8G8B8A8_UNORM, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT);
    const VkSamplerCreateInfo bilinear = {.magFilter = VK_FILTER_LINEAR, .minFilter = VK_FILTER_LINEAR};
    test_draw(&(struct test_draw_info) {
        .vertex = GLSL(layout(binding = 0) readonly buffer Words { uint words[]; };
                       void main() {
                           uint triangle = gl_VertexIndex / 3, corner = gl_VertexIndex % 3;
                           uint hash = triangle * 2654435761u;
                           vec2 at = vec2(hash >> 24, hash >> 16 & 255) + 3 * vec2(corner & 1, corner >> 1);
                           gl_Position = vec4(at / 128 - 1, words[hash >> 12], 1);
                       }),
        .fragment = GLSL(layout(binding = 1) uniform sampler2D picture;
                         layout(location = 0) out vec4 color;
                         void main() { color = texture(picture, gl_FragCoord.yx / 200); }),
        .bindings = {VKX_STORAGE_BUFFER(words), VKX_TEXTURE(texture.view, vkx_create_sampler(vk, &bilinear))},
        .state.colors = {VK_FORMAT_R8G8B8A8_UNORM},
        .targets = {{SIDE_PX, SIDE_PX}, .colors = {{color.view}}},
        .vertex_count = 3 * 20000,
    });
    const VkImageSubresourceLayers layer = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};
    const VkImageBlit blit = {layer, {{0}, {SIDE_PX, SIDE_PX, 1}}, layer, {{0}, {200, 230, 1}}};
    VkCommandBuffer commands = vkx_begin(vk);
    vkCmdBlitImage(commands, color.handle, VK_IMAGE_LAYOUT_GENERAL, texture.handle, VK_IMAGE_LAYOUT_GENERAL, 1, &blit,
                   VK_FILTER_LINEAR);
    vkx_finish(vk, commands);
}

#define SCATTER_SETTINGS "LACUNA_TLB=8,96x4", "LACUNA_TLB_PAGE=4K", "LACUNA_ACCESSES=accesses.zst"

/* All of the file but the numbers of its process and device. */
static const char *digest_of_accesses(void)
{
    const struct shell_result *result = shell(
        "zstd -dc accesses.zst | LC_ALL=C sed -E 's/\"pid\":[0-9]+,\"device\":[0-9]+//' | cksum && rm accesses.zst");
    expect_status(result, 0);
    return test_text("%s", result->output);
}

DriverTest(tlb, order_is_the_same_for_any_threads_and_cpu_level)
{
    const char *misses =
        test_text("%s", text_at(model(scatter, VKX_NAMES(SCATTER_SETTINGS, "LACUNA_THREADS=1")), "/tlb_misses"));
    const char *digest = digest_of_accesses();
    const char *lowest = test_text("LACUNA_CPU=%s", lc_cpu_level_name((enum lc_cpu_level)LC_CPU_FIRST));
    const char *const others[][2] = {{"LACUNA_THREADS=3"}, {"LACUNA_THREADS=16", lowest}};
    for (size_t i = 0; i < LC_COUNT(others); i++) {
        EXPECT_AT(model(scatter, VKX_NAMES(SCATTER_SETTINGS, others[i][0], others[i][1])), "/tlb_misses", misses);
        cr_expect_str_eq(digest_of_accesses(), digest, "under %s", others[i][0]);
    }
}

DriverTest(tlb, script_in_the_manual_gets_the_same_misses)
{
    json_object *device = model(scatter, VKX_NAMES(SCATTER_SETTINGS));
    cr_expect_gt(json_object_get_int64(at(device, "/tlb_misses")), 1000);
    expect_printed("sed -n '/^```python/,/^```/{/^```/!p}' \"$SOURCE/docs/tlb.md\" >misses.py && "
                   "zstd -dc accesses.zst | python3 misses.py 8,96x4",
                   test_text("%s\n", text_at(device, "/tlb_misses")));
}

/* ---- The sets ---- */

enum { RANDOM_USES = 3000 };

/* A page's place among those of its set, by their last uses, from 1; or UINT32_MAX if it is new. */
static uint32_t depth_of(const struct lc_page_use *uses, size_t index, uint32_t sets)
{
    bool is_newer[3][100] = {0};
    const struct lc_page_use *use = &uses[index];
    for (uint32_t depth = 1; index--;) {
        const struct lc_page_use *other = &uses[index];
        if (other->page == use->page && other->resource == use->resource)
            return depth;
        depth += !is_newer[other->resource][other->page] &&
                 (other->page + other->resource) % sets == (use->page + use->resource) % sets;
        is_newer[other->resource][other->page] = true;
    }
    return UINT32_MAX;
}

static const struct lc_page_use *random_uses(struct test_random *random)
{
    struct lc_page_use *uses = test_alloc(RANDOM_USES * sizeof *uses);
    for (size_t i = 0; i < RANDOM_USES; i++) {
        uint32_t page = test_random_below(random, 1 + test_random_below(random, 100));
        uses[i] = (struct lc_page_use){page / (1 + i / 100 % 20), test_random_below(random, 3), 1 + i % 2};
    }
    return uses;
}

Test(lru, misses_what_lies_deeper_than_its_ways)
{
    static const struct lc_tlb_level shapes[] = {{1, 1}, {2, 2}, {7, 1}, {12, 4}, {50, 50}, {64, 8}};
    struct test_random random = {1};
    for (size_t i = 0; i < LC_COUNT(shapes); i++) {
        const struct lc_page_use *uses = random_uses(&random);
        struct lc_lru lru;
        cr_assert(lc_lru_init(&lru, shapes[i]));
        for (size_t j = 0; j < RANDOM_USES; j++) {
            bool misses = depth_of(uses, j, shapes[i].entries / shapes[i].ways) > shapes[i].ways;
            TEST_CHECK(lc_lru_filter(&lru, &uses[j], 1, &(struct lc_page_use){0}) == misses, "shape %zu, use %zu", i,
                       j);
        }
        lc_lru_finish(&lru);
    }
}

Test(lru, counts_each_hit_for_the_band_of_its_depth)
{
    struct test_random random = {2};
    for (uint32_t entries = 1; entries <= 512; entries *= 8) {
        const struct lc_page_use *uses = random_uses(&random);
        uint64_t hits[LC_DEPTH_BANDS] = {0}, expected[LC_DEPTH_BANDS] = {0};
        for (size_t j = 0; j < RANDOM_USES; j++) {
            uint32_t depth = depth_of(uses, j, 1), band = 0;
            while (1U << band < LC_MIN(depth, entries))
                band++;
            expected[band] += depth <= entries;
            expected[0] += uses[j].count - 1;
        }
        struct lc_lru lru;
        cr_assert(lc_lru_init(&lru, (struct lc_tlb_level){entries, entries}));
        lc_lru_measure(&lru, uses, RANDOM_USES, hits);
        lc_lru_finish(&lru);
        cr_expect_arr_eq(hits, expected, sizeof hits, "with %u entries", entries);
    }
}
