/* Many small things that all end together. */
#pragma once

#include <stddef.h>

#include "base/status.h"

typedef struct PoolItem PoolItem;

typedef struct {
  PoolItem *last;
} Pool;

/* Returns `thing`, which pool_release will hand to `release`. */
void *pool_adopt(Pool *pool, void *thing, void (*release)(void *));
/* Zeroed. */
void *pool_new(Pool *pool, size_t bytes);
char *pool_print(Pool *pool, const char *format, ...) PRINTF_LIKE(2);
void pool_release(Pool *pool);
