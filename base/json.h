/* Writes JSON as text, value by value. The result is the same in every locale, and safe inside an HTML script. */
#pragma once

#include "base/text.h"

/* Zero-initialised, it is empty and ready. The writer puts in the commas. */
struct lc_json {
    struct lc_text text;
    bool is_spaced; /* a space follows each comma and colon */
};

/* `key` names a member of the open object, and needs no escapes. It is NULL for any other value. */

void lc_json_begin_object(struct lc_json *json, const char *key);
void lc_json_end_object(struct lc_json *json);
void lc_json_begin_array(struct lc_json *json, const char *key);
void lc_json_end_array(struct lc_json *json);

/* A null string is left out. Bytes that are not UTF-8 become U+FFFD. */
void lc_json_string(struct lc_json *json, const char *key, const char *value);
void lc_json_bool(struct lc_json *json, const char *key, bool value);
void lc_json_uint(struct lc_json *json, const char *key, uint64_t value);
void lc_json_triple(struct lc_json *json, const char *key, const uint32_t values[3]);

/* `value` divided by ten to the power of `decimals`. */
void lc_json_decimal(struct lc_json *json, const char *key, uint64_t value, int decimals);

/* Goes on with all that another writer holds: values, members, or the start of an object. */
void lc_json_splice(struct lc_json *json, const struct lc_json *part);
