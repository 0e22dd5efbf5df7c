#include "tools/help.h"

#include "base/settings.h"
#include "tools/commands.h"
#include "tools/options.h"

#include <stdio.h>
#include <string.h>

#define SUMMARY "a Vulkan device on the CPU, with sparse resources"

static const char exit_statuses[] =
    "2 for bad usage. \"run\" exits as the program does, or with 125 if it cannot be\n"
    "prepared, 126 if it cannot be executed and 127 if it is not found. Where the program gave 0,\n"
    "it exits with 3 if errors were found, and else with 125 if an output is not whole.\n"
    "\"sweep\" exits with 1 if a run fails, and \"info\" if the driver is unusable.\n"
    "\"profile\" and \"overhead\" exit with 1 if the program ran no commands.\n"
    "\"compare\" exits with 1 if an image differs, is missing or is extra. It, \"findings\" and\n"
    "\"history\" exit with 2 if a file cannot be read.";

/* Prints an entry of a list. It has a heading and one or two lines; `values` may be NULL. */
typedef void print_entry(const char *heading, const char *help, const char *values);

static void list_commands(print_entry *print)
{
    char heading[128];
    for (const struct lc_command *command = lc_command_table; command->name; command++) {
        snprintf(heading, sizeof heading, "lacuna %s%s%s%s", command->name, command->run ? " [OPTION]..." : "",
                 command->takes_program ? " [--] PROGRAM [ARGUMENT]..."
                 : command->operands    ? " "
                                        : "",
                 command->operands ? command->operands : "");
        print(heading, command->help, NULL);
    }
}

static void list_options(print_entry *print)
{
    char heading[128], values[sizeof(struct lc_setting_text) + 32];
    for (const struct lc_setting *setting = lc_setting_table; setting->variable; setting++) {
        const char *argument = setting->argument ? setting->argument : "SWITCH";
        size_t used = 0;
        if (setting->option)
            used = (size_t)snprintf(heading, sizeof heading, setting->argument ? "%s %s, " : "%s[=%s], ",
                                    setting->option, argument);
        snprintf(heading + used, sizeof heading - used, "%s=%s", setting->variable, argument);
        struct lc_setting_text description = lc_setting_describe(setting);
        snprintf(values, sizeof values, "%s is %s", argument, description.chars);
        print(heading, setting->help, values);
    }
    for (const struct lc_option *option = lc_option_table; option->name; option++) {
        snprintf(heading, sizeof heading, "%s%s%s, for %s only", option->name, option->argument ? " " : "",
                 option->argument ? option->argument : "", lc_option_owners(option).chars);
        print(heading, option->help, NULL);
    }
}

static void print_help_entry(const char *heading, const char *help, const char *values)
{
    printf("  %s\n      %s\n", heading, help);
    if (values)
        printf("      %s\n", values);
}

void lc_print_help(void)
{
    puts("Lacuna is " SUMMARY ".\n\nUsage:");
    list_commands(print_help_entry);
    puts("\nOptions, and the environment variables that do the same:");
    list_options(print_help_entry);
    printf("\nExit status: %s\n", exit_statuses);
}

void lc_print_version(void)
{
    puts("lacuna " LC_VERSION);
}

/* A plain hyphen may be typeset as another character, which a shell would not take. */
static void print_roff(const char *before, const char *text, const char *after)
{
    fputs(before, stdout);
    for (; *text; text++)
        printf(*text == '-' ? "\\%c" : "%c", *text);
    fputs(after, stdout);
}

static void print_man_entry(const char *heading, const char *help, const char *values)
{
    print_roff(".TP\n\\fB", heading, "\\fR\n");
    print_roff("", help, "\n");
    if (values)
        print_roff(".br\n", values, "\n");
}

void lc_print_man_page(void)
{
    puts(".TH LACUNA 1 \"\" \"Lacuna " LC_VERSION "\"\n.nh\n.ad l\n"
         ".SH NAME\nlacuna \\- run programs on " SUMMARY "\n.SH SYNOPSIS");
    list_commands(print_man_entry);
    puts(".SH OPTIONS\nEach option sets the environment variable beside it, which also works without the command.");
    list_options(print_man_entry);
    print_roff(".SH EXIT STATUS\n", exit_statuses, "\n");
    print_roff(".SH EXAMPLES\n.nf\n",
               "xvfb-run lacuna run --frames out --stop-after 30 -- vkcube\n"
               "lacuna run --frames out --capture 'gbuffer*' -- ./my-program\n"
               "lacuna compare --diff differences expected out\n"
               "lacuna run --check --findings findings.jsonl -- ./my-program\n"
               "lacuna findings --format junit findings.jsonl",
               "\n.fi\n");
    puts(".SH SEE ALSO\nThe manual is in \\fIshare/doc/lacuna\\fR, under the prefix that has this page.");
}

