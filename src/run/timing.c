#include "run/timing.h"

#include <time.h>

#include "run/resources.h"

static double read_clock(clockid_t clock) {
  struct timespec now;
  clock_gettime(clock, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

double timing_clock(void) {
  return read_clock(CLOCK_MONOTONIC);
}

RunTimer timing_create(double started) {
  RunTimer timer = {.started = started};
  for (Event event = 0; event < EVENT_COUNT; event++) timer.phases_before[event] = event_seconds(event);
  return timer;
}

void timing_begin_step(RunTimer *timer) {
  timer->mark.traffic = team_traffic();
  timer->mark.cpu = read_clock(CLOCK_PROCESS_CPUTIME_ID);
  timer->mark.wall = timing_clock();
}

void timing_end_step(RunTimer *timer) {
  timer->steps.step_seconds += timing_clock() - timer->mark.wall;
  double cpu = read_clock(CLOCK_PROCESS_CPUTIME_ID) - timer->mark.cpu;
  timer->cpu_seconds += cpu;
  timer->steps.steps++;
  Traffic now = team_traffic(), before = timer->mark.traffic;
  timer->steps.compute_seconds += cpu - (now.seconds - before.seconds);
  timer->steps.collectives += (double)(now.collectives - before.collectives);
  timer->steps.collective_bytes += (double)(now.collective_bytes - before.collective_bytes);
  timer->steps.messages += (double)(now.messages - before.messages);
  timer->steps.message_bytes += (double)(now.message_bytes - before.message_bytes);
}

double timing_wall_seconds(const RunTimer *timer) {
  return timer->earlier.wall + timing_clock() - timer->started;
}

Seconds timing_seconds(const RunTimer *timer, const Team *team) {
  double largest[2] = {timing_wall_seconds(timer), timer->steps.step_seconds}, cpu = timer->cpu_seconds;
  team_max(team, largest, 2);
  team_sum(team, &cpu, 1);
  return (Seconds){largest[0], timer->earlier.step + largest[1], timer->earlier.cpu + cpu};
}

Profile timing_profile(const RunTimer *timer, const Team *team) {
  Profile profile = timer->steps;
  for (Event event = 0; event < EVENT_COUNT; event++)
    profile.phase_seconds[event] = event_seconds(event) - timer->phases_before[event];
  profile.peak_memory_bytes = resources_peak_memory();
  team_max(team, (double *)&profile, sizeof profile / sizeof(double));
  return profile;
}
