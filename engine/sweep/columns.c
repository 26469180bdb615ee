#include "sweep/columns.h"

#include "support/arithmetic.h"
#include "support/threads.h"

/* Threads pay here because the time goes to the system's clearing of fresh pages. */
enum { ROWS_AT_ONCE = 1 << 18 };

void fill_axis_column(FirnAxis axis, size_t each, size_t rows, double *column) {
#pragma omp parallel for num_threads(rows > ROWS_AT_ONCE ? threads_to_be_had(firn_threads()) : 1)
    for (size_t first = 0; first < rows; first += ROWS_AT_ONCE) {
        size_t place = first / each % axis.count, repeats = first % each;
        for (size_t row = first; row < MIN(rows, first + ROWS_AT_ONCE); row++) {
            column[row] = axis.values[place];
            if (++repeats < each)
                continue;
            repeats = 0;
            place = place + 1 < axis.count ? place + 1 : 0;
        }
    }
}
