#include "base/events.h"

#include <mpi.h>
#include <stdbool.h>

static const char *const names[EVENT_COUNT] = {"Start",    "FullStage", "Stencil",    "Cross",    "Project",
                                               "Truncate", "Moments",   "Maxwell",    "Diagnose", "Compare",
                                               "History",  "Snapshot",  "Checkpoint", "Collide"};

static double began[EVENT_COUNT], seconds[EVENT_COUNT];

#ifdef WITHOUT_PETSC

static void tell_petsc(Event event, bool begins) {
  (void)event;
  (void)begins;
}

#else

#include <petscsys.h>

static PetscLogEvent logged[EVENT_COUNT];
static bool registered;

static PetscErrorCode forget(void) {
  registered = false;
  return 0;
}

void events_register(void) {
  if (registered) return;
  PetscClassId class = 0;
  (void)PetscClassIdRegister("ttdg", &class);
  for (int event = 0; event < EVENT_COUNT; event++)
    (void)PetscLogEventRegister(names[event], class, &logged[event]);
  (void)PetscRegisterFinalize(forget);
  registered = true;
}

static void tell_petsc(Event event, bool begins) {
  if (registered && begins) (void)PetscLogEventBegin(logged[event], 0, 0, 0, 0);
  if (registered && !begins) (void)PetscLogEventEnd(logged[event], 0, 0, 0, 0);
}

#endif

void event_begin(Event event) {
  tell_petsc(event, true);
  began[event] = MPI_Wtime();
}

void event_end(Event event) {
  seconds[event] += MPI_Wtime() - began[event];
  tell_petsc(event, false);
}

const char *event_name(Event event) {
  return names[event];
}

double event_seconds(Event event) {
  return seconds[event];
}
