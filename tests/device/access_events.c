/* Access events say what the program asked for: the bytes of a scalar model, whichever code does the work. */
#include "base/cpu.h"
#include "tests/support/image_model.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { SIDE_PX = 256, BLOCK_PX = 128, BLOCK_B = 65536, RESOURCE_B = 4 * BLOCK_B };

/* The driver numbers resources in the order of their creation. */
enum resource { PAGES = 1, WORDS, MESH, SPARSE_IMAGE, PLAIN_IMAGE, COLOR, DEPTH, RESOURCE_END };
enum kind { READ, WRITE, ATOMIC, UPDATE, LOAD, STORE, KIND_COUNT };
static const char *const kind_names[KIND_COUNT] = {"read", "write", "atomic", "update", "load", "store"};

/* How often each byte is touched. */
struct tally {
    uint8_t counts[RESOURCE_END][KIND_COUNT][RESOURCE_B];
};

static void add_bytes(struct tally *tally, enum resource resource, enum kind kind, uint64_t offset_B, uint64_t size_B)
{
    TEST_CHECK(resource < RESOURCE_END && offset_B + size_B <= RESOURCE_B, "an event lies outside the resources");
    for (uint64_t i = 0; i < size_B; i++)
        tally->counts[resource][kind][offset_B + i]++;
}

/* Blocks, and the micro-tiles in each, are in row order. A micro-tile is four quads. */
static void add_texel(struct tally *tally, enum resource resource, enum kind kind, uint32_t x, uint32_t y)
{
    uint32_t block = y / BLOCK_PX * 2 + x / BLOCK_PX, micro_tile = y % BLOCK_PX / 4 * 32 + x % BLOCK_PX / 4;
    uint32_t quad = y % 4 / 2 * 2 + x % 4 / 2;
    add_bytes(tally, resource, kind, block * BLOCK_B + 4 * (16 * micro_tile + 4 * quad + y % 2 * 2 + x % 2), 4);
}

static void add_texels(struct tally *tally, enum resource resource, enum kind kind, VkRect2D rect)
{
    for (uint32_t i = 0; i < rect.extent.width * rect.extent.height; i++)
        add_texel(tally, resource, kind, rect.offset.x + i % rect.extent.width, rect.offset.y + i / rect.extent.width);
}

/* ---- The resources ---- */

/* Two triangles, whose corners are in pixels. */
static const struct mesh {
    float corners[4][2];
    uint16_t indices[6];
} mesh = {{{0, 0}, {67, 0}, {0, 65}, {67, 65}}, {0, 1, 2, 2, 1, 3}};

struct scene {
    VkBuffer pages, words, mesh;
    struct vkx_image sparse, plain, color, depth;
    VkSampler bilinear;
};

static struct vkx_image create_image(VkFormat format, VkImageUsageFlags usage)
{
    return vkx_create_image(vk, &(struct vkx_image_info){format, {SIDE_PX, SIDE_PX}, usage});
}

static struct scene create_scene(void)
{
    const VkFormat rgba = VK_FORMAT_R8G8B8A8_UNORM;
    const VkBufferCreateFlags flags = VK_BUFFER_CREATE_SPARSE_BINDING_BIT | VK_BUFFER_CREATE_SPARSE_RESIDENCY_BIT;
    const VkBufferUsageFlags usage = TEST_BUFFER_USAGE | VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT;
    struct scene scene;
    scene.pages = vkx_create_buffer(vk, &(struct vkx_buffer_info){RESOURCE_B, usage, flags}).handle;
    scene.words = vkx_create_buffer(vk, &(struct vkx_buffer_info){RESOURCE_B, usage}).handle;
    scene.mesh = test_buffer(&mesh, sizeof mesh).handle;
    struct test_image *sparse = test_create_image(
        &(struct vkx_image_info){rgba, {SIDE_PX, SIDE_PX}, VK_IMAGE_USAGE_SAMPLED_BIT, TEST_SPARSE_IMAGE});
    scene.sparse = sparse->image;
    scene.plain = create_image(rgba, VK_IMAGE_USAGE_SAMPLED_BIT);
    scene.color = create_image(rgba, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_STORAGE_BIT);
    scene.depth = create_image(VK_FORMAT_D32_SFLOAT, VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT);
    scene.bilinear =
        vkx_create_sampler(vk, &(VkSamplerCreateInfo){.magFilter = VK_FILTER_LINEAR, .minFilter = VK_FILTER_LINEAR});

