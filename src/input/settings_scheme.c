#include "input/settings_scheme.h"

#include <string.h>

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
