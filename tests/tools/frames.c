/* The frames folder holds all of a run's frames, and no others. */
#include "tests/tools/subject.h"

TestSuite(frames, .init = enter_with_subjects, .fini = scratch_leave);

#define LIST " && LC_ALL=C ls -A out | xargs"
#define TWO "frame-000001.png frame-000002.png"

Test(frames, of_earlier_runs_go_and_other_files_stay)
{
    static const char *const runs[] = {"$LACUNA run --frames out $S frame frame" LIST,
                                       "$LACUNA run env LACUNA_FRAMES=out $S frame frame" LIST,
                                       "OUT=out $LACUNA run --frames '{env:OUT}' $S frame frame" LIST};
    for (size_t i = 0; i < LC_COUNT(runs); i++) {
        expect_printed("mkdir -p out && cd out && touch frame-000005.png frame-p0002-000001.png .frame-000006.part "
                       "frame-1.png frame-000001.png.txt notes",
                       "");
        expect_printed(runs[i], "frame-000001.png frame-000001.png.txt frame-000002.png frame-1.png notes\n");
    }
    expect_printed("$LACUNA run --frames out true" LIST, "frame-000001.png.txt frame-1.png notes\n");
}

Test(frames, of_each_process_are_kept_and_the_first_has_the_plain_names)
{
    expect_printed("SHADE=1 $LACUNA run --frames first $S frame", "");
    static const char *const folders[] = {"out", "'{env:OUT}'"};
    for (size_t i = 0; i < LC_COUNT(folders); i++) {
        expect_status(shell("OUT=out $LACUNA run --frames %s sh -c "
                            "'$S; SHADE=1 $S frame frame; $S frame & $LACUNA run $S frame & $S frame; wait'",
                            folders[i]),
                      0);
        expect_printed("cmp first/frame-000001.png out/frame-000001.png" LIST,
                       TWO " frame-p0002-000001.png frame-p0003-000001.png frame-p0004-000001.png\n");
    }
}

Test(frames, can_have_a_folder_for_each_process)
{
    expect_printed("$LACUNA run --frames 'out/{program}/{env:NAME}' sh -c 'NAME=a $S frame; NAME=b/c $S frame' && "
                   "find out -type f | sort | xargs",
                   "out/subject/a/frame-000001.png out/subject/b/c/frame-000001.png\n");
}

Test(frames, are_all_saved_when_the_program_exits_after_its_last_present)
{
    expect_printed("$LACUNA run --frames out $S frame frame exit" LIST, TWO "\n");
    expect_printed("$LACUNA run --frames out --seed 1 $S frame frame exit" LIST, TWO "\n");
}

/* Under a seed nothing runs until the program waits. */
Test(frames, that_die_with_their_process_fail_the_run)
{
    expect_failure("$LACUNA run --frames out --seed 1 $S frame _exit", 125, "1 of the presented frames");
}

Test(frames, that_do_not_fit_fail_the_run_and_leave_no_part)
{
    expect_failure("$LACUNA run --frames out prlimit --fsize=100 $S frame", 125, "/out: File too large");
    expect_printed("$LACUNA run --frames out touch out/.frame-000001.part" LIST, "\n");
}

Test(frames, of_a_run_in_progress_are_not_replaced)
{
    expect_failure("$LACUNA run --frames out sh -c '$S frame; env -u LACUNA_RUN_1 $LACUNA run true'", 125,
                   "another run is writing there");
    expect_printed("true" LIST, "frame-000001.png\n");
}

Test(frames, captures_follow_the_same_rules_and_spare_files_that_only_look_like_them)
{
    write_file("out/holiday-000001.png", "mine");
    expect_printed("$LACUNA run --frames out --capture 'image-*' sh -c '$S frame; $S frame' && "
                   "LC_ALL=C ls out/*image-1* | xargs",
                   "out/image-1-000001.png out/image-1-p0002-000001.png\n");
    expect_printed("touch out/.capture-a-000001.part && $LACUNA run --frames out true" LIST, "holiday-000001.png\n");
    expect_failure("$LACUNA run --capture a true", 2, "give --frames");
    expect_failure("$LACUNA run --frames out --capture a $S frame", 0, "no image that matches --capture was written");
}

Test(frames, stop_after_ends_the_program_with_all_outputs_whole)
{
    static const char *const options[] = {"", "--seed 1", "--check"};
    for (size_t i = 0; i < LC_COUNT(options); i++) {
        expect_status(shell("$LACUNA run --frames out --stats stats.json --trace trace.json --stop-after 2 %s "
                            "$S frame frame frame kill",
                            options[i]),
                      0);
        expect_printed("true" LIST, TWO "\n");
        json_object_put(read_json("stats.json"));
        json_object_put(read_json("trace.json"));
    }
    expect_printed("$LACUNA run --stop-after 1 $S frame kill", "");
    expect_failure("$LACUNA run --stop-after 0 true", 2, "a whole number from 1");
}
