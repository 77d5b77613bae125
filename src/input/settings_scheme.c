#include "input/settings_scheme.h"

#include <stdlib.h>
#include <string.h>

#include "base/warning.h"

/* For any species. The list ends with NULL. */
static bool names_any(const Input *input, const char *const *options) {
  for (const DeckEntry *entry = input->deck.entry; entry < input->deck.entry + input->deck.count; entry++)
    for (const char *const *option = options; *option; option++)
      if (!strcmp(entry->option->name, *option)) return true;
  return false;
}

bool settings_tunes_train(const Input *input) {
  return names_any(input, (const char *[]){"tt_tol", "tt_moments", "tt_max_rank", "tt_order", "tt_layout",
                                           "tt_method", NULL});
}

bool settings_are_plain(const Input *input) {
  return !settings_tunes_train(input) &&
         !names_any(input, (const char *[]){"solver", "dt", "cfl", "integrator", "flux", "reverse", NULL});
}

Status settings_read_split(Input *input, Problem *problem) {
  if (!problem_splits(problem) && !input_given(input, "step_accuracy")) return STATUS_OK;
  TRY(input_positive(input, "step_accuracy", &problem->step_accuracy));
  if (problem->step_accuracy < 1e-12 || problem->step_accuracy > 0.5)
    return input_refuse(input, "step_accuracy", "give a relative error from 1e-12 to 0.5, such as 3e-3");
  if (!problem_splits(problem)) return STATUS_OK;
  if (problem->solver == SOLVER_TRAIN || problem->solver == SOLVER_BOTH)
    return input_refuse(input, "integrator",
                        "it is a method of the full grid, since its moves would raise a train's ranks, but "
                        "%s: give -solver full, or -integrator rk3",
                        input_given(input, "solver") ? "this -solver has a train"
                                                     : "the -tt_ options choose -solver tt");
  problem->auto_is_full = problem->solver == SOLVER_AUTO;
  problem->solver = SOLVER_FULL;
  return STATUS_OK;
}

void settings_warn_of_split(const Team *team, Input *input, const Problem *problem) {
  Deck *deck = &input->deck;
  const DeckEntry *accuracy = deck_find(deck, "step_accuracy"), *flux = deck_find(deck, "flux");
  if (accuracy && !problem_splits(problem))
    status_warn(team, "%s has no effect without -integrator split or split2", deck_describe(deck, accuracy));
  else if (accuracy && problem->dt > 0 && problem->step_accuracy != strtod(accuracy->option->fallback, NULL))
    status_warn(team, "%s has no effect beside a fixed -dt: for the automatic step, give -dt auto",
                deck_describe(deck, accuracy));
  bool relativistic = false; /* its default is `split` */
  for (int s = 0; s < problem->species_count; s++)
    relativistic |= problem->species[s].inverse_light_speed > 0;
  if (flux && problem_splits(problem) && problem->flux > (relativistic ? FLUX_SPLIT : FLUX_UPWIND))
    status_warn(team, "%s has no effect in a split step, which moves f without fluxes",
                deck_describe(deck, flux));
}
