// The few calls of Windows that unknit needs. Including windows.h would put its macros into every
// program that uses us, so they are declared here, in the types that it has for them.
#pragma once

#ifdef _WIN32

struct _MEMORYSTATUSEX;
struct _SECURITY_ATTRIBUTES;

namespace unknit::detail::windows {

using Word = unsigned long;
using Size = decltype(sizeof 0);

extern "C" {
__declspec(dllimport) int __stdcall GlobalMemoryStatusEx(_MEMORYSTATUSEX*);
__declspec(dllimport) void* __stdcall CreateFileW(const wchar_t*, Word, Word, _SECURITY_ATTRIBUTES*,
                                                  Word, Word, void*);
__declspec(dllimport) void* __stdcall CreateFileMappingW(void*, _SECURITY_ATTRIBUTES*, Word, Word,
                                                         Word, const wchar_t*);
__declspec(dllimport) void* __stdcall MapViewOfFile(void*, Word, Word, Word, Size);
__declspec(dllimport) int __stdcall UnmapViewOfFile(const void*);
__declspec(dllimport) int __stdcall CloseHandle(void*);
__declspec(dllimport) Word __stdcall GetLastError();
}

/// Laid out as MEMORYSTATUSEX. What can be committed includes the paging file.
struct MemoryStatus {
  Word length = sizeof(MemoryStatus);
  Word load = 0;
  unsigned long long physical = 0;
  unsigned long long free_physical = 0;
  unsigned long long committable = 0;
  unsigned long long free_committable = 0;
  unsigned long long address_space[3] = {};
};

inline constexpr Word generic_read = 0x80000000;
inline constexpr Word share_all = 7;
inline constexpr Word open_existing = 3;
inline constexpr Word page_read_only = 2;
inline constexpr Word map_read = 4;

}  // namespace unknit::detail::windows

#endif
