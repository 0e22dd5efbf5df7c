/* Times workloads on whichever Vulkan driver the loader offers. scripts/bench runs this once for each driver. */
#include "bench/measure.h"
#include "bench/output.h"
#include "bench/pipeline_cache.h"
#include "examples/common/program.h"

#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const struct workload *const workloads[] = {
    &fill_workload,
    &texture_workload,
    &bc_texture_workload,
    &mesh_workload,
    &scene_workload,
    &multisample_workload,
    &draws_workload,
    &interface_workload,
    &matmul_workload,
    &nbody_workload,
    &divergent_workload,
    &histogram_workload,
    &blur_workload,
    &saxpy_workload,
    &upload_workload,
    &sparse_texture_workload,
    &sparse_saxpy_workload,
    &half_resident_workload,
    &binds_workload,
    &startup_workload,
    &first_draw_workload,
    &next_draw_workload,
    &empty_submit_workload,
    &tiny_submit_workload,
    &sequential_workload,
    &strided_workload,
    &random_workload,
    &shader_objects_workload,
    &descriptor_buffers_workload,
    &host_copy_workload,
};

static const char usage[] =
    "Usage: bench [OPTION]... [WORKLOAD]...\n"
    "Times the workloads, or the usual ones, on the first Vulkan device.\n"
    "  --list                 name the usual workloads\n"
    "  --list-all             name the others too\n"
    "  --describe             name the device and its driver\n"
    "  --repeats N            the median is of N runs, after one to warm up (default: 7)\n"
    "  --paced                instead, print \"ready\", then run once and print the times for each line of input\n"
    "  --shrink N             divide the side of every problem by N, for a quick check\n"
    "  --scale N              multiply the triangles of mesh, the draws of draws and the blocks of binds\n"
    "  --pipeline-cache FILE  first-draw loads a VkPipelineCache from FILE, if that exists, and saves it there\n"
    "  --cpu-time             also print the process's CPU time\n"
    "  --save DIR             write the outputs to DIR, raw and as PNG files\n"
    "  --no-png               only raw\n"
    "  --compare DIR          compare the outputs with those in DIR; exit 1 if they differ\n"
    "  --json                 print one JSON object for each workload\n";

struct options {
    uint32_t repeats, shrink, scale;
    bool paced, cpu_time, no_png, json;
    const char *save_dir, *compare_dir, *cache_path;
};

struct result {
    bool supported;
    struct timing timing;
    double growth_MiB; /* of the process's peak memory, over what it had before the first run */
    double operations, traffic_B;
    double outlier_share; /* negative: not compared */
};

static bool has_features(const VkPhysicalDeviceFeatures *supported, const VkPhysicalDeviceFeatures *wanted)
{
    for (size_t i = 0; i < sizeof(*wanted) / sizeof(VkBool32); i++) {
        if (((const VkBool32 *)wanted)[i] && !((const VkBool32 *)supported)[i])
            return false;
    }
    return true;
}

static bool has_extension(const struct vkx *vk, const char *name)
{
    uint32_t count = 0;
    VKX_CHECK(vkEnumerateDeviceExtensionProperties(vk->physical, NULL, &count, NULL));
    VkExtensionProperties *extensions = vkx_calloc(count + 1, sizeof(*extensions));
    VKX_CHECK(vkEnumerateDeviceExtensionProperties(vk->physical, NULL, &count, extensions));
    bool found = false;
    for (uint32_t i = 0; i < count; i++)
        found |= strcmp(extensions[i].extensionName, name) == 0;
    free(extensions);
    return found;
}

static struct timing measure_first_run(struct job *job, const char *cache_path)
{
    struct saved_cache saved = saved_cache_read(cache_path);
    struct timing start = timing_now();
    if (cache_path)
        job->pipeline_cache = saved_cache_open(job->vk, &saved);
    job->run(job);
    struct timing timing = timing_since(start);
    if (cache_path)
        saved_cache_write(job->vk, job->pipeline_cache, cache_path);
    free(saved.data);
    return timing;
}

