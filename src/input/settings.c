#include "input/settings.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/memory.h"
#include "base/warning.h"
#include "input/deck_file.h"
#include "input/petsc_options.h"
#include "input/settings_collisions.h"
#include "input/settings_ends.h"
#include "input/settings_fields.h"
#include "input/settings_medium.h"
#include "input/settings_relativity.h"
#include "input/settings_scheme.h"
#include "input/settings_species.h"
#include "input/settings_start.h"

/* A flag that shapes the run, and so is recorded. */
static Status read_switch(Input *input, const char *name, bool *value) {
  TRY(input_flag(input, name, value));
  input_record(input, name, *value ? "true" : "false");
  return STATUS_OK;
}

/* `field` is 'E' or 'B'. A formula that is plainly zero counts as absent. */
static Status read_field(Input *input, const Problem *problem, char field, int component, bool external,
                         Function *function) {
  if (!external && settings_start_is_saved(input)) return STATUS_OK;
  const char *letters = "xyzxy";
  const char *name =
      pool_print(&input->deck.pool, "%c%c%s", field, letters[component], external ? "_external" : "0");
  bool exists = field == 'E' ? problem_has_e(problem, component) : problem_has_b(problem, component);
  if (!exists && input_is(input, name, "0")) return STATUS_OK;
  if (!exists && field == 'E')
    return input_refuse(input, name, "these axes cannot hold E%c: add v%c to -axes, or remove the field",
                        letters[component], letters[component]);
  if (!exists)
    return input_refuse(input, name,
                        "these axes cannot hold B%c: give -axes both v%c and v%c, or remove the field",
                        letters[component], letters[component + 1], letters[component + 2]);

  TRY(input_function(input, name, settings_space_coordinates(problem) | (external ? 1U << AT_TIME : 0),
                     function));
  input_drop_if_zero(function);
  return STATUS_OK;
}

static Status read_fields(Input *input, Problem *problem) {
  for (int c = 0; c < 3; c++) TRY(read_field(input, problem, 'E', c, false, &problem->e_start[c]));
  for (int c = 0; c < 3; c++) TRY(read_field(input, problem, 'B', c, false, &problem->b_start[c]));
  for (int c = 0; c < 3; c++) TRY(read_field(input, problem, 'E', c, true, &problem->e_external[c]));
  for (int c = 0; c < 3; c++) TRY(read_field(input, problem, 'B', c, true, &problem->b_external[c]));
  TRY(input_positive(input, "light_speed", &problem->light_speed));
  if (settings_start_overrides_gauss_start(input)) return STATUS_OK;
  return read_switch(input, "gauss_start", &problem->gauss_start);
}

static Status check_reversible(Input *input, const Species *species) {
  for (const Axis *axis = species->velocity; axis < species->velocity + species->velocity_axes; axis++) {
    if (fabs(axis->lower + axis->upper) <= 1e-15 * axis->upper) continue;
    return input_refuse(
        input, "reverse",
        "the test mirrors velocities, but the box is not symmetric: %s runs from %.15g to %.15g; "
        "make that entry of -%s the negative of -%s",
        coordinate_name(axis->coordinate), axis->lower, axis->upper,
        settings_species_option(input, species, "lower"), settings_species_option(input, species, "upper"));
  }
  return STATUS_OK;
}

static Status read_solver(Input *input, Problem *problem) {
  int solver = SOLVER_TRAIN;
  if (!input_given(input, "solver") && settings_tunes_train(input))
    input_record(input, "solver", "tt");
  else
    TRY(input_choice(input, "solver", &solver));
  problem->solver = (Solver)solver;
  TRY(settings_read_split(input, problem));
  TRY(read_switch(input, "tt_check", &problem->check));
  if (problem->solver == SOLVER_FULL) problem->check = false;
  return STATUS_OK;
}

static Status read_scheme(Input *input, Problem *problem) {
  TRY(input_positive(input, "t_end", &problem->t_end));
  TRY(input_positive(input, "cfl", &problem->cfl));
  if (!input_is(input, "dt", "auto") && !input_is(input, "dt", "automatic")) {
    TRY(input_positive(input, "dt", &problem->dt));
    if (problem->t_end / problem->dt > 1e15)
      return input_refuse(input, "dt", "reaching -t_end would take over 1e15 steps: give a larger step");
  }
  TRY(settings_read_integrator(input, problem));
  TRY(settings_read_flux(input, problem));
  TRY(read_solver(input, problem));

  TRY(read_switch(input, "reverse", &problem->reverse));
  for (int s = 0; problem->reverse && s < problem->species_count; s++)
    TRY(check_reversible(input, &problem->species[s]));
  return STATUS_OK;
}

