#include "input/petsc_options.h"

#include <errno.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/events.h"
#include "base/warning.h"

#ifdef WITHOUT_PETSC
enum { HAS_PETSC = false };
#else
enum { HAS_PETSC = true };
#include <petscviewer.h>
#endif

/* Field `index` of a value such as ascii:file:format; empty if there is none. */
static char *field_of(Pool *pool, const char *value, int index) {
  for (; index > 0 && *value; value++) index -= *value == ':';
  return pool_print(pool, "%.*s", (int)strcspn(value, ":"), value);
}

static bool is_one_of(const char *word, const char *const *words) {
  while (*words && strcmp(word, *words) != 0) words++;
  return *words;
}

static bool can_write(Pool *pool, const char *path) {
  struct stat facts;
  if (stat(path, &facts) == 0) return !S_ISDIR(facts.st_mode) && access(path, W_OK) == 0;
  return errno == ENOENT && access(dirname(pool_print(pool, "%s", path)), W_OK) == 0;
}

/* Whether the file lies directly in the run's folder, which is made before PETSc ends. */
static bool in_folder(Pool *pool, const char *path, const char *folder) {
  size_t length = strlen(folder);
  while (length > 1 && folder[length - 1] == '/') length--;
  return !strcmp(dirname(pool_print(pool, "%s", path)), pool_print(pool, "%.*s", (int)length, folder));
}

static Status check_entry(Deck *deck, const DeckEntry *entry, const char *folder, bool dry_run) {
  static const char *const viewers[] = {"", "ascii", NULL}, *const modes[] = {"", "write", "append", NULL};
  static const char *const formats[] = {"",          "default",          "ascii_info", "ascii_info_detail",
                                        "ascii_xml", "ascii_flamegraph", "ascii_csv",  NULL};
  Pool *pool = &deck->pool;
  const char *value = entry->value, *form = entry->option->form, *file = field_of(pool, value, 0);
  if (!HAS_PETSC && !(dry_run && !strcmp(entry->option->name, "options_view")))
    return deck_refuse(deck, entry,
                       "this ttdg was built without PETSc: see summary.json for time and memory");
  if (*value && !*form) return deck_refuse(deck, entry, "this option takes no value: give it alone");
  bool is_log = !strcmp(entry->option->name, "log_view");
  if (is_log) {
    if (!is_one_of(file, viewers) || !is_one_of(field_of(pool, value, 2), formats) ||
        !is_one_of(field_of(pool, value, 3), modes) || *field_of(pool, value, 4))
      return deck_refuse(deck, entry,
                         "write -log_view alone, or with :FILE or :FILE:FORMAT, where FORMAT is "
                         "ascii_csv, ascii_flamegraph, ascii_info_detail or ascii_xml");
    file = field_of(pool, value, 1);
  } else if (!is_one_of(field_of(pool, value, 2), (const char *[]){"", "self", "~self", NULL}))
    return deck_refuse(deck, entry, "write -info alone, or with FILE[:CLASSES[:self]]");
  if (strchr(file, '$') || strstr(file, ".gz"))
    return deck_refuse(deck, entry, "PETSc reads more into $ and .gz: name the file without them");
  if (*file && !(is_log && in_folder(pool, file, folder)) && !can_write(pool, file))
    return deck_refuse(deck, entry, "cannot write %s: name a file in a folder that exists", file);
  return STATUS_OK;
}

static bool is_for_petsc(const Deck *deck, const DeckEntry *entry) {
  return entry->option->kind == KIND_PETSC && entry == deck_find(deck, entry->name);
}

Status petsc_check_options(const Team *team, Deck *deck, const char *folder, bool dry_run) {
  Status status = STATUS_OK;
  for (const DeckEntry *entry = deck->entry; entry < deck->entry + deck->count; entry++)
    if (team->rank == 0 && status == STATUS_OK && is_for_petsc(deck, entry))
      status = check_entry(deck, entry, folder, dry_run);
  return team_agree(team, status);
}

#ifdef WITHOUT_PETSC

Status petsc_begin(const Team *team, Input *input) {
  (void)team;
  (void)input;
  return STATUS_OK;
}

void petsc_end(void) {
}

void petsc_abandon(void) {
}

#else

static const char *const variables[] = {"PETSC_OPTIONS", "PETSC_OPTIONS_YAML"};
enum { VARIABLE_COUNT = sizeof variables / sizeof *variables };

/* From the petsc_begin of the first run that is open until its petsc_end. */
static bool run_is_open;
/* Whether that run has started PETSc, and what PETSC_COMM_WORLD was before. */
static bool began;
static MPI_Comm callers_world;

