#define _GNU_SOURCE /* strcasestr */
#include "input/option.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#define LET "let_"
#define PAIR_RATE "_collision_rate_"

static const Option options[] = {
    {"axes", KIND_WORDS, "y,vx,vy", .help = "space axes of x, y, z, then velocity axes of vx, vy, vz",
     .heading = "The grid"},
    {"cells", KIND_FORMULA, "32,64,64", .help = "cells on each axis", .by_species = true},
    {"lower", KIND_FORMULA, "0,-6,-6", .help = "lower end of each axis", .by_species = true},
    {"upper", KIND_FORMULA, "4*pi,6,6", .help = "upper end of each axis", .by_species = true},
    {"degree", KIND_FORMULA, "P", "1", .help = "polynomial degree, 0 to 4"},

    {LET "NAME", KIND_FORMULA, "FORMULA", .help = "a constant, or a piece, for formulas",
     .heading = "The plasma"},
    {"species", KIND_WORDS, "e,i", .help = "names of the species [one, unnamed]"},
    {"f0", KIND_FORMULA, "FORMULA", .help = "distribution at the start, in the axes' names",
     .by_species = true},
    {"density", KIND_FORMULA, "FORMULA", .help = "scale -f0 to this, at each point of space",
     .by_species = true, .shares_name = true},
    {"start_from", KIND_PATH, "SNAPSHOT", .help = "take f and the fields from it, in place of formulas"},
    {"charge", KIND_FORMULA, "Q", "1", .help = "charge of a particle", .by_species = true},
    {"mass", KIND_FORMULA, "M", "1", .help = "mass of a particle", .by_species = true},
    {"relativistic", KIND_FLAG, "", "false", .help = "the velocity axes hold u = gamma v",
     .by_species = true},
    {"collisions", KIND_WORDS, "none|dougherty|bgk", "none", .help = "the operator, within a species",
     .by_species = true},
    {"collision_rate", KIND_FORMULA, "FORMULA", .help = "its rate, in space, density and temperature",
     .by_species = true},
    {"A" PAIR_RATE "B", KIND_FORMULA, "FORMULA", .help = "the rate of the species A with B, likewise"},
    {"krook_rate", KIND_FORMULA, "FORMULA", "0", .help = "of relaxation to the shape of -f0, in space and t",
     .by_species = true, .shares_name = true},
    {"acceleration_x", KIND_FORMULA, "FORMULA", "0", .help = "such as gravity, in space and t",
     .by_species = true, .shares_name = true},
    {"acceleration_y", KIND_FORMULA, "FORMULA", "0", .help = "likewise", .by_species = true,
     .shares_name = true},
    {"acceleration_z", KIND_FORMULA, "FORMULA", "0", .help = "likewise", .by_species = true,
     .shares_name = true},

    {"fields", KIND_WORDS, "maxwell|poisson|none", "maxwell", .help = "the plasma's own fields",
     .heading = "Fields"},
    {"background", KIND_FORMULA, "FORMULA|uniform|none", "uniform", .help = "the fixed charge density",
     .shares_name = true},
    {"boltzmann_temperature", KIND_FORMULA, "T|none", "none",
     .help = "of electrons that are the background; with -fields poisson", .shares_name = true},
    {"return_current", KIND_FLAG, "", "false", .help = "the background carries back the mean current"},
    {"field_flux", KIND_WORDS, "alternating|central|upwind", "alternating",
     .help = "for Maxwell's equations; a plain run chooses"},
    {"Ex0", KIND_FORMULA, "FORMULA", "0", .help = "Ex at the start, in the space axes"},
    {"Ey0", KIND_FORMULA, "FORMULA", "0", .help = "likewise"},
    {"Ez0", KIND_FORMULA, "FORMULA", "0", .help = "likewise"},
    {"Bx0", KIND_FORMULA, "FORMULA", "0", .help = "likewise"},
    {"By0", KIND_FORMULA, "FORMULA", "0", .help = "likewise"},
    {"Bz0", KIND_FORMULA, "FORMULA", "0", .help = "likewise"},
    {"Ex_external", KIND_FORMULA, "FORMULA", "0", .help = "Ex applied to the particles, in space and t"},
    {"Ey_external", KIND_FORMULA, "FORMULA", "0", .help = "likewise"},
    {"Ez_external", KIND_FORMULA, "FORMULA", "0", .help = "likewise"},
    {"Bx_external", KIND_FORMULA, "FORMULA", "0", .help = "likewise"},
    {"By_external", KIND_FORMULA, "FORMULA", "0", .help = "likewise"},
    {"Bz_external", KIND_FORMULA, "FORMULA", "0", .help = "likewise"},
    {"gauss_start", KIND_FLAG, "", "false", .help = "add to the first E what Gauss's law needs"},
    {"light_speed", KIND_FORMULA, "C", "1", .help = "speed of light"},
    {"permittivity", KIND_FORMULA, "EPSILON", "1", .help = "of the vacuum; 8.854e-12 in SI",
     .shares_name = true},

    /* -field_ends_x stands before -ends_x, or it would be read as the ends of a species "field". */
    {"field_ends_x", KIND_WORDS, "LOWER,UPPER", "conductor",
     .help = "for the fields: conductor, mirror, open or reservoir", .heading = "Ends of space, and sources"},
    {"field_ends_y", KIND_WORDS, "LOWER,UPPER", "conductor", .help = "likewise"},
    {"field_ends_z", KIND_WORDS, "LOWER,UPPER", "conductor", .help = "likewise"},
    {"ends_x", KIND_WORDS, "LOWER,UPPER", "periodic", .help = "for particles: absorb, reflect or reservoir",
     .by_species = true},
    {"ends_y", KIND_WORDS, "LOWER,UPPER", "periodic", .help = "likewise", .by_species = true},
    {"ends_z", KIND_WORDS, "LOWER,UPPER", "periodic", .help = "likewise", .by_species = true},
    {"potential_x", KIND_FORMULA, "LOWER,UPPER", "0",
     .help = "of the conductors, in t; with -fields poisson"},
    {"potential_y", KIND_FORMULA, "LOWER,UPPER", "0", .help = "likewise"},
    {"potential_z", KIND_FORMULA, "LOWER,UPPER", "0", .help = "likewise"},
    {"Ey_incoming_x", KIND_FORMULA, "LOWER,UPPER", "0",
     .help = "of light that enters an open end, in space and t"},
    {"Ez_incoming_x", KIND_FORMULA, "LOWER,UPPER", "0", .help = "likewise"},
    {"Ex_incoming_y", KIND_FORMULA, "LOWER,UPPER", "0", .help = "likewise"},
    {"Ez_incoming_y", KIND_FORMULA, "LOWER,UPPER", "0", .help = "likewise"},
    {"Ex_incoming_z", KIND_FORMULA, "LOWER,UPPER", "0", .help = "likewise"},
    {"Ey_incoming_z", KIND_FORMULA, "LOWER,UPPER", "0", .help = "likewise"},
    {"f_incoming", KIND_FORMULA, "FORMULA",
     .help = "what a reservoir supplies, in the axes, t and outflow [-f0]", .by_species = true,
     .shares_name = true},
    {"source", KIND_FORMULA, "FORMULA", "0", .help = "added to df/dt, in the axes, t and outflow",
     .by_species = true},

    {"t_end", KIND_FORMULA, "TIME", .help = "when the run ends", .heading = "Time and scheme"},
    {"dt", KIND_FORMULA, "TIME|auto", "auto", .help = "a fixed step, or one that follows the speeds"},
    {"cfl", KIND_FORMULA, "FRACTION", "0.9", .help = "the automatic step over the stable limit"},
    {"integrator", KIND_WORDS, "scheme1|rk3|split|split2|auto", "scheme1",
     .help = "split takes long steps; a plain run has auto"},
    {"step_accuracy", KIND_FORMULA, "ERROR", "3e-3",
     .help = "of the field energies, from the automatic split step"},
    {"flux", KIND_WORDS, "upwind|split|lax|auto", "upwind",
     .help = "lax is cheapest for a train; a plain run has auto"},
    {"solver", KIND_WORDS, "tt|full|both|auto", "auto",
     .help = "train, full grid, both, or whichever is faster"},
    {"reverse", KIND_FLAG, "", "false", .help = "run to -t_end and back, and report the error"},

    {"tt_accuracy", KIND_FORMULA, "ERROR", "1e-4", .help = "error of a step, over the change that it makes",
     .by_species = true, .heading = "The tensor train"},
    {"tt_check", KIND_FLAG, "", "false", .help = "estimate the error with a second, looser train"},
    {"tt_tol", KIND_FORMULA, "ERROR|auto", "auto", .help = "a fixed relative L2 error of each truncation",
     .by_species = true},
    {"tt_moments", KIND_FORMULA, "DEGREE|none", "2", .help = "keep velocity moments up to this, 0 to 12",
     .by_species = true},
    {"tt_max_rank", KIND_FORMULA, "RANK|none", "none", .help = "outranks tolerance and moments",
     .by_species = true},
    {"tt_order", KIND_WORDS, "vx,y,vy", .help = "order of the axes along the train [a good one]",
     .by_species = true},
    {"tt_layout", KIND_WORDS, "fused|interleaved|grouped", "fused", .help = "how axes become cores",
     .by_species = true},
    {"tt_method", KIND_WORDS, "projected|rounded", "projected", .help = "how a stage is compressed",
     .by_species = true},

    {"output_dir", KIND_PATH, "FOLDER", .help = "where to write [runs/DECK]", .heading = "Output"},
    {"history_every", KIND_FORMULA, "TIME", .help = "time between rows of history.csv [t_end/200]"},
    {"exact_rows", KIND_FLAG, "", "false", .help = "end a step at the time of each row"},
    {"snapshot_every", KIND_FORMULA, "TIME", .help = "time between snapshots [t_end/10]"},
    {"distribution_every", KIND_FORMULA, "TIME|all", "all", .help = "time between snapshots that hold f"},
    {"checkpoint_every", KIND_FORMULA, "TIME", .help = "time between checkpoints [t_end/10]"},
    {"ranks_every", KIND_FORMULA, "TIME", .help = "time between TT-SVDs of -solver both [t_end/10]"},
    {"wall_limit", KIND_FORMULA, "SECONDS|none", "none", .help = "checkpoint and stop before they are over"},
    {"restart", KIND_FLAG, "", "false", .help = "continue from the folder's checkpoint, if it has one"},
    {"overwrite", KIND_FLAG, "", "false", .help = "replace the run that the folder holds"},

    {"options_file", KIND_PATH, "DECK", .help = "read a deck; the command line overrides it",
     .heading = "The program"},
    {"dry_run", KIND_FLAG, "", "false", .help = "check, print grid, step and memory, write nothing"},
    {"help", KIND_FLAG, "", "false", .help = "print this, and exit"},
    {"version", KIND_FLAG, "", "false", .help = "print the version, and exit"},

    {"log_view", KIND_PETSC, "[:FILE[:FORMAT]]", .help = "the time in each phase", .heading = "PETSc"},
    {"info", KIND_PETSC, "[FILE]", .help = "PETSc's notes on what it does"},
    {"memory_view", KIND_PETSC, "", .help = "memory in use at the end"},
    {"options_view", KIND_PETSC, "", .help = "the resolved options"},
    {"options_left", KIND_PETSC, "", .help = "unused options: none, since they are refused"},
};

