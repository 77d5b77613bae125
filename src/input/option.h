/* The table of all options, which drives parsing, -help and suggestions. */
#pragma once

#include "input/spelling.h"

typedef enum {
  KIND_FLAG,    /* alone, or with true or false */
  KIND_WORDS,   /* one of its choices, or a list of names */
  KIND_FORMULA, /* numbers are formulas too */
  KIND_PATH,
  KIND_PETSC /* handed to PETSc as it stands; it may have no value */
} Kind;

typedef struct {
  const char *name;
  Kind kind;
  const char *form;     /* of its value: an example, or the choices between bars in the order of their enum */
  const char *fallback; /* the default, if it is a fixed one */
  const char *help;
  bool by_species;  /* -SPECIES_name overrides it */
  bool shares_name; /* with constants of older decks: in a formula it is an option only if a value follows */
  const char *heading; /* in -help, if it starts a group */
} Option;

/* An option, without its dash, and a value that would give it again on a command line. */
typedef struct {
  const char *name, *value;
} ResolvedOption;

/* The option of that name, in any letter case, with its species or constant if it has one; else NULL. */
const Option *option_find(const char *name);

/* The NAME of let_NAME; NULL for any other option. */
const char *option_constant(const char *name);

/* Where "_collision_rate_" stands between two names; else NULL. */
const char *option_pair_mark(const char *name);
/* The option that an unknown name most likely stands for. */
Nearest option_nearest(Pool *pool, const char *name);

void option_print_all(void);