    test_bind_with_holes(sparse, 0);
    const struct vkx_memory_info memory = {2 * BLOCK_B, .device_address = true};
    VkSparseMemoryBind bind = {0, memory.size_B, vkx_allocate(vk, &memory).handle};
    vkx_bind_sparse(vk, &(struct vkx_binds){.buffer = {scene.pages, 1, &bind}}, NULL);
    return scene;
}

/* ---- Comparing ---- */

static int compare_lines(const void *first, const void *second)
{
    return strcmp(*(char *const *)first, *(char *const *)second);
}

/* The lines of the dump, sorted, since threads interleave them. */
struct events {
    char **lines;
    size_t count;
};

static struct events hear(void (*work)(const struct scene *scene), const char *const *settings)
{
    test_reopen(settings);
    const struct scene scene = create_scene();
    char *dump;
    size_t size_B;
    FILE *log = stderr;
    stderr = open_memstream(&dump, &size_B);
    work(&scene);
    FILE *stream = stderr;
    stderr = log;
    fclose(stream);

    struct events events = {test_alloc(size_B / strlen("access") * sizeof(char *))};
    char *rest = test_text("%s", dump);
    for (char *line; (line = strtok_r(rest, "\n", &rest));)
        events.lines[events.count++] = line;
    qsort((void *)events.lines, events.count, sizeof *events.lines, compare_lines);
    free(dump);
    return events;
}

static void add_event(struct tally *tally, const char *line)
{
    char *rest;
    TEST_CHECK(strncmp(line, "access ", strlen("access ")) == 0, "the driver printed \"%s\"", line);
    enum resource resource = strtoul(line + strlen("access "), &rest, 10);
    enum kind kind = 0;
    while (kind < KIND_COUNT && strncmp(rest + 1, kind_names[kind], strlen(kind_names[kind])) != 0)
        kind++;
    TEST_CHECK(kind < KIND_COUNT, "\"%s\" is of another kind", line);
    uint64_t size_B = strtoull(strchr(rest + 1, ' '), &rest, 10);
    while ((rest = strchr(rest, '=')))
        add_bytes(tally, resource, kind, strtoull(rest + 1, &rest, 10), size_B);
}

static void check_same(const struct events *expected, void (*work)(const struct scene *scene), const char *debug,
                       const char *setting)
{
    struct events actual = hear(work, VKX_NAMES(debug, setting));
    for (size_t i = 0; i < LC_MIN(actual.count, expected->count); i++)
        TEST_CHECK(strcmp(actual.lines[i], expected->lines[i]) == 0, "with %s %s, \"%s\" stands for \"%s\"", debug,
                   setting, actual.lines[i], expected->lines[i]);
    cr_assert_eq(actual.count, expected->count, "with %s %s", debug, setting);
}

static struct events check_events(void (*work)(const struct scene *scene), const struct tally *model)
{
    const char *fast = "LACUNA_DEBUG=dump-accesses", *general = "LACUNA_DEBUG=dump-accesses,no-fast-paths";
    struct events events = hear(work, VKX_NAMES(fast, "LACUNA_THREADS=1"));
    struct tally *heard = test_alloc(sizeof *heard);
    for (size_t i = 0; i < events.count; i++)
        add_event(heard, events.lines[i]);
    for (enum resource resource = PAGES; resource < RESOURCE_END; resource++) {
        for (enum kind kind = 0; kind < KIND_COUNT; kind++)
            test_check_bytes(heard->counts[resource][kind], model->counts[resource][kind], RESOURCE_B,
                             test_text("%ss of resource %d", kind_names[kind], resource));
    }

    for (uint32_t level = LC_CPU_FIRST; level <= lc_cpu_host_level(); level++) {
        const char *cpu = test_text("LACUNA_CPU=%s", lc_cpu_level_name(level));
        check_same(&events, work, fast, cpu);
        check_same(&events, work, general, cpu);
    }
    check_same(&events, work, fast, "LACUNA_TRANSLATE=all");
    return events;
}

static void expect_event(const struct events *events, const char *line)
{
    cr_expect_not_null(
        bsearch((const void *)&line, (const void *)events->lines, events->count, sizeof line, compare_lines),
        "there is no \"%s\"", line);
}

/* ---- A dispatch ---- */

enum { INVOCATIONS = 128, FIRST_VECTOR = BLOCK_B / 16 - 40, STORED_X = 120, STORED_Y = 124 };