/* Returns the share of outliers. */
static double check_output(const struct job *job, const struct workload *workload, const struct options *options)
{
    double outlier_share = -1;
    if (!job->picture.handle && !job->floats.handle)
        return outlier_share;
    struct output output = output_fetch(job, workload->name);
    if (options->compare_dir)
        outlier_share = output_outlier_share(&output, options->compare_dir, workload->tolerance.difference);
    if (options->save_dir)
        output_save(&output, options->save_dir);
    if (options->save_dir && !options->no_png)
        output_save_picture(&output, options->save_dir);
    free(output.data);
    return outlier_share;
}

static struct result run_job(struct vkx *vk, const struct workload *workload, const struct options *options)
{
    struct job job = {
        .vk = vk,
        .shrink = options->shrink,
        .scale = options->scale,
        .frame_px = {1920 / options->shrink, 1080 / options->shrink},
        .commands = vkx_begin(vk),
        .afterwards = vkx_begin(vk),
    };
    workload->prepare(&job);
    vkx_barrier(job.commands);
    VKX_CHECK(vkEndCommandBuffer(job.commands));

    struct result result = {.supported = true, .operations = job.operations, .traffic_B = job.traffic_B};
    double before_MiB = process_memory_MiB("VmRSS:");
    if (workload->timed == TIMED_FIRST_RUN)
        result.timing = measure_first_run(&job, options->cache_path);
    else
        result.timing = options->paced ? measure_paced(&job) : measure(&job, options->repeats);
    result.growth_MiB = process_memory_MiB("VmHWM:") - before_MiB;

    vkx_finish(vk, job.afterwards);
    free(job.run_data);
    result.outlier_share = check_output(&job, workload, options);
    return result;
}

static bool differs(const struct workload *workload, const struct result *result)
{
    return result->outlier_share > workload->tolerance.outlier_share;
}

static void print_json(const struct workload *workload, const struct result *result)
{
    printf("{\"workload\": \"%s\", \"supported\": %s", workload->name, result->supported ? "true" : "false");
    if (result->supported) {
        printf(", \"wall_ms\": %.6g, \"cpu_ms\": %.6g", result->timing.wall_ms, result->timing.cpu_ms);
        printf(", \"growth_MiB\": %.1f, \"operations\": %g, \"traffic_B\": %g", result->growth_MiB, result->operations,
               result->traffic_B);
    }
    if (result->outlier_share >= 0) {
        printf(", \"agrees\": %s, \"outlier_share\": %g, \"allowed_share\": %g, \"difference\": %g",
               differs(workload, result) ? "false" : "true", result->outlier_share, workload->tolerance.outlier_share,
               workload->tolerance.difference);
    }
    puts("}");
}

static void print_text(const struct workload *workload, const struct result *result, const struct options *options)
{
    if (!result->supported) {
        printf("%-18s needs a feature that the device lacks\n", workload->name);
        return;
    }
    printf("%-18s %10.2f ms", workload->name, result->timing.wall_ms);
    if (options->cpu_time)
        printf(" %10.2f ms of CPU", result->timing.cpu_ms);
    if (result->outlier_share >= 0) {
        printf("  %s: %.3f%% of values are off by more than %g", differs(workload, result) ? "DIFFERS" : "agrees",
               100 * result->outlier_share, workload->tolerance.difference);
    } else if (options->compare_dir) {
        printf("  no output in %s to compare with", options->compare_dir);
    }
    putchar('\n');
}

/* False if the output differs. */
static bool run_workload(const struct workload *workload, const struct options *options)
{
    struct vkx_info info = {
        .name = "bench",
        .device_extensions = VKX_NAMES(workload->extension),
        .features.core = workload->features,
        .features.v12.bufferDeviceAddress = workload->needs_addresses,
        .device_next = workload->extension_features,
    };
    struct timing start = timing_now();
    struct vkx *vk = vkx_open_instance(&info);
    struct result result = {.outlier_share = -1};
    if (has_features(&vk->supported.core, &workload->features) &&
        (!workload->extension || has_extension(vk, workload->extension))) {
        vkx_open_device(vk, &info);
        if (workload->timed == TIMED_OPENING)
            result = (struct result){.supported = true, .timing = timing_since(start), .outlier_share = -1};
        else
            result = run_job(vk, workload, options);
    }
    vkx_close(vk);

    if (options->json)
        print_json(workload, &result);
    else
        print_text(workload, &result, options);
    fflush(stdout);
    return !differs(workload, &result);
}

