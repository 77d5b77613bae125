/* The move of -solver auto to the full grid may need more time, memory or disk than the job has, and only a
 * trial shows some of those limits. So a checkpoint of the train comes just before it, and one of the full
 * grid just after. A mark stands in the folder between the two, and a restart that finds it keeps the train.
 * Every function is collective. */
#pragma once

#include "run/state.h"

/* A smaller move to the full grid strains no limit, and gets no checkpoints of its own. */
extern double large_move_bytes;

/* Before the start: false, with a warning, if the folder has that mark. */
bool move_is_allowed(const Run *run);
/* For a run that starts, or restarts, on the full grid: false, with a warning, if the disk has no room for
 * it. */
bool move_has_room_to_stay(const Run *run);

/* Before each step. If it sets `on_trial`, follow the step with a checkpoint, and then remove the mark. */
Status move_prepare(Run *run, bool *on_trial);
/* For the status with which a run ends, which it returns. */
Status move_note_failure(const Run *run, Status status);