static void dispatch(const struct scene *scene)
{
    const char *source = GLSL(
        layout(local_size_x = 8, local_size_y = 8) in;
        layout(binding = 0) buffer Pages { uvec4 pages[]; };
        layout(binding = 1) buffer Words { uint words[]; };
        layout(binding = 2) uniform sampler2D plain;
        layout(binding = 3, rgba8) uniform image2D color;
        layout(push_constant) uniform Places { ivec2 corner; uint first; };
        void main() {
            uint i = gl_WorkGroupID.x * 64 + gl_LocalInvocationIndex;
            uvec4 sum = pages[first + i];
            if (i % 3 == 0)
                pages[i * 127] = sum;
            if (i % 50 == 1)
                atomicAdd(words[1000], 1);
            words[i] = sum.x;
            imageStore(color, ivec2(gl_GlobalInvocationID.xy) + corner, texelFetch(plain, ivec2(3 * i, i), 0));
        });
    const uint32_t push[] = {STORED_X, STORED_Y, FIRST_VECTOR};
    test_compute(&(struct test_compute_info){
        source,
        .bindings = {VKX_STORAGE_BUFFER(scene->pages), VKX_STORAGE_BUFFER(scene->words),
                     VKX_TEXTURE(scene->plain.view, scene->bilinear), VKX_STORAGE_IMAGE(scene->color.view)},
        .push = push,
        .push_B = sizeof push,
        .groups = {INVOCATIONS / 64},
    });
}

DriverTest(access_events, of_a_dispatch, .robust = true)
{
    struct tally *model = test_alloc(sizeof *model);
    for (uint32_t i = 0; i < INVOCATIONS; i++) {
        add_bytes(model, PAGES, READ, 16 * (FIRST_VECTOR + i), 16);
        add_bytes(model, PAGES, WRITE, 16 * 127 * i, i % 3 == 0 ? 16 : 0);
        add_bytes(model, WORDS, ATOMIC, 4000, i % 50 == 1 ? 4 : 0);
        add_bytes(model, WORDS, WRITE, 4 * i, 4);
        if (3 * i < SIDE_PX)
            add_texel(model, PLAIN_IMAGE, READ, 3 * i, i);
    }
    add_texels(model, COLOR, WRITE, (VkRect2D){{STORED_X, STORED_Y}, {16, 8}});
    struct events events = check_events(dispatch, model);
    expect_event(&events, "access 1 write 16 5:0 2=36576 5=42672 8=48768 11=54864 14=60960");
    expect_event(&events, "access 2 atomic 4 5:0 3=4000");
}

enum { TEXELS_FROM_B = BLOCK_B - 256, ADDRESS_STEP_B = 9000 };

static VkDeviceAddress address_of(VkBuffer buffer)
{
    return vkGetBufferDeviceAddress(
        vk->device, &(VkBufferDeviceAddressInfo){VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, .buffer = buffer});
}

/* Even and odd lanes point into different buffers. */
static void follow_addresses(const struct scene *scene)
{
    const char *source = GLSL(
        layout(local_size_x = 16) in;
        layout(buffer_reference, buffer_reference_align = 4) buffer Word { float value; };
        layout(binding = 0) uniform samplerBuffer texels;
        layout(push_constant) uniform Addresses { uint64_t starts[2]; };
        void main() {
            uint i = gl_LocalInvocationIndex;
            Word(starts[i % 2] + 9000 * i).value = texelFetch(texels, int(5 * i)).x;
        });
    const VkBufferViewCreateInfo info = {VK_STRUCTURE_TYPE_BUFFER_VIEW_CREATE_INFO, .buffer = scene->pages,
                                         .format = VK_FORMAT_R16G16B16A16_UNORM, .offset = TEXELS_FROM_B,
                                         .range = VK_WHOLE_SIZE};
    struct vkx_binding texels = {VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER};
    VKX_CHECK(vkCreateBufferView(vk->device, &info, NULL, &texels.buffer_view));
    VKX_OWN(vk, BUFFER_VIEW, texels.buffer_view);
    const VkDeviceAddress starts[] = {address_of(scene->pages), address_of(scene->words)};
    test_compute(&(struct test_compute_info){source, .bindings = {texels}, .push = starts, .push_B = sizeof starts});
}

DriverTest(access_events, of_device_addresses_and_a_texel_buffer)
{
    struct tally *model = test_alloc(sizeof *model);
    for (uint32_t i = 0; i < 16; i++) {
        add_bytes(model, PAGES, READ, TEXELS_FROM_B + 8 * 5 * i, 8);
        add_bytes(model, i % 2 ? WORDS : PAGES, WRITE, ADDRESS_STEP_B * i, 4);
    }
    check_events(follow_addresses, model);
}

/* ---- A draw ---- */

enum { INSTANCES = 10, AREA_PX = 130, SAMPLED_FROM = 100 };

