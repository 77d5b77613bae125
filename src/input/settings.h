/* The options of a run, from its decks and command line: read, checked and resolved. */
#pragma once

#include "input/option.h"
#include "input/profile_files.h"
#include "plasma/problem.h"

typedef enum { ACTION_RUN, ACTION_DRY_RUN, ACTION_HELP, ACTION_VERSION } Action;

typedef struct {
  Action action; /* after -help or -version nothing else is filled in */
  Problem problem;

  const char *output_dir;
  /* In simulated time, with their defaults filled in. 0 means only at the end. */
  double history_every, snapshot_every, checkpoint_every, ranks_every;
  double distribution_every; /* between the snapshots that hold f */
  bool checkpoint_every_given;
  bool restart, overwrite;
  bool views_options; /* which a dry run does without PETSc */
  double wall_limit;  /* seconds; 0 for none */

  int resolved_count;
  const ResolvedOption *resolved; /* enough to repeat the run */

  struct Input *input; /* owns all that the above points to */
} Settings;

/* `argv[0]` is the program's name. Writes nothing. Collective; only the first process reads files. */
Status settings_read(const Team *team, int argc, const char *const *argv, Settings **settings);
/* The same, where a restart asks `keeper` for its profiles. */
Status settings_read_with(const Team *team, int argc, const char *const *argv, TableKeeper keeper,
                          Settings **settings);
/* The same, from one deck in memory; `path` names it. */
Status settings_read_deck(const Team *team, const char *path, const char *bytes, size_t count,
                          Settings **settings);
void settings_destroy(Settings **settings);

/* Puts into the resolved options what a plain run has chosen, or a restart has kept. */
void settings_record_scheme(Settings *settings, Scheme scheme);

/* Prints what -help prints, on standard output. */
void settings_print_help(void);
