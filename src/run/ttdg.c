/* The public interface. */
#include "ttdg.h"

#include <cblas.h>
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/warning.h"
#include "output/checkpoint.h"
#include "run/run.h"

_Static_assert((int)TTDG_REFUSED == STATUS_REFUSED && (int)TTDG_FAILED == STATUS_FAILED &&
                   (int)TTDG_STOPPED == STATUS_STOPPED,
               "a Status is passed on as it is");

struct TtdgRun {
  Team team;
  Settings *settings;
  Run run; /* all zero after -help or -version */
};

static bool initialized, started_mpi;
/* When the library was started, until a run takes that as its own start: MPI can be slow to come up. */
static double launched;

/* Decks, files and messages have decimal points and English letter case, whatever the caller's locale is. So
 * each function that may read or write text puts its thread into the C locale until it returns. */
#define IN_C_LOCALE                                                                                          \
  __attribute__((cleanup(leave_c_locale), unused)) locale_t callers_locale = enter_c_locale()

static locale_t enter_c_locale(void) {
  static locale_t c_locale;
  if (!c_locale) c_locale = newlocale(LC_ALL_MASK, "C", (locale_t)0);
  if (!c_locale) status_abort("out of memory");
  return uselocale(c_locale);
}

static void leave_c_locale(const locale_t *callers) {
  uselocale(*callers);
}

/* By default OpenBLAS would start a thread for every core in every process. */
static void limit_blas_threads(void) {
  if (!getenv("OPENBLAS_NUM_THREADS") && !getenv("GOTO_NUM_THREADS") && !getenv("OMP_NUM_THREADS"))
    openblas_set_num_threads(1);
}

void ttdg_initialize(void) {
  if (initialized) return;
  int has_mpi = 0;
  MPI_Initialized(&has_mpi);
  started_mpi = !has_mpi;
  if (started_mpi) {
    launched = timing_clock();
    status_require_zero(MPI_Init(NULL, NULL), "MPI_Init");
  }
  limit_blas_threads();
  initialized = true;
}

void ttdg_finalize(void) {
  scratch_trim();
  if (started_mpi) MPI_Finalize();
  initialized = started_mpi = false;
}

static Status act(TtdgRun *self, double started) {
  Action action = self->settings->action;
  if (action == ACTION_RUN || action == ACTION_DRY_RUN)
    return run_open(&self->team, self->settings, started, &self->run);
  if (self->team.rank != 0) return STATUS_OK;
  if (action == ACTION_HELP)
    settings_print_help();
  else
    puts("ttdg " TTDG_VERSION);
  return STATUS_OK;
}

TtdgStatus ttdg_create(MPI_Comm comm, int argc, const char *const *argv, TtdgRun **run) {
  IN_C_LOCALE;
  *run = NULL;
  if (!initialized)
    return (TtdgStatus)status_error(STATUS_REFUSED, "call ttdg_initialize before ttdg_create");
  double started = launched > 0 ? launched : timing_clock();
  launched = 0;

  TtdgRun *self = NEW(TtdgRun, 1);
  MPI_Comm own = MPI_COMM_NULL; /* so that our messages never meet the caller's */
  status_require_zero(MPI_Comm_dup(comm, &own), "MPI_Comm_dup");
  MPI_Comm_set_errhandler(own,
                          MPI_ERRORS_ARE_FATAL); /* the caller's may return codes, which nobody here reads */
  self->team = team_of(own);
  Status status = settings_read_with(&self->team, argc, argv, checkpoint_kept_table, &self->settings);
  if (status == STATUS_OK) status = act(self, started);
  if (status != STATUS_OK) ttdg_destroy(&self);
  *run = self;
  return (TtdgStatus)status;
}

TtdgStatus ttdg_advance(TtdgRun *run, double time) {
  IN_C_LOCALE;
  return (TtdgStatus)run_advance(&run->run, time);
}

bool ttdg_finished(const TtdgRun *run) {
  return !run->run.going && run->run.ending == STATUS_OK;
}

static Status find_value(const Run *run, const char *column, double *value) {
  SCRATCH_SCOPE;
  Diagnostics row = {0};
  if (run->simulation)
    TRY(output_history_row(&run->output, 0, timing_seconds(&run->timer, run->team).wall, &row));
  for (int c = 0; c < row.count; c++) {
    if (strcmp(row.column[c].name, column) != 0) continue;
    *value = row.column[c].value;
    return STATUS_OK;
  }
  return status_error(STATUS_REFUSED, "the history of this run has no column '%s'", column);
}

TtdgStatus ttdg_value(TtdgRun *run, const char *column, double *value) {
  IN_C_LOCALE;
  return (TtdgStatus)find_value(&run->run, column, value);
}

TtdgStatus ttdg_destroy(TtdgRun **run) {
  IN_C_LOCALE;
  TtdgRun *self = *run;
  if (!self) return TTDG_OK;
  Status status = run_close(&self->run);
  if (self->settings) settings_destroy(&self->settings);
  status_forget_warnings(&self->team);
  MPI_Comm_free(&self->team.comm);
  free(self);
  *run = NULL;
  return (TtdgStatus)status;
}

void ttdg_request_stop(void) {
  run_request_stop();
}

const char *ttdg_message(void) {
  return status_message();
}
