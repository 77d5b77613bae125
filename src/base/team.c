#include "base/team.h"

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "base/memory.h"
#include "base/work.h"

size_t team_transfer_limit = 128 << 20;

static Traffic traffic;

static double processor_seconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

void team_enter_mpi(void) {
  traffic.seconds -= processor_seconds();
}

void team_leave_mpi(void) {
  traffic.seconds += processor_seconds();
}

/* The items of the next piece, when `left` items of a size remain. A message between two processes ends with
 * its first piece that is not whole, which may be empty. */
static int piece(size_t left, size_t size) {
  const size_t most = team_transfer_limit / size;
  return (int)(left < most ? left : most);
}

static bool is_whole_piece(int values) {
  return (size_t)values == team_transfer_limit / sizeof(double);
}

static void count_collective(size_t bytes) {
  work_add(WORK_COLLECTIVES, 1);
  traffic.collectives++;
  traffic.collective_bytes += (int64_t)bytes;
}

static void count_message(size_t values) {
  traffic.messages++;
  traffic.message_bytes += (int64_t)(values * sizeof(double));
}

static void reduce(const Team *team, double *values, size_t count, MPI_Op operation) {
  if (team->size == 1) return;
  count_collective(count * sizeof(double));
  team_enter_mpi();
  for (size_t done = 0; done < count; done += piece(count - done, sizeof(double)))
    MPI_Allreduce(MPI_IN_PLACE, values + done, piece(count - done, sizeof(double)), MPI_DOUBLE, operation,
                  team->comm);
  team_leave_mpi();
}

Team team_of(MPI_Comm comm) {
  Team team = {.comm = comm};
  MPI_Comm_rank(comm, &team.rank);
  MPI_Comm_size(comm, &team.size);
  return team;
}

Traffic team_traffic(void) {
  return traffic;
}

void team_sum(const Team *team, double *values, size_t count) {
  reduce(team, values, count, MPI_SUM);
}

void team_max(const Team *team, double *values, size_t count) {
  reduce(team, values, count, MPI_MAX);
}

int team_argmax(const Team *team, double *value) {
  if (team->size == 1) return 0;
  struct {
    double value;
    int rank;
  } best = {*value, team->rank};
  count_collective(sizeof best);
  team_enter_mpi();
  MPI_Allreduce(MPI_IN_PLACE, &best, 1, MPI_DOUBLE_INT, MPI_MAXLOC, team->comm);
  team_leave_mpi();
  *value = best.value;
  return best.rank;
}

void team_broadcast(const Team *team, int root, void *data, size_t bytes) {
  if (team->size == 1) return;
  count_collective(bytes);
  team_enter_mpi();
  for (size_t done = 0; done < bytes; done += piece(bytes - done, 1))
    MPI_Bcast((char *)data + done, piece(bytes - done, 1), MPI_BYTE, root, team->comm);
  team_leave_mpi();
}

Status team_agree(const Team *team, Status mine) {
  double failed = mine != STATUS_OK;
  int first = team_argmax(team, &failed);
  if (failed == 0) return STATUS_OK;
  char message[MESSAGE_BYTES] = "";
  snprintf(message, sizeof message, "%s", status_message());
  team_broadcast(team, first, &mine, sizeof mine);
  team_broadcast(team, first, message, sizeof message);
  return status_error(mine, "%s", message);
}

void team_send(const Team *team, int to, const double *values, size_t count) {
  Pending pending = {0};
  team_start_send(team, to, 0, values, count, &pending);
  team_wait(&pending);
}

size_t team_receive(const Team *team, int from, double *values, size_t capacity) {
  size_t done = 0;
  int length = 0;
  team_enter_mpi();
  do {
    MPI_Status status;
    MPI_Recv(values + done, piece(capacity - done, sizeof(double)), MPI_DOUBLE, from, 0, team->comm, &status);
    MPI_Get_count(&status, MPI_DOUBLE, &length);
    done += length;
  } while (is_whole_piece(length));
  team_leave_mpi();
  return done;
}

static MPI_Request *new_request(Pending *pending) {
  if (pending->count == pending->capacity) {
    pending->capacity = 2 * pending->capacity + 7;
    pending->request = memory_grow(pending->request, pending->count, pending->capacity, sizeof(MPI_Request));
  }
  return &pending->request[pending->count++];
}

void team_start_send(const Team *team, int to, int tag, const double *values, size_t count,
                     Pending *pending) {
  count_message(count);
  size_t done = 0;
  int length = 0;
  team_enter_mpi();
  do {
    length = piece(count - done, sizeof(double));
    MPI_Isend(values + done, length, MPI_DOUBLE, to, tag, team->comm, new_request(pending));
    done += length;
  } while (is_whole_piece(length));
  team_leave_mpi();
}

void team_start_receive(const Team *team, int from, int tag, double *values, size_t count, Pending *pending) {
  size_t done = 0;
  int length = 0;
  team_enter_mpi();
  do {
    length = piece(count - done, sizeof(double));
    MPI_Irecv(values + done, length, MPI_DOUBLE, from, tag, team->comm, new_request(pending));
    done += length;
  } while (is_whole_piece(length));
  team_leave_mpi();
}

void team_wait(Pending *pending) {
  if (pending->count == 0) return;
  team_enter_mpi();
  MPI_Waitall(pending->count, pending->request, MPI_STATUSES_IGNORE);
  team_leave_mpi();
  free(pending->request);
  *pending = (Pending){0};
}