static const struct workload *find_workload(const char *name)
{
    for (size_t i = 0; i < VKX_COUNT(workloads); i++) {
        if (strcmp(workloads[i]->name, name) == 0)
            return workloads[i];
    }
    vkx_fail("there is no workload \"%s\"; --list-all names them", name);
}

static void list_workloads(bool all)
{
    for (size_t i = 0; i < VKX_COUNT(workloads); i++)
        if (all || !workloads[i]->only_if_named)
            printf("%-18s %-9s %s\n", workloads[i]->name, workloads[i]->kind, workloads[i]->summary);
}

static void describe_device(void)
{
    struct vkx *vk = vkx_open_instance(&(struct vkx_info){.name = "bench"});
    VkPhysicalDeviceDriverProperties driver = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DRIVER_PROPERTIES};
    VkPhysicalDeviceProperties2 properties = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &driver};
    vkGetPhysicalDeviceProperties2(vk->physical, &properties);
    printf("%s%s%s\n", vk->properties.deviceName, driver.driverInfo[0] ? ", " : "", driver.driverInfo);
    vkx_close(vk);
}

static struct options parse_options(int argc, char **argv)
{
    static const struct option known[] = {
        {"list", no_argument, NULL, 'l'},
        {"list-all", no_argument, NULL, 'a'},
        {"describe", no_argument, NULL, 'd'},
        {"repeats", required_argument, NULL, 'r'},
        {"paced", no_argument, NULL, 'p'},
        {"shrink", required_argument, NULL, 'k'},
        {"scale", required_argument, NULL, 'x'},
        {"pipeline-cache", required_argument, NULL, 'f'},
        {"cpu-time", no_argument, NULL, 't'},
        {"save", required_argument, NULL, 's'},
        {"no-png", no_argument, NULL, 'n'},
        {"compare", required_argument, NULL, 'c'},
        {"json", no_argument, NULL, 'j'},
        {"help", no_argument, NULL, 'h'},
        {0},
    };
    struct options options = {.repeats = 7, .shrink = 1, .scale = 1};
    for (int option; (option = getopt_long(argc, argv, "h", known, NULL)) != -1;) {
        switch (option) {
        case 'r': options.repeats = vkx_parse_count("--repeats", optarg, 100000); break;
        case 'k': options.shrink = vkx_parse_count("--shrink", optarg, 16); break;
        case 'x': options.scale = vkx_parse_count("--scale", optarg, 100); break;
        case 'p': options.paced = true; break;
        case 'f': options.cache_path = optarg; break;
        case 'n': options.no_png = true; break;
        case 't': options.cpu_time = true; break;
        case 's': options.save_dir = optarg; break;
        case 'c': options.compare_dir = optarg; break;
        case 'j': options.json = true; break;
        case 'd': describe_device(); exit(EXIT_SUCCESS);
        case 'a':
        case 'l': list_workloads(option == 'a'); exit(EXIT_SUCCESS);
        case 'h': fputs(usage, stdout); exit(EXIT_SUCCESS);
        default: fputs(usage, stderr); exit(2);
        }
    }
    return options;
}

int main(int argc, char **argv)
{
    struct options options = parse_options(argc, argv);
    size_t named_count = (size_t)(argc - optind);
    size_t count = named_count ? named_count : VKX_COUNT(workloads);
    const struct workload *chosen[count];
    for (size_t i = 0; i < count; i++)
        chosen[i] = named_count ? find_workload(argv[optind + i]) : workloads[i];
    if (options.save_dir)
        vkx_make_directory(options.save_dir);

    bool all_agree = true;
    for (size_t i = 0; i < count; i++)
        if (named_count || !chosen[i]->only_if_named)
            all_agree &= run_workload(chosen[i], &options);
    return all_agree ? EXIT_SUCCESS : EXIT_FAILURE;
}
