#include "bench/output.h"

#include <errno.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct output output_fetch(const struct job *job, const char *name)
{
    VkExtent2D picture_px = {job->picture.extent_px.width, job->picture.extent_px.height};
    size_t size_B = job->picture.handle ? (size_t)picture_px.width * picture_px.height * 4 : job->floats.size_B;
    void *data = vkx_calloc(size_B, 1);
    if (job->picture.handle)
        vkx_read_image(job->vk, &job->picture, &(struct vkx_texels){data, size_B});
    else
        memcpy(data, job->floats.data, size_B);
    return (struct output){name, data, size_B, picture_px};
}

struct path {
    char text[PATH_MAX];
};

static struct path output_path(const struct output *output, const char *directory, const char *extension)
{
    struct path path;
    if (snprintf(path.text, sizeof(path.text), "%s/%s.%s", directory, output->name, extension) >= PATH_MAX)
        vkx_fail("the path %s is too long", directory);
    return path;
}

void output_save(const struct output *output, const char *directory)
{
    struct path path = output_path(output, directory, "raw");
    FILE *file = fopen(path.text, "wb");
    if (!file || fwrite(output->data, output->size_B, 1, file) != 1 || fclose(file) != 0)
        vkx_fail("cannot write %s: %s", path.text, strerror(errno));
}

void output_save_picture(const struct output *output, const char *directory)
{
    if (output->picture_px.width) {
        struct path path = output_path(output, directory, "png");
        vkx_write_png(path.text, output->data, output->picture_px);
    }
}

static double value_at(const void *data, bool picture, size_t index)
{
    return picture ? (double)((const uint8_t *)data)[index] : (double)((const float *)data)[index];
}

double output_outlier_share(const struct output *output, const char *directory, double difference)
{
    struct path path = output_path(output, directory, "raw");
    FILE *file = fopen(path.text, "rb");
    if (!file && errno == ENOENT)
        return -1;
    if (!file)
        vkx_fail("cannot read %s: %s", path.text, strerror(errno));
    void *reference = vkx_calloc(output->size_B + 1, 1);
    if (fread(reference, 1, output->size_B + 1, file) != output->size_B)
        vkx_fail("%s is not %zu bytes long: was it made with another --shrink?", path.text, output->size_B);
    fclose(file);

    bool picture = output->picture_px.width != 0;
    size_t count = picture ? output->size_B : output->size_B / sizeof(float);
    size_t outliers = 0;
    for (size_t i = 0; i < count; i++) {
        /* A NaN is an outlier. */
        outliers += !(fabs(value_at(output->data, picture, i) - value_at(reference, picture, i)) <= difference);
    }
    free(reference);
    return (double)outliers / (double)count;
}