static void record_draw(VkCommandBuffer commands, const void *data)
{
    const struct scene *scene = data;
    vkCmdBindIndexBuffer(commands, scene->mesh, offsetof(struct mesh, indices), VK_INDEX_TYPE_UINT16);
    vkCmdDrawIndexed(commands, LC_COUNT(mesh.indices), INSTANCES, 0, 0, 0);
}

/* The first instance hides the others. */
static void draw(const struct scene *scene)
{
    const char *vertex = GLSL(
        layout(location = 0) in vec2 corner;
        void main() { gl_Position = vec4(corner / 65 - 1, 0.1 + 0.05 * gl_InstanceIndex, 1); });
    const char *fragment = GLSL(
        layout(binding = 0) uniform sampler2D sparse;
        layout(binding = 1) uniform sampler2D plain;
        layout(location = 0) out vec4 color;
        void main() {
            vec2 pixel = floor(gl_FragCoord.xy);
            color = textureLod(sparse, (pixel + 100.75) / 256, 0) + textureLod(sparse, (3 * pixel + 0.75) / 256, 0) +
                    textureLod(plain, (2 * pixel.yx + 0.75) / 256, 0);
        });
    test_draw(&(struct test_draw_info){
        .vertex = vertex,
        .fragment = fragment,
        .bindings = {VKX_TEXTURE(scene->sparse.view, scene->bilinear), VKX_TEXTURE(scene->plain.view, scene->bilinear)},
        .state = {.attributes = {{0, 0, VK_FORMAT_R32G32_SFLOAT}},
                  .vertex_buffers = {{0, sizeof mesh.corners[0]}},
                  .depth_stencil = VKX_DEPTH_LESS,
                  .colors = {scene->color.format},
                  .depth = scene->depth.format},
        .targets = {{AREA_PX, AREA_PX},
                    .colors = {{scene->color.view, VK_ATTACHMENT_LOAD_OP_LOAD}},
                    .depth = {scene->depth.view, VK_ATTACHMENT_LOAD_OP_CLEAR, {.depthStencil = {1}}}},
        .vertices = scene->mesh,
        .record = record_draw,
        .data = scene,
    });
}

DriverTest(access_events, of_a_draw)
{
    struct tally *model = test_alloc(sizeof *model);
    const VkRect2D covered = {.extent = {(uint32_t)mesh.corners[3][0], (uint32_t)mesh.corners[3][1]}};
    add_bytes(model, MESH, READ, offsetof(struct mesh, indices), sizeof mesh.indices);
    const VkRect2D area = {.extent = {AREA_PX, AREA_PX}};
    add_texels(model, COLOR, LOAD, area);
    add_texels(model, DEPTH, WRITE, area);
    add_texels(model, COLOR, STORE, area);
    add_texels(model, DEPTH, STORE, area);
    for (uint32_t instance = 0; instance < INSTANCES; instance++) {
        add_bytes(model, MESH, READ, 0, sizeof mesh.corners);
        add_texels(model, COLOR, WRITE, covered);
        add_texels(model, DEPTH, UPDATE, covered);
    }
    for (int32_t y = 0; y < (int32_t)covered.extent.height; y++) {
        for (int32_t x = 0; x < (int32_t)covered.extent.width; x++) {
            add_texels(model, SPARSE_IMAGE, READ, (VkRect2D){{x + SAMPLED_FROM, y + SAMPLED_FROM}, {2, 2}});
            add_texels(model, SPARSE_IMAGE, READ, (VkRect2D){{3 * x, 3 * y}, {2, 2}});
            add_texels(model, PLAIN_IMAGE, READ, (VkRect2D){{2 * y, 2 * x}, {2, 2}});
        }
    }
    check_events(draw, model);
}

/* ---- Transfers ---- */

enum { ROW_PX = 50 };
static const VkBufferCopy copied_bytes = {BLOCK_B - 3, 7, 2 * BLOCK_B};
static const VkRect2D copied = {{109, 121}, {41, 18}}, magnified = {{125, 10}, {10, 5}}, blitted = {{3, 1}, {20, 10}};

static VkOffset3D corner_of(VkRect2D rect, int32_t which)
{
    return (VkOffset3D){rect.offset.x + which * (int32_t)rect.extent.width,
                        rect.offset.y + which * (int32_t)rect.extent.height, which};
}

