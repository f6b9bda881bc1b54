#include <iostream>

#include "answers.hpp"

/// With any argument, it prints the answers in the place of testing.
int main(int count, char** /*arguments*/) {
  if (count > 1) {
    unknit::detail::print_answers();
    return 0;
  }
  std::size_t failed = 0;
  for (const auto& [name, test] : unknit::detail::all_tests()) {
    try {
      test();
    } catch (const std::exception& error) {
      std::cout << name << ": " << error.what() << '\n';
      ++failed;
    }
  }
  std::cout << unknit::detail::all_tests().size() - failed << " passed, " << failed << " failed\n";
  return failed == 0 ? 0 : 1;
}