static Status read_interval(Input *input, const char *name, double fallback, double *interval) {
  *interval = fallback;
  if (!input_given(input, name)) {
    input_record(input, name, input_print_number(input, fallback));
    return STATUS_OK;
  }
  TRY(input_number(input, name, interval));
  return *interval >= 0 ? STATUS_OK
                        : input_refuse(input, name, "give a time above 0, or 0 for only at the end");
}

/* runs/DECK, after the deck that overrides the others. */
static const char *default_folder(Input *input) {
  const DeckEntry *file = deck_find(&input->deck, "options_file");
  const char *path = file ? file->value : "ttdg", *slash = strrchr(path, '/');
  const char *name = slash ? slash + 1 : path, *dot = strrchr(name + strspn(name, "."), '.');
  return pool_print(&input->deck.pool, "runs/%.*s", (int)(dot ? (size_t)(dot - name) : strlen(name)), name);
}

static Status read_output(Input *input, Settings *settings) {
  input_record(input, "output_dir", settings->output_dir);

  double t_end = settings->problem.t_end;
  TRY(read_interval(input, "history_every", t_end / 200, &settings->history_every));
  TRY(read_interval(input, "snapshot_every", t_end / 10, &settings->snapshot_every));
  const double rows = settings->history_every, snapshots = settings->snapshot_every;
  settings->problem.output_every = rows > 0 && snapshots > 0 ? fmin(rows, snapshots) : fmax(rows, snapshots);
  settings->problem.output_is_snapshots = settings->problem.output_every == snapshots;
  bool exact = false;
  TRY(input_flag(input, "exact_rows", &exact));
  if (exact && rows == 0)
    return input_refuse(input, "exact_rows",
                        "there are no rows to end steps on: give a -history_every above 0");
  if (exact) input_record(input, "exact_rows", "true");
  settings->problem.exact_every = exact ? rows : 0;
  settings->distribution_every = settings->snapshot_every;
  if (!input_is(input, "distribution_every", "all"))
    TRY(read_interval(input, "distribution_every", 0, &settings->distribution_every));
  TRY(read_interval(input, "checkpoint_every", t_end / 10, &settings->checkpoint_every));
  settings->checkpoint_every_given = input_given(input, "checkpoint_every");
  TRY(read_interval(input, "ranks_every", t_end / 10, &settings->ranks_every));
  const char *limit = input_entry(input, "wall_limit")->value;
  if (strchr(limit, ':') && !strchr(limit, '?'))
    return input_refuse(input, "wall_limit", "give seconds, as in 2*3600 for two hours");
  if (!input_is(input, "wall_limit", "none")) TRY(input_positive(input, "wall_limit", &settings->wall_limit));

  TRY(input_flag(input, "overwrite", &settings->overwrite));
  if (settings->restart && settings->overwrite)
    return input_refuse(input, "overwrite",
                        "it would destroy the run that -restart continues: give only one of them");
  return STATUS_OK;
}

static bool overridden_by_every_species(Input *input, const Problem *problem, const DeckEntry *entry) {
  if (!entry->option->by_species || strcasecmp(entry->name, entry->option->name) != 0) return false;
  for (int s = 0; s < problem->species_count; s++)
    if (settings_species_option(input, &problem->species[s], entry->name) == entry->name) return false;
  return true;
}

/* Options that are valid, but unwise or left with nothing to do. */
static void warn(const Team *team, Input *input, const Problem *problem) {
  Deck *deck = &input->deck;
  const DeckEntry *cfl = deck_find(deck, "cfl");
  if (cfl && problem->dt > 0 && cfl->source >= deck_find(deck, "dt")->source &&
      !input_is(input, "cfl", cfl->option->fallback))
    status_warn(team, "%s has no effect beside a fixed -dt: for the automatic step, give -dt auto",
                deck_describe(deck, cfl));
  if (cfl && problem->dt == 0 && problem->cfl > 1)
    status_warn(team, "%s is above 1, so the step exceeds the stable limit and the run may blow up",
                deck_describe(deck, cfl));
  bool check = false;
  if (input_flag(input, "tt_check", &check) == STATUS_OK && check && !problem->check)
    status_warn(team, "%s has no effect beside %s, which has no train to check",
                deck_describe(deck, deck_find(deck, "tt_check")),
                problem->auto_is_full ? "a split step" : "-solver full");
  settings_warn_of_split(team, input, problem);
  for (const DeckEntry *entry = deck->entry; entry < deck->entry + deck->count; entry++)
    if (entry == deck_find(deck, entry->name) && overridden_by_every_species(input, problem, entry))
      status_warn(team, "%s has no effect, as every species has its own: change -%s_%s and its like",
                  deck_describe(deck, entry), problem->species[0].name, entry->option->name);
}