static void transfer(const struct scene *scene)
{
    const VkImageSubresourceLayers layer = {VK_IMAGE_ASPECT_COLOR_BIT, .layerCount = 1};
    const VkImageLayout general = VK_IMAGE_LAYOUT_GENERAL;
    const VkBufferImageCopy copy = {
        3 * BLOCK_B, ROW_PX, 0, layer, corner_of(copied, 0), {copied.extent.width, copied.extent.height, 1}};
    const VkImageBlit blit = {layer,
                              {corner_of(magnified, 0), corner_of(magnified, 1)},
                              layer,
                              {corner_of(blitted, 0), corner_of(blitted, 1)}};
    VkCommandBuffer commands = vkx_begin(vk);
    vkCmdCopyBuffer(commands, scene->pages, scene->words, 1, &copied_bytes);
    vkCmdCopyImageToBuffer(commands, scene->plain.handle, general, scene->words, 1, &copy);
    vkCmdBlitImage(commands, scene->sparse.handle, general, scene->color.handle, general, 1, &blit, VK_FILTER_NEAREST);
    vkx_finish(vk, commands);
}

DriverTest(access_events, of_copies_and_a_blit)
{
    struct tally *model = test_alloc(sizeof *model);
    add_bytes(model, PAGES, READ, copied_bytes.srcOffset, copied_bytes.size);
    add_bytes(model, WORDS, WRITE, copied_bytes.dstOffset, copied_bytes.size);
    add_texels(model, PLAIN_IMAGE, READ, copied);
    for (uint32_t row = 0; row < copied.extent.height; row++)
        add_bytes(model, WORDS, WRITE, 3 * BLOCK_B + 4 * ROW_PX * row, 4 * copied.extent.width);
    for (uint32_t i = 0; i < 4; i++)
        add_texels(model, SPARSE_IMAGE, READ, magnified);
    add_texels(model, COLOR, WRITE, blitted);
    check_events(transfer, model);
}

/* ---- Counters ---- */

struct counted {
    uint64_t lookups, one_page, crossings;
};

/* The device's totals come before its resources'. */
static uint64_t total(const char *stats, const char *key)
{
    const char *member = strstr(stats, test_text("\"%s\":", key));
    cr_assert_not_null(member, "%s has no %s", stats, key);
    return strtoull(strchr(member, ':') + 1, NULL, 10);
}

/* The record is written when the device is destroyed. */
static struct counted count(void (*work)(const struct scene *scene), const char *setting)
{
    enum { MAX_STATS_B = 1 << 16 };
    char path[] = "/tmp/lacuna-stats-XXXXXX", *stats = test_alloc(MAX_STATS_B);
    cr_assert_eq(close(mkstemp(path)), 0);
    test_reopen(VKX_NAMES(test_text("LACUNA_STATS=%s", path), "LACUNA_THREADS=1", setting));
    const struct scene scene = create_scene();
    work(&scene);
    test_reopen(VKX_NAMES("LACUNA_THREADS=1"));
    FILE *file = fopen(path, "r");
    cr_assert(file && fread(stats, 1, MAX_STATS_B - 1, file) && fclose(file) == 0 && unlink(path) == 0);
    return (struct counted){total(stats, "lookups"), total(stats, "one_page_accesses"), total(stats, "page_crossings")};
}

static void stream(const struct scene *scene)
{
    const char *source = GLSL(
        layout(local_size_x = 16) in;
        layout(binding = 0) buffer Pages { uint pages[]; };
        void main() {
            for (uint i = 0; i < 2000; i++)
                pages[16 * i + 8 + gl_LocalInvocationIndex] = i;
        });
    test_compute(&(struct test_compute_info){source, .bindings = {VKX_STORAGE_BUFFER(scene->pages)}});
}

DriverTest(counters, a_stream_looks_up_only_where_it_enters_a_page)
{
    struct counted fast = count(stream, NULL), general = count(stream, "LACUNA_DEBUG=no-fast-paths");
    cr_expect(fast.one_page == 1999 && fast.crossings == 1);
    cr_expect(general.one_page == 1999 && general.crossings == 1);
    cr_expect_eq(general.lookups, 1999 + 16);
    cr_expect_lt(fast.lookups, 50);
}

/* A stamp has four taps in each of two samples of the sparse image. */
DriverTest(counters, taps_share_their_lookups)
{
    struct counted fast = count(draw, NULL), general = count(draw, "LACUNA_DEBUG=no-fast-paths");
    cr_expect(fast.one_page == general.one_page && fast.crossings == general.crossings);
    cr_expect_geq(fast.one_page + fast.crossings, 2 * 4 * (67 * 65 / 16));
    cr_expect_lt(fast.lookups, general.lookups);
}

/* Stamps at the edges of the triangles lack quads, which a plain run packs together. */
DriverTest(counters, can_follow_the_shortcuts_of_a_plain_run)
{
    struct counted all = count(draw, NULL), timed = count(draw, "LACUNA_MEASURE=as-timed");
    cr_expect_lt(timed.one_page + timed.crossings, all.one_page + all.crossings);
}
