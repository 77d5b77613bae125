/* Allocation. Nothing here returns NULL: running out of memory ends the job through status_abort. */
#pragma once

#include <stddef.h>

/* Zeroed, aligned to a cache line, and released with free(). */
void *memory_new(size_t count, size_t size) __attribute__((returns_nonnull));
#define NEW(type, count) ((type *)memory_new(count, sizeof(type)))

/* Moves the `old_count` items of such an array, which may be NULL, into a new one of `count`. */
void *memory_grow(void *old, size_t old_count, size_t count, size_t size) __attribute__((returns_nonnull));

/* Scratch space is a stack that keeps its memory, so that a time step allocates nothing once it is warm.
 * It is aligned, not zeroed, and lives until the enclosing SCRATCH_SCOPE ends. */
void *scratch_new(size_t count, size_t size) __attribute__((returns_nonnull));
#define SCRATCH(type, count) ((type *)scratch_new(count, sizeof(type)))

typedef struct {
  int block;
  size_t used;
} ScratchMark;

ScratchMark scratch_mark(void);
void scratch_release(const ScratchMark *mark);

/* Releases, at the end of the C block that it stands in, all scratch taken after it. */
#define SCRATCH_SCOPE                                                                                        \
  const ScratchMark scratch_scope_ __attribute__((cleanup(scratch_release), unused)) = scratch_mark()

/* Gives unused scratch back to the system, after work that needed far more than a step does. */
void scratch_trim(void);