static Status read_action(Input *input, Action *action) {
  bool help = false, version = false, dry_run = false;
  TRY(input_flag(input, "help", &help));
  TRY(input_flag(input, "version", &version));
  TRY(input_flag(input, "dry_run", &dry_run));
  if (dry_run) *action = ACTION_DRY_RUN;
  if (version) *action = ACTION_VERSION;
  if (help) *action = ACTION_HELP;
  return STATUS_OK;
}

/* A restart takes the profiles from its checkpoint, so the folder comes before all formulas. */
static Status read_profiles(const Team *team, TableKeeper keeper, Settings *settings) {
  Input *input = settings->input;
  const DeckEntry *folder = deck_find(&input->deck, "output_dir");
  settings->output_dir = folder ? folder->value : default_folder(input);
  TRY(input_flag(input, "restart", &settings->restart));
  return profile_files_read(team, input, settings->restart ? keeper : NULL, settings->output_dir,
                            &settings->problem);
}

static Status resolve(const Team *team, TableKeeper keeper, Settings *settings) {
  Input *input = settings->input;
  TRY(read_action(input, &settings->action));
  if (settings->action == ACTION_HELP || settings->action == ACTION_VERSION) return STATUS_OK;

  TRY(read_profiles(team, keeper, settings));
  TRY(input_constants(input));
  TRY(settings_read_species(input, &settings->problem));
  TRY(settings_read_relativity(input, &settings->problem));
  TRY(settings_read_collisions(input, &settings->problem));
  TRY(read_fields(input, &settings->problem));
  TRY(settings_read_field_model(input, &settings->problem));
  TRY(settings_read_medium(input, &settings->problem));
  settings->problem.plain = settings_are_plain(input);
  TRY(read_scheme(input, &settings->problem));
  TRY(settings_read_ends(input, &settings->problem));
  TRY(settings_read_start(input, &settings->problem));
  TRY(read_output(input, settings));
  TRY(input_record_constants(input));
  settings->views_options = input_given(input, "options_view");
  TRY(petsc_check_options(team, &input->deck, settings->output_dir, settings->action == ACTION_DRY_RUN));
  settings->resolved_count = input->resolved_count;
  settings->resolved = input->resolved;
  warn(team, input, &settings->problem);
  input_warn_of_blanks(team, input);
  settings_warn_of_units(team, input, &settings->problem);
  profile_files_warn(team, input, &settings->problem);
  settings_warn_of_start(team, input, &settings->problem);
  return STATUS_OK;
}

static Deck *create(Settings **settings) {
  *settings = NEW(Settings, 1);
  (*settings)->input = NEW(Input, 1);
  return &(*settings)->input->deck;
}

static Status finish(const Team *team, Status read, TableKeeper keeper, Settings **settings) {
  Status status = read == STATUS_OK ? resolve(team, keeper, *settings) : read;
  if (status != STATUS_OK) settings_destroy(settings);
  return status;
}

Status settings_read_with(const Team *team, int argc, const char *const *argv, TableKeeper keeper,
                          Settings **settings) {
  return finish(team, deck_read_arguments(create(settings), team, argc > 0 ? argc - 1 : 0, argv + 1), keeper,
                settings);
}

Status settings_read(const Team *team, int argc, const char *const *argv, Settings **settings) {
  return settings_read_with(team, argc, argv, NULL, settings);
}

Status settings_read_deck(const Team *team, const char *path, const char *bytes, size_t count,
                          Settings **settings) {
  return finish(team, deck_read_bytes(create(settings), team, path, bytes, count), NULL, settings);
}

void settings_record_scheme(Settings *settings, Scheme scheme) {
  input_record_choice(settings->input, "integrator", (int)scheme.integrator);
  input_record_choice(settings->input, "flux", (int)scheme.flux);
  if (settings->problem.fields == FIELDS_MAXWELL)
    input_record_choice(settings->input, "field_flux", (int)scheme.field_flux);
}

void settings_destroy(Settings **settings) {
  if (!*settings) return;
  pool_release(&(*settings)->input->deck.pool);
  free((*settings)->input);
  free(*settings);
  *settings = NULL;
}

void settings_print_help(void) {
  printf(
      "Usage: [mpirun -n N] ttdg -options_file DECK [OPTION VALUE]...\n\n"
      "Solves the Vlasov-Maxwell system by discontinuous Galerkin, with f as a tensor train or a full grid.\n"
      "A deck holds these same options. Any number may be a formula, such as 4*pi. Defaults stand in [];\n"
      "-axes, -cells, -lower, -upper, -f0 and -t_end have none. With -species e,i, an option marked * can "
      "be\n"
      "given for one species, as in -i_mass.\n");
  option_print_all();
  printf("\nExit codes: 0 finished; 2 refused, nothing written; 3 failed; 75 stopped, continue with "
         "-restart.\n");
}
