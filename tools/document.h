/* JSON that the command reads, which may have any shape. */
#pragma once

#include <json.h>

/* 0 unless it is an array. */
static inline size_t lc_document_length(const json_object *array)
{
    return json_object_is_type(array, json_type_array) ? json_object_array_length(array) : 0;
}
