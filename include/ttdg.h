/* libttdg: Vlasov-Maxwell by discontinuous Galerkin, with the distribution as a tensor train.
 *
 * A collective function is called by all processes of the run, and returns the same on each. The library
 * is for one thread a process. */
#ifndef TTDG_H
#define TTDG_H

#include <mpi.h>
#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

#define TTDG_VERSION "0.1.0"

/* The values are the exit codes of the ttdg program. */
typedef enum {
  TTDG_OK = 0,
  TTDG_REFUSED = 2, /* bad input or checkpoint, an unusable folder, too little memory; nothing was written */
  TTDG_FAILED = 3,  /* blow-up, memory or disk; the last good checkpoint stays */
  TTDG_STOPPED = 75 /* early, with a checkpoint */
} TtdgStatus;

/* A simulation and its output folder. */
typedef struct TtdgRun TtdgRun;

/* The first and last calls, collective over MPI_COMM_WORLD. They start and end MPI, unless the caller has
 * started it. */
void ttdg_initialize(void);
void ttdg_finalize(void);

/* Sets up a run from a command line of the ttdg program, in which argv[0] is skipped. On failure *run is
 * NULL. With -help, -version or -dry_run it prints, and gives a run that is finished. Collective. */
TtdgStatus ttdg_create(MPI_Comm comm, int argc, const char *const *argv, TtdgRun **run);

/* Takes steps, and writes output, until `time` is reached or the run is finished; INFINITY runs to the end.
 * No step is shortened to meet `time`. Once a run has stopped or failed it stays so. Collective. */
TtdgStatus ttdg_advance(TtdgRun *run, double time);
bool ttdg_finished(const TtdgRun *run);

/* The present value of a column of history.csv. Refuses a name that is not one. Collective. */
TtdgStatus ttdg_value(TtdgRun *run, const char *column, double *value);

/* A run that is still going is left stopped, with a checkpoint. Sets *run to NULL. Collective. */
TtdgStatus ttdg_destroy(TtdgRun **run);

/* Makes ttdg_advance stop after its present step. One process is enough, and a signal handler may call it. */
void ttdg_request_stop(void);

/* One sentence on the last status other than TTDG_OK. */
const char *ttdg_message(void);

#ifdef __cplusplus
}
#endif

#endif
