add_library(firn_interpreter OBJECT host.c interpreter.c library.c line_editor.c signals.c)
target_include_directories(firn_interpreter PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
# CMake does not pass one object library's objects on through another.
target_link_libraries(firn_interpreter PUBLIC firn_bindings ${CMAKE_DL_LIBS}
  INTERFACE $<TARGET_OBJECTS:firn_bindings>)

# Lua starts and runs faster linked in, as it is in lua5.4; C modules then need all of it exported.
find_library(LUA_ARCHIVE liblua5.4.a HINTS ${LUA_LIBRARY_DIRS})
if(LUA_ARCHIVE)
  target_link_libraries(firn_interpreter INTERFACE
    -Wl,--whole-archive ${LUA_ARCHIVE} -Wl,--no-whole-archive m)
  target_link_options(firn_interpreter INTERFACE "LINKER:--export-dynamic-symbol=lua*")
else()
  target_link_libraries(firn_interpreter INTERFACE ${LUA_LINK_LIBRARIES})
endif()

add_executable(firn main.c)
target_link_libraries(firn PRIVATE firn_interpreter)
set_target_properties(firn PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

# The build folder mirrors an installed tree, so the program finds its library the same way in both.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/lua/5.4)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/scripts/firn ${PROJECT_BINARY_DIR}/share/lua/5.4/firn SYMBOLIC)

if(NOT CMAKE_CROSSCOMPILING)
  set(precompiled ${PROJECT_BINARY_DIR}/lib/firn/precompiled)
  add_custom_target(precompiled ALL VERBATIM
    COMMAND ${CMAKE_COMMAND} -E make_directory ${precompiled}
    COMMAND ${CMAKE_COMMAND} -E env --unset=FIRN_KERNEL $<TARGET_FILE:firn> -E
      ${PROJECT_SOURCE_DIR}/scripts/packaging/precompile.lua ${PROJECT_SOURCE_DIR}/scripts/firn ${precompiled})
  add_dependencies(precompiled firn)
endif()
