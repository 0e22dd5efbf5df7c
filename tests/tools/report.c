/* The report in a real browser, which TEST_BROWSER names. A script that is added to it acts as the user. */
#include "tests/tools/subject.h"
#include "tools/report/chapters.h"

#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

TestSuite(report, .init = scratch_enter, .fini = scratch_leave);

static void need_browser(void)
{
    if (!getenv("TEST_BROWSER"))
        cr_skip_test("TEST_BROWSER is not set");
}

/* Each of the user's acts waits until the page has shown it. */
static const char user[] =
    "const said = add(document.body, 'samp'), say = text => said.append(`=> ${text}\\n`);"
    "const tell = (...ids) => ids.forEach(id => say(byId(id).textContent));"
    "const click = element => (element.click(), settled);"
    "const set = (id, value) => {"
    "    byId(id).value = value;"
    "    ['input', 'change'].forEach(kind => byId(id).dispatchEvent(new Event(kind)));"
    "    return settled;"
    "};"
    "const clickCell = (id, column) => {"
    "    const canvas = byId(id).querySelector('canvas'), {left, top, width} = canvas.getBoundingClientRect();"
    "    const clientX = left + (column + 0.5) * width / canvas.width;"
    "    canvas.dispatchEvent(new MouseEvent('click', {clientX, clientY: top + 2}));"
    "    return settled;"
    "};"
    "const colorsOf = (canvas, y, count, names) => {"
    "    const pixels = new Uint32Array(canvas.getContext('2d').getImageData(0, y, count, 1).data.buffer);"
    "    return [...pixels].map(pixel => names[paletteOf(names).indexOf(pixel)]).join(', ');"
    "};";

/* Returns the lines that `script` has given to say(). Chromium has no sandbox for root. */
static const struct shell_result *browse(const char *script)
{
    write_file("user.js", user);
    write_file("script.js", script);
    return shell("(cat report.html; echo '<script>'; cat user.js; echo 'settled.then(async () => {'; cat script.js; "
                 "echo '}).catch(say)</script>') >used.html && "
                 "HOME=\"$PWD\" timeout 200 \"$TEST_BROWSER\" --headless %s --disable-gpu --user-data-dir=profile "
                 "--no-first-run --disable-background-networking --disable-component-update --disable-sync "
                 "--disable-extensions --no-pings --no-proxy-server --host-resolver-rules='MAP * ~NOTFOUND' "
                 "--window-size=1440,900 --dump-dom \"file://$PWD/used.html\" 2>browser.log | "
                 "sed -n '/<samp/,$s/.*=&gt; //p'; grep CONSOLE browser.log",
                 geteuid() == 0 ? "--no-sandbox" : "");
}

static void expect_said(const char *script, const char *expected)
{
    const struct shell_result *result = browse(script);
    cr_expect_str_eq(result->output, expected, "it said:\n%s", result->output);
}

Test(report, opens_at_the_first_finding_and_names_stay_text)
{
    need_browser();
    expect_status(shell("\"$LACUNA\" run --check --report report.html" SUBJECT "buffer image kill"), 128 + SIGKILL);
    const struct shell_result *result =
        browse("tell('title', 'facts', 'block');"
               "await click(byId('findings').lastChild); tell('title', 'block', 'memory-text');"
               "const marker = document.querySelector('.marker');"
               "say(`marker at ${marker.style.left} ${marker.style.top}, ${document.images.length} images`);"
               "say(colorsOf(marker.previousSibling, 2, 3, STATES));");
    expect_output(result, "buffer \"values\"\n16 blocks: 0 unbound, 0 bound, 2 touched, 14 missed\n"
                          "block 2, from byte 131072: missed\n");
    expect_output(result, "image \"&lt;/script&gt;&lt;img src=x&gt;\"\\\n");
    expect_output(result, "layer 5, level 1, block (2, 2), from texel (256, 256): missed\n192 KiB resident");
    expect_output(result, "marker at 48px 48px, 0 images\nunbound, touched, missed\n");
}

Test(report, a_page_that_is_bound_twice_stands_out_and_leads_to_its_blocks_and_its_history)
{
    need_browser();
    expect_status(shell("\"$LACUNA\" run --report report.html" SUBJECT "pool"), 0);
    expect_said("const deeds = () => say([...byId('history').querySelectorAll('li:not(.later) b')]"
                "                            .map(deed => deed.textContent.trim()).join('; '));"
                "tell('memory-text', 'memory-title');"
                "for (const pane of [resourcePane, memoryPane]) say(colorsOf(pane.maps[0].canvas, 0, 4, STATES));"
                "await set('time', 8); await clickCell('maps', 1); tell('partners'); deeds();"
                "await clickCell('memory-maps', 0); tell('place', 'partners'); deeds();"
                "say(byId('maps').querySelector('.partner').style.left);"
                "await set('mode', 'heat'); tell('facts');"
                "say(colorsOf(resourcePane.maps[0].canvas, 0, 3, HEAT_COLORS));",
                "128 KiB resident 192 KiB in bound blocks 256 KiB allocated \nmemory \"pool\"\n"
                "bound, bound twice, unbound, unbound\nbound, bound twice, unbound, unbound\n"
                "bound to memory \"pool\", offset 65536"
                "which is also bound to buffer \"cache\", block 4, from byte 262144\n"
                "bound to; written; its memory is also bound to; its memory is written through; read\n"
                "memory \"pool\", offset 0\nbound to buffer \"cache\", block 0, from byte 0\n"
                "bound to; written through\n0px\n"
                "8 blocks: 3 used in the whole run, the busiest 4 times\nheat-1, heat-4, unbound\n");
}

