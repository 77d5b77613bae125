#include "run/state.h"

volatile sig_atomic_t run_stop_requested;

Status run_checkpoint(Run *run) {
  TRY(output_checkpoint(&run->output, timing_seconds(&run->timer, run->team)));
  run->checkpoint_clock = timing_clock();
  if (run->output.checkpoint_seconds > 0)
    run->timing = (CheckpointTiming){checkpoint_bytes(&run->settings->problem, run->simulation),
                                     run->output.checkpoint_seconds};
  return STATUS_OK;
}

Status run_stop(Run *run, const char *cause) {
  TRY(run_checkpoint(run));
  return status_error(STATUS_STOPPED,
                      "stopped %s at t = %g, with a checkpoint; run again with -restart to continue", cause,
                      simulation_progress(run->simulation).time);
}
