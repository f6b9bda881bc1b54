# Lets C++ programs read gzip, if zlib is there where they are built. Python has its own.
find_package(ZLIB QUIET)
if(ZLIB_FOUND)
  set_property(TARGET ${unknit_target} APPEND PROPERTY
    INTERFACE_LINK_LIBRARIES "$<BUILD_INTERFACE:ZLIB::ZLIB>")
  set_property(TARGET ${unknit_target} APPEND PROPERTY
    INTERFACE_COMPILE_DEFINITIONS "$<BUILD_INTERFACE:UNKNIT_WITH_ZLIB>")
endif()
