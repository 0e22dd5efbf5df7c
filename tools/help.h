/* What the command says of itself, all from the tables of commands, settings and options. None of it depends on the
 * machine. */
#pragma once

void lc_print_help(void);
void lc_print_version(void);
void lc_print_man_page(void);
void lc_print_bash_completion(void);
