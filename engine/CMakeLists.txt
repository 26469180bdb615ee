find_package(OpenMP REQUIRED COMPONENTS C)
find_package(GSL REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.c fit/*.c)
add_library(firn_engine STATIC ${sources})
target_include_directories(firn_engine PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(firn_engine PRIVATE FIRN_VERSION="${PROJECT_VERSION}")
target_link_libraries(firn_engine PUBLIC OpenMP::OpenMP_C GSL::gsl m)
