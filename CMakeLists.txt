cmake_minimum_required(VERSION 3.20)

file(STRINGS pyproject.toml version_line REGEX "^version = ")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" unknit_version "${version_line}")
project(unknit VERSION ${unknit_version} LANGUAGES CXX)

find_package(Threads REQUIRED)

add_library(unknit INTERFACE)
add_library(unknit::unknit ALIAS unknit)
target_include_directories(unknit INTERFACE
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/cpp/include> $<INSTALL_INTERFACE:include>)
target_compile_features(unknit INTERFACE cxx_std_20)
target_link_libraries(unknit INTERFACE Threads::Threads)
# Fused multiply-adds round differently, and a seed must give one answer on every processor.
target_compile_options(unknit INTERFACE
  $<$<COMPILE_LANG_AND_ID:CXX,GNU,Clang,AppleClang>:-ffp-contract=off>)

if(NOT SKBUILD)
  set(unknit_target unknit)
  include(cpp/unknitZlib.cmake)
endif()

if(SKBUILD)
  find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
  find_package(pybind11 CONFIG REQUIRED)
  file(GLOB bindings CONFIGURE_DEPENDS cpp/bindings/*.cpp)
  pybind11_add_module(_core NO_EXTRAS ${bindings})
  target_link_libraries(_core PRIVATE unknit::unknit)
  target_compile_definitions(_core PRIVATE UNKNIT_VERSION="${PROJECT_VERSION}")
  target_compile_options(_core PRIVATE $<$<CXX_COMPILER_ID:MSVC>:/bigobj /utf-8>)
  # Another module, such as pyarrow, may have loaded an older runtime, in which the mutex of Visual
  # Studio 17.10 and later crashes.
  target_compile_definitions(_core PRIVATE
    $<$<PLATFORM_ID:Windows>:_DISABLE_CONSTEXPR_MUTEX_CONSTRUCTOR>)
  # Most of a file's time goes in instantiating the templates that all share, so compile two groups
  # of about equal work. Only the first includes the search.
  set_target_properties(_core PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  set_source_files_properties(${bindings} PROPERTIES UNITY_GROUP rest)
  set_source_files_properties(cpp/bindings/problems.cpp cpp/bindings/proofs.cpp
    PROPERTIES UNITY_GROUP search)
  install(TARGETS _core DESTINATION .)
endif()

include(CMakePackageConfigHelpers)
write_basic_package_version_file(unknitConfigVersion.cmake
  COMPATIBILITY AnyNewerVersion ARCH_INDEPENDENT)
install(TARGETS unknit EXPORT unknitTargets)
install(DIRECTORY cpp/include/ DESTINATION include)
install(EXPORT unknitTargets NAMESPACE unknit:: DESTINATION share/cmake/unknit)
install(FILES cpp/unknitConfig.cmake cpp/unknitZlib.cmake
  ${PROJECT_BINARY_DIR}/unknitConfigVersion.cmake
  DESTINATION share/cmake/unknit)
