/* The report in a real browser, which TEST_BROWSER names. A script that is added to it acts as the user. */
#include "tests/tools/subject.h"

#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

TestSuite(report, .init = scratch_enter, .fini = scratch_leave);

static void need_browser(void)
{
    if (!getenv("TEST_BROWSER"))
        cr_skip_test("TEST_BROWSER is not set");
}

/* Returns the page after `script`, which adds lines to its end with say(). Chromium has no sandbox for root. */
static const struct shell_result *browse(const char *script)
{
    write_file("user.js", script);
    return shell(
        "(cat report.html; echo '<script>const said = add(document.body, \"samp\"), "
        "say = text => said.append(`=> ${text}\\n`), show = id => say(byId(id).textContent);'; "
        "cat user.js; echo '</script>') >used.html && "
        "HOME=\"$PWD\" timeout 200 \"$TEST_BROWSER\" --headless %s --disable-gpu --user-data-dir=profile "
        "--no-first-run --disable-background-networking --disable-component-update --disable-sync "
        "--disable-extensions --no-pings --no-proxy-server --host-resolver-rules='MAP * ~NOTFOUND' "
        "--dump-dom \"file://$PWD/used.html\" 2>browser.log | sed -n 's/.*=&gt; //p'; grep CONSOLE browser.log",
        geteuid() == 0 ? "--no-sandbox" : "");
}

Test(report, a_finding_leads_to_its_block_and_names_stay_text)
{
    need_browser();
    expect_status(shell("\"$LACUNA\" run --check --report report.html" SUBJECT "buffer image kill"), 128 + SIGKILL);
    const struct shell_result *result =
        browse("show('title'); show('facts');"
               "byId('findings').lastChild.click(); show('title'); show('block'); show('memory-text');"
               "const marker = document.querySelector('.marker');"
               "say(`marker at ${marker.style.left} ${marker.style.top}, ${document.images.length} images`);"
               "const row = marker.previousSibling.getContext('2d').getImageData(0, 2, 3, 1).data;"
               "const hex = x => '#' + [0, 1, 2].map(i => row[4 * x + i].toString(16).padStart(2, '0')).join('');"
               "say([0, 1, 2].map(x => STATES[colors.indexOf(hex(x))]).join(' '));");
    expect_output(result, "buffer \"values\"\n16 blocks: 0 unbound, 0 bound, 2 touched, 14 missed\n");
    expect_output(result, "image \"&lt;/script&gt;&lt;img src=x&gt;\"\\\n");
    expect_output(result, "layer 5, level 1, block (2, 2), from texel (256, 256): missed\n");
    expect_output(result, "192 KiB in bound blocks");
    expect_output(result, "marker at 48px 48px, 0 images\nunbound touched missed\n");
}

Test(report, the_slider_goes_back_and_forth_over_100000_blocks_and_1000_steps)
{
    need_browser();
    expect_status(shell("\"$LACUNA\" run --report report.html" SUBJECT "many"), 0);
    const struct shell_result *result = browse("show('facts');"
                                               "for (const step of [249, 0, 749]) {"
                                               "    byId('time').value = step;"
                                               "    byId('time').dispatchEvent(new Event('input'));"
                                               "    show('facts');"
                                               "}");
    cr_expect_str_eq(result->output,
                     "100,000 blocks: 0 unbound, 100,000 bound, 0 touched, 0 missed\n"
                     "100,000 blocks: 75,000 unbound, 25,000 bound, 0 touched, 0 missed\n"
                     "100,000 blocks: 99,900 unbound, 100 bound, 0 touched, 0 missed\n"
                     "100,000 blocks: 25,000 unbound, 75,000 bound, 0 touched, 0 missed\n",
                     "%s", result->output);
}

Test(report, shows_a_trace_of_version_1)
{
    need_browser();
    expect_status(shell("\"$LACUNA\" run --report report.html "
                        "sh -c 'cat \"$SOURCE/tests/tools/version_1/trace.json\" >\"$LACUNA_TRACE\"'"),
                  0);
    const struct shell_result *result = browse("show('facts'); byId('findings').lastChild.click(); show('block');");
    expect_output(result, "16 blocks: 0 unbound, 0 bound, 2 touched, 14 missed\n");
    expect_output(result, "layer 5, level 1, block (2, 2), from texel (256, 256): missed\n");
}

Test(report, says_so_if_there_was_no_device)
{
    need_browser();
    expect_status(shell("\"$LACUNA\" run --report report.html true"), 0);
    expect_output(browse("show('summary'); show('moment');"),
                  "The program created no Vulkan device.\nthe end of the trace, at 0.0 ms\n");
}