Test(report, the_slider_goes_back_and_forth_over_100000_blocks_and_1000_steps)
{
    need_browser();
    expect_status(shell("\"$LACUNA\" run --report report.html" SUBJECT "many"), 0);
    expect_said("tell('facts');"
                "for (const step of [249, 0, 749]) {"
                "    await set('time', step);"
                "    tell('facts');"
                "}",
                "100,000 blocks: 0 unbound, 0 bound, 0 touched, 0 missed, 100,000 bound twice\n"
                "100,000 blocks: 75,000 unbound, 0 bound, 0 touched, 0 missed, 25,000 bound twice\n"
                "100,000 blocks: 99,900 unbound, 0 bound, 0 touched, 0 missed, 100 bound twice\n"
                "100,000 blocks: 25,000 unbound, 0 bound, 0 touched, 0 missed, 75,000 bound twice\n");
}

/* The pool is full after 64 frames. Frames 1 to 2,000 have 101,000 misses. */
Test(report, opens_at_the_peak_follows_a_label_across_frames_and_plots_all_of_them)
{
    need_browser();
    expect_status(shell("\"$LACUNA\" run --report report.html "
                        "sh -c 'python3 \"$SOURCE/tests/tools/streaming.py\" 2000 >\"$LACUNA_TRACE\"'"),
                  0);
    expect_said(
        "tell('moment', 'curve-text'); say([...byId('source').options].map(option => option.text).join('; '));"
        "await set('source', byId('source').options[1].value);"
        "for (const frame of [1500, 700]) {"
        "    await set('time', frame - 1);"
        "    tell('facts', 'binds-text', 'misses-text');"
        "    say(shown.states.get(chosen.memory).indexOf(TOUCHED) === (frame - 1) * 8 % 512);"
        "}"
        "say(recording.frame.columns.reduce((sum, column) => sum + column.tlb_misses, 0));"
        "for (const id of ['memory', 'binds', 'misses'])"
        "    say(colorsOf(byId(id), byId(id).height - 20, 99, ['bound', 'touched', 'missed']).split(' ').pop());",
        "frame 64, at 1066.7 ms\n64 entries: 25,250 misses\n"
        "all commands; vkCmdCopyBufferToImage in frame #/upload; vkCmdDraw in frame #/shade\n"
        "16,384 blocks: 15,872 unbound, 504 bound, 8 touched, 0 missed\n8 blocks\n1\ntrue\n"
        "16,384 blocks: 15,872 unbound, 504 bound, 8 touched, 0 missed\n8 blocks\n1\ntrue\n"
        "101000\nbound\ntouched\nmissed\n");
}

/* Needs no browser. Each process binds two blocks. */
Test(report, memory_of_a_process_that_has_ended_stops_counting)
{
    expect_printed(
        "\"$LACUNA\" run --report report.html sh -c "
        "'for end in kill exit _exit wait; do \"$BUILD/tests/tools/subject\" buffer $end; done' 2>log && " UNPACK
        "report.html | grep -oE '\"(allocated|resident)_B\":[0-9]+' | sort -u",
        "\"allocated_B\":131072\n\"allocated_B\":131136\n\"resident_B\":131072\n");
}

Test(report, a_long_run_keeps_evenly_spread_chapters_and_those_that_matter)
{
    struct lc_text contents = {0}, line = {0}, numbers = {0};
    lc_text_add(&contents, "{}");
    lc_pack_line(&line, &contents);
    struct lc_chapters chapters = {.budget_B = 8 * line.length};
    for (uint64_t number = 0; number < 100; number++) {
        if (number == 3 || number == 41)
            chapters.peaks[LC_UNIT_FRAME] = number;
        lc_chapters_add(&chapters, &(struct lc_chapter){number, .is_needed = number == 7}, &contents);
    }
    for (size_t i = 0; i < chapters.kept_count; i++)
        lc_text_add(&numbers, "%d ", (int)chapters.kept[i].number);
    cr_expect_str_eq(numbers.chars, "0 7 32 41 64 96 ");
    lc_chapters_finish(&chapters);
    lc_text_finish(&contents);
    lc_text_finish(&line);
    lc_text_finish(&numbers);
}

Test(report, shows_a_trace_of_version_1)
{
    need_browser();
    expect_status(shell("\"$LACUNA\" run --report report.html "
                        "sh -c 'cat \"$SOURCE/tests/tools/version_1/trace.json\" >\"$LACUNA_TRACE\"'"),
                  0);
    const struct shell_result *result =
        browse("tell('facts'); await click(byId('findings').lastChild); tell('block', 'history');");
    expect_output(result, "16 blocks: 0 unbound, 0 bound, 2 touched, 14 missed\n");
    expect_output(result, "layer 5, level 1, block (2, 2), from texel (256, 256): missed\n");
    expect_output(result, "touched as a hole by vkCmdCopyImageToBuffer in submission 4 on queue 0.0");
}

Test(report, says_so_if_there_was_no_device)
{
    need_browser();
    expect_status(shell("\"$LACUNA\" run --report report.html true"), 0);
    expect_said("tell('summary', 'moment');",
                "The program created no Vulkan device.\nthe end of the trace, at 0.0 ms\n");
}
