add_executable(firn-mpi main.c messages.c)
target_link_libraries(firn-mpi PRIVATE firn_interpreter MPI::MPI_C)
set_target_properties(firn-mpi PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
