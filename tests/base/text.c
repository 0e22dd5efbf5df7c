#include "base/json.h"

#include <criterion/criterion.h>

Test(text, json_string_is_valid_whatever_the_bytes)
{
    static const char *const cases[][2] = {
        {"", "\"\""},
        {"a\"\\\n\t</", "\"a\\\"\\\\\\n\\u0009\\u003c/\""},
        {"\xc3\xa9\xe2\x82\xac\xf0\x9f\x98\x80", "\"\xc3\xa9\xe2\x82\xac\xf0\x9f\x98\x80\""},
        {"\xc0\xaf", "\"\\ufffd\\ufffd\""},                       /* overlong */
        {"\xed\xa0\x80", "\"\\ufffd\\ufffd\\ufffd\""},            /* a surrogate */
        {"\xf4\x90\x80\x80", "\"\\ufffd\\ufffd\\ufffd\\ufffd\""}, /* beyond Unicode */
        {"\xe2\x82", "\"\\ufffd\\ufffd\""},                       /* cut short */
    };
    for (size_t i = 0; i < LC_COUNT(cases); i++) {
        struct lc_json json = {0};
        lc_json_string(&json, NULL, cases[i][0]);
        cr_expect_str_eq(lc_text_chars(&json.text), cases[i][1]);
        lc_text_finish(&json.text);
    }
}