enum { OPTION_COUNT = sizeof options / sizeof *options };

const char *option_constant(const char *name) {
  return strncasecmp(name, LET, strlen(LET)) ? NULL : name + strlen(LET);
}

/* Whether `name` is something, an underscore, and `end`. */
static bool ends_with(const char *name, const char *end) {
  size_t length = strlen(name), tail = strlen(end);
  return length > tail + 1 && name[length - tail - 1] == '_' && !strcasecmp(name + length - tail, end);
}

const char *option_pair_mark(const char *name) {
  const char *mark = strcasestr(name, PAIR_RATE);
  return mark && mark > name && mark[strlen(PAIR_RATE)] ? mark : NULL;
}

const Option *option_find(const char *name) {
  if (spelling_name_length(name) != strlen(name) || strlen(name) > MAX_NAME) return NULL;
  if (option_constant(name)) name = LET "NAME";
  for (const Option *option = options; option < options + OPTION_COUNT; option++)
    if (!strcasecmp(name, option->name) || (option->by_species && ends_with(name, option->name)))
      return option;
  return option_pair_mark(name) ? option_find("A" PAIR_RATE "B") : NULL;
}

Nearest option_nearest(Pool *pool, const char *name) {
  Nearest nearest = nearest_to(name);
  const char *underscore = strchr(name, '_');
  for (const Option *option = options; option < options + OPTION_COUNT; option++)
    nearest_offer(&nearest, option->name);
  if (underscore) nearest_offer(&nearest, pool_print(pool, LET "%s", spelling_excerpt(pool, underscore + 1)));
  for (const Option *option = options; underscore && option < options + OPTION_COUNT; option++)
    if (option->by_species)
      nearest_offer(&nearest, pool_print(pool, "%.*s_%s", (int)(underscore - name), name, option->name));

  /* Failing a near miss, a part of a name: -tol for -tt_tol, -h for -help. */
  if (*name && 3 * nearest.distance > (int)strlen(name))
    for (const Option *option = options + OPTION_COUNT - 1; option >= options; option--)
      if (!strncasecmp(option->name, name, strlen(name)) || ends_with(option->name, name))
        return (Nearest){name, option->name, nearest.distance};
  return nearest;
}

void option_print_all(void) {
  for (const Option *option = options; option < options + OPTION_COUNT; option++) {
    if (option->heading) printf("\n%s\n", option->heading);
    int width = printf("%c -%s %s", option->by_species ? '*' : ' ', option->name, option->form);
    printf("%*s %s", width < 32 ? 32 - width : 0, "", option->help);
    if (option->fallback && option->kind != KIND_FLAG) printf(" [%s]", option->fallback);
    printf("\n");
  }
}
