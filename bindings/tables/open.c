#include "core.h"
#include "tables.h"

void open_tables(lua_State *L) {
    open_column(L);
    open_selection(L);
    open_output(L);
    open_printing(L);
    open_record(L);
    open_decoding(L);
    open_text(L);
    open_archive(L);
    open_survey(L);
    open_collection(L);
    open_json_numbers(L);
}