static void print_completion_tables(void)
{
    puts("    local -A values=(");
    for (const struct lc_setting *setting = lc_setting_table; setting->variable; setting++) {
        struct lc_setting_text words = lc_setting_words(setting);
        if (setting->option)
            printf("        [%s]='%s %s'\n", setting->option, setting->argument ? setting->argument : "SWITCH",
                   words.chars);
    }
    for (const struct lc_option *option = lc_option_table; option->name; option++)
        printf("        [%s]='%s %s'\n", option->name, option->argument ? option->argument : "SWITCH",
               option->words ? option->words : "");
    puts("    ) only_for=(");
    for (const struct lc_option *option = lc_option_table; option->name; option++)
        printf("        [%s]='%s %s'\n", option->name, option->command,
               option->second_command ? option->second_command : "");
    puts("    ) commands=(");
    for (const struct lc_command *command = lc_command_table; command->name; command++)
        printf("        [%s]=%s\n", command->name,
               command->takes_program ? "program"
               : command->operands    ? "files"
               : command->run         ? "options"
                                      : "nothing");
    puts("    )");
}

static const char completion_logic[] =
    "    local cur prev words cword split kind choices name at\n"
    "    _init_completion -s || return\n"
    "    if ((cword == 1)); then\n"
    "        mapfile -t COMPREPLY < <(compgen -W \"${!commands[*]}\" -- \"$cur\")\n"
    "        return\n"
    "    fi\n"
    "    [[ ${commands[${words[1]}]-nothing} != nothing ]] || return\n"
    "\n"
    "    # Skips the options. Bash makes three words of --name=value.\n"
    "    for ((at = 2; at < COMP_CWORD; at++)); do\n"
    "        name=${COMP_WORDS[at]}\n"
    "        [[ $name == -* || ${commands[${words[1]}]} == files ]] || break\n"
    "        [[ $name != -- ]] || { ((at++)) && break; }\n"
    "        [[ $name == -* ]] || continue\n"
    "        if [[ ${COMP_WORDS[at + 1]} == = ]]; then\n"
    "            ((at += 2))\n"
    "        elif [[ ${values[$name]-SWITCH} != SWITCH* ]]; then\n"
    "            ((at++))\n"
    "        fi\n"
    "    done\n"
    "\n"
    "    if ((at > COMP_CWORD)); then\n"
    "        read -r kind choices <<<\"${values[$name]-}\"\n"
    "        case $kind in\n"
    "        FILE) _filedir ;;\n"
    "        DIR) _filedir -d ;;\n"
    "        *) mapfile -t COMPREPLY < <(compgen -P \"${cur%\"${cur##*,}\"}\" -W \"$choices\" -- \"${cur##*,}\") ;;\n"
    "        esac\n"
    "    elif ((at == COMP_CWORD)) && [[ $cur == -* && $prev != -- ]]; then\n"
    "        [[ ${commands[${words[1]}]} == files ]] || kind=${words[1]}\n"
    "        for name in \"${!values[@]}\"; do\n"
    "            [[ $name == \"$cur\"* && \" ${only_for[$name]-${kind-}} \" == *\" ${words[1]} \"* ]] && "
    "COMPREPLY+=(\"$name\")\n"
    "        done\n"
    "    elif [[ ${commands[${words[1]}]} == program ]]; then\n"
    "        _command_offset \"$at\"\n"
    "    elif [[ ${commands[${words[1]}]} == files ]]; then\n"
    "        _filedir\n"
    "    fi\n";

void lc_print_bash_completion(void)
{
    puts("# Completion for lacuna. It needs the bash-completion package.\n_lacuna() {");
    print_completion_tables();
    printf("%s}\ncomplete -F _lacuna lacuna\n", completion_logic);
}
