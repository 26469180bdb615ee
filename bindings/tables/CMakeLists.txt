# Dragonbox and fast_float are C++ headers that need no C++ runtime. firn links as C, since loading
# that runtime would slow every start.
enable_language(CXX)
find_package(dragonbox REQUIRED)
find_package(FastFloat REQUIRED)

add_library(firn_decimal OBJECT decimal.cpp)
target_compile_options(firn_decimal PRIVATE -fno-exceptions -fno-rtti)
target_link_libraries(firn_decimal PRIVATE dragonbox::dragonbox FastFloat::fast_float)
