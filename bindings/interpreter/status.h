/* How the program ends. */
#ifndef FIRN_STATUS_H
#define FIRN_STATUS_H

enum exit_status { STATUS_SUCCESS = 0, STATUS_FAILURE = 1, STATUS_INTERRUPTED = 130 };

#endif