/* A run follows from its decks and command line alone, so PETSc's other sources of options stay unread. */
static void warn_of_unread_sources(const Team *team, Pool *pool) {
  const char *home = getenv("HOME"), *unread = NULL;
  const char *files[] = {".petscrc", "petscrc", pool_print(pool, "%s/.petscrc", home ? home : ".")};
  for (size_t i = 0; team->rank == 0 && i < sizeof files / sizeof *files; i++)
    if (access(files[i], F_OK) == 0)
      unread = unread ? pool_print(pool, "%s and %s", unread, files[i]) : files[i];
  for (int i = 0; i < VARIABLE_COUNT; i++) {
    const char *value = getenv(variables[i]);
    if (value && *value) unread = unread ? pool_print(pool, "%s and %s", unread, variables[i]) : variables[i];
  }
  if (unread)
    status_warn(team, "ttdg does not read %s: give options in a deck or on the command line", unread);
}

static PetscErrorCode initialize(const Team *team, Deck *deck) {
  /* PETSc keeps these until it ends. Signals are the run's to handle. */
  static char *arguments[] = {"ttdg", "-skip_petscrc", "-no_signal_handler", NULL};
  char *hidden[VARIABLE_COUNT];
  for (int i = 0; i < VARIABLE_COUNT; i++) {
    const char *value = getenv(variables[i]);
    hidden[i] = value ? pool_print(&deck->pool, "%s", value) : NULL;
    unsetenv(variables[i]);
  }
  callers_world = PETSC_COMM_WORLD;
  PETSC_COMM_WORLD = team->comm;
  PetscErrorCode error = PetscInitializeNoPointers(3, arguments, NULL, NULL);
  for (int i = 0; i < VARIABLE_COUNT; i++)
    if (hidden[i]) setenv(variables[i], hidden[i], 1);
  began = !error;
  if (error) PETSC_COMM_WORLD = callers_world;
  return error;
}

/* Errors are passed on by hand: PETSc 3.15 has no PetscCall, and later releases discourage its CHKERRQ. */
static PetscErrorCode start_petsc(const Team *team, Input *input) {
  Deck *deck = &input->deck;
  PetscErrorCode error = 0;
  for (const DeckEntry *entry = deck->entry; !error && entry < deck->entry + deck->count; entry++)
    if (is_for_petsc(deck, entry))
      error = PetscOptionsSetValue(NULL, pool_print(&deck->pool, "-%s", entry->option->name), entry->value);
  if (!error) error = initialize(team, deck);
  for (int i = 0; !error && i < input->resolved_count; i++) {
    const char *name = pool_print(&deck->pool, "-%s", input->resolved[i].name);
    PetscBool found = PETSC_FALSE;
    error = PetscOptionsSetValue(NULL, name, input->resolved[i].value);
    if (!error)
      error = PetscOptionsHasName(NULL, NULL, name, &found); /* marks it as used, for -options_left */
  }
  return error;
}

/* PETSc is started only for one of its own options, so that a calling program is otherwise free to start and
 * end it at any time. */
Status petsc_begin(const Team *team, Input *input) {
  Deck *deck = &input->deck;
  bool is_ours = !PetscInitializeCalled && !run_is_open, is_wanted = false;
  run_is_open = true;
  for (const DeckEntry *entry = deck->entry; entry < deck->entry + deck->count; entry++) {
    if (!is_for_petsc(deck, entry)) continue;
    is_wanted = true;
    if (!is_ours)
      status_warn(team, "%s has no effect, as %s", deck_describe(deck, entry),
                  PetscInitializeCalled && !began ? "PETSc runs already: give it to the calling program"
                                                  : "another run is open: give it to the first");
  }
  if (is_ours) warn_of_unread_sources(team, &deck->pool);
  Status status = STATUS_OK;
  if (is_ours && is_wanted && start_petsc(team, input))
    status = status_error(STATUS_REFUSED, "PETSc could not start: check -log_view, -info and their files");
  TRY(team_agree(team, status));
  if (PetscInitializeCalled) events_register();
  return STATUS_OK;
}

void petsc_end(void) {
  if (began) {
    (void)PetscFinalize();
    PETSC_COMM_WORLD = callers_world; /* or the next to start PETSc would do so on a freed communicator */
  }
  began = run_is_open = false;
}

void petsc_abandon(void) {
  if (began) (void)PetscOptionsClear(NULL);
  petsc_end();
}

#endif
