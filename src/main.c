/* The ttdg program: a client of the library, which adds signals and the exit code. */
#include <math.h>
#include <signal.h>
#include <stdio.h>

#include "ttdg.h"

static void on_signal(int number) {
  (void)number;
  ttdg_request_stop();
}

static void catch_signals(void) {
  struct sigaction stop = {.sa_handler = on_signal, .sa_flags = SA_RESTART};
  sigaction(SIGUSR1, &stop, NULL);
  sigaction(SIGTERM, &stop, NULL);
  stop.sa_flags |= SA_RESETHAND; /* a second Ctrl-C does not wait for the checkpoint */
  sigaction(SIGINT, &stop, NULL);
  signal(SIGXFSZ, SIG_IGN); /* a write beyond ulimit -f fails, and is reported */
  signal(SIGPIPE, SIG_IGN); /* a run outlives whatever reads its progress */
}

int main(int argc, char **argv) {
  catch_signals();
  ttdg_initialize();

  TtdgRun *run = NULL;
  TtdgStatus status = ttdg_create(MPI_COMM_WORLD, argc, (const char *const *)argv, &run);
  if (status == TTDG_OK) status = ttdg_advance(run, INFINITY);

  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  if (status != TTDG_OK && rank == 0)
    fprintf(stderr, "ttdg: %s%s\n", status == TTDG_STOPPED ? "" : "error: ", ttdg_message());
  ttdg_destroy(&run);
  ttdg_finalize();
  return (int)status;
}
