find_package(dragonbox REQUIRED)
find_package(FastFloat REQUIRED)

add_library(firn_decimal STATIC decimal.cpp)
target_compile_features(firn_decimal PRIVATE cxx_std_17)
target_compile_options(firn_decimal PRIVATE -fno-exceptions -fno-rtti)
target_link_libraries(firn_decimal PRIVATE dragonbox::dragonbox FastFloat::fast_float)
