/* Linked into sanitized programs: excuses what Open MPI never frees, so that any other leak fails a test. */
#include <dlfcn.h>

const char *__lsan_default_suppressions(void) {
  return "leak:libmpi.so\nleak:libopen-\nleak:/mca_\nleak:libmca_\nleak:libpmix\nleak:libevent\nleak:hwloc\n"
         "leak:vasprintf\n"; /* its callers cannot be traced */
}

const char *__lsan_default_options(void) {
  return "print_suppressions=0";
}

/* MPI_Finalize unloads its plug-ins, after which their leaks would have no name to be excused by. */
int dlclose(void *handle) {
  (void)handle;
  return 0;
}
