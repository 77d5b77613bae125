#include "base/memory.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "base/status.h"

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/asan_interface.h>
#else
#define ASAN_POISON_MEMORY_REGION(start, bytes) ((void)0)
#define ASAN_UNPOISON_MEMORY_REGION(start, bytes) ((void)0)
#endif

enum { CACHE_LINE = 64, HUGE_PAGE = 2 << 20, FIRST_BLOCK = 8 << 20, MAX_BLOCKS = 48 };

static struct {
  char *start;
  size_t bytes;
} blocks[MAX_BLOCKS];
static ScratchMark top;

static size_t padded_bytes(size_t count, size_t size) {
  if (size && count > SIZE_MAX / 4 / size) status_abort("out of memory: %zu items of %zu bytes", count, size);
  return (count * size / CACHE_LINE + 1) * CACHE_LINE;
}

static void *allocate(size_t bytes) {
  void *start = NULL;
  if (posix_memalign(&start, bytes >= HUGE_PAGE ? HUGE_PAGE : CACHE_LINE, bytes) != 0)
    status_abort("out of memory: a process could not get %.0f MB more; use more nodes, fewer cells, or "
                 "for a train a larger -tt_tol or a -tt_max_rank",
                 (double)bytes / 1e6);
#ifdef MADV_HUGEPAGE
  if (bytes >= HUGE_PAGE) madvise(start, bytes, MADV_HUGEPAGE);
#endif
  return start;
}

void *memory_new(size_t count, size_t size) {
  size_t bytes = padded_bytes(count, size);
  return memset(allocate(bytes), 0, bytes);
}

/* Blocks above the top hold nothing, so one that is too small can be replaced. */
static void open_block(int block, size_t bytes) {
  if (block == MAX_BLOCKS) status_abort("out of scratch memory");
  if (blocks[block].bytes < bytes) {
    size_t grown = block ? blocks[block - 1].bytes / 2 * 3 : FIRST_BLOCK;
    free(blocks[block].start);
    blocks[block].bytes = bytes + bytes / 4 > grown ? bytes + bytes / 4 : grown;
    blocks[block].start = allocate(blocks[block].bytes);
    ASAN_POISON_MEMORY_REGION(blocks[block].start, blocks[block].bytes);
  }
  top = (ScratchMark){block, 0};
}

void *scratch_new(size_t count, size_t size) {
  size_t bytes = padded_bytes(count, size);
  if (top.used + bytes > blocks[top.block].bytes) open_block(top.block + (top.used > 0), bytes);
  char *start = blocks[top.block].start + top.used;
  top.used += bytes;
  ASAN_UNPOISON_MEMORY_REGION(start, count * size);
  return start;
}

ScratchMark scratch_mark(void) {
  return top;
}

void scratch_release(const ScratchMark *mark) {
  for (int block = mark->block; block <= top.block; block++) {
    size_t from = block == mark->block ? mark->used : 0;
    size_t to = block == top.block ? top.used : blocks[block].bytes;
    if (to > from) ASAN_POISON_MEMORY_REGION(blocks[block].start + from, to - from);
  }
  top = *mark;
}

void scratch_trim(void) {
  for (int block = top.block + (top.used > 0); block < MAX_BLOCKS; block++) {
    free(blocks[block].start);
    blocks[block].start = NULL;
    blocks[block].bytes = 0;
  }
}

void *memory_grow(void *old, size_t old_count, size_t count, size_t size) {
  void *new = memory_new(count, size);
  if (old) memcpy(new, old, old_count * size);
  free(old);
  return new;
}
