/* The command `firn`, as a function, so that `firn-mpi` can be the same command. */
#ifndef FIRN_INTERPRETER_H
#define FIRN_INTERPRETER_H

#include "host.h"

/* Returns the exit status, unless the script calls os.exit, which runs the atexit handlers. */
int interpreter_main(int argc, char **argv);

#endif
