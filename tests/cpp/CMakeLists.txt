cmake_minimum_required(VERSION 3.20)
project(unknit_tests CXX)

set(SANITIZERS "address,undefined" CACHE STRING "The value of -fsanitize, or empty")

add_subdirectory(../.. unknit)
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(core_tests ${sources})
target_link_libraries(core_tests PRIVATE unknit::unknit)
set_target_properties(core_tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
if(NOT MSVC)
  target_compile_definitions(core_tests PRIVATE _GLIBCXX_ASSERTIONS)
  target_compile_options(core_tests PRIVATE
    -g1 -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Werror)
  if(SANITIZERS)
    target_compile_options(core_tests PRIVATE -fsanitize=${SANITIZERS} -fno-sanitize-recover=all)
    target_link_options(core_tests PRIVATE -fsanitize=${SANITIZERS})
  endif()
endif()
