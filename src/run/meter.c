#include "run/meter.h"

#include <time.h>

#include "run/resources.h"

static double read_clock(clockid_t clock) {
  struct timespec now;
  clock_gettime(clock, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

double meter_clock(void) {
  return read_clock(CLOCK_MONOTONIC);
}

Meter meter_create(double started) {
  Meter meter = {.started = started};
  for (Event event = 0; event < EVENT_COUNT; event++) meter.phases_before[event] = event_seconds(event);
  return meter;
}

void meter_begin_step(Meter *meter) {
  meter->mark.traffic = team_traffic();
  meter->mark.cpu = read_clock(CLOCK_PROCESS_CPUTIME_ID);
  meter->mark.wall = meter_clock();
}

void meter_end_step(Meter *meter) {
  meter->steps.step_seconds += meter_clock() - meter->mark.wall;
  meter->cpu_seconds += read_clock(CLOCK_PROCESS_CPUTIME_ID) - meter->mark.cpu;
  meter->steps.steps++;
  Traffic now = team_traffic(), before = meter->mark.traffic;
  meter->steps.collectives += (double)(now.collectives - before.collectives);
  meter->steps.collective_bytes += (double)(now.collective_bytes - before.collective_bytes);
  meter->steps.messages += (double)(now.messages - before.messages);
  meter->steps.message_bytes += (double)(now.message_bytes - before.message_bytes);
}

double meter_wall_seconds(const Meter *meter) {
  return meter->earlier.wall + meter_clock() - meter->started;
}

Seconds meter_seconds(const Meter *meter, const Team *team) {
  double largest[2] = {meter_wall_seconds(meter), meter->steps.step_seconds}, cpu = meter->cpu_seconds;
  team_max(team, largest, 2);
  team_sum(team, &cpu, 1);
  return (Seconds){largest[0], meter->earlier.step + largest[1], meter->earlier.cpu + cpu};
}

Profile meter_profile(const Meter *meter, const Team *team) {
  Profile profile = meter->steps;
  for (Event event = 0; event < EVENT_COUNT; event++)
    profile.phase_seconds[event] = event_seconds(event) - meter->phases_before[event];
  profile.peak_memory_bytes = resources_peak_memory();
  team_max(team, (double *)&profile, sizeof profile / sizeof(double));
  return profile;
}
