#include <atomic>
#include <thread>

#include "check.hpp"

namespace unknit::detail {
namespace {

TEST(the_pool_runs_each_task_once_even_when_nested) {
  Pool pool(4);
  for (int round = 0; round < 200; ++round) {
    std::vector<int> runs(64);
    pool.run(8, [&](std::size_t i, unsigned /*worker*/) {
      pool.run(8, [&](std::size_t j, unsigned /*worker*/) { ++runs[8 * i + j]; });
    });
    CHECK(std::ranges::count(runs, 1) == 64);
  }
}

TEST(the_pool_passes_on_an_exception_and_still_works) {
  Pool pool(3);
  CHECK(throws<std::range_error>([&] {
    pool.run(9, [](std::size_t /*task*/, unsigned /*worker*/) { throw std::range_error(""); });
  }));
  std::atomic<std::size_t> sum = 0;
  pool.run(5, [&](std::size_t i, unsigned /*worker*/) { sum += i; });
  CHECK(sum == 10);
}

TEST(the_hook_runs_on_the_callers_thread_and_can_stop_the_work) {
  std::thread::id seen;
  const Hook stop = [&](const Progress& /*progress*/) {
    seen = std::this_thread::get_id();
    return false;
  };
  CHECK(throws<Interrupted>([&] {
    execute({.hook = stop}, [](Run& run) -> int {
      while (true) run.check();
    });
  }));
  CHECK(seen == std::this_thread::get_id());
}

TEST(every_whole_percentage_is_exact) {
  for (std::uint64_t percent = 1; percent < 100; ++percent) {
    for (const std::uint64_t total : {7U, 100U, 199U, 1'999'999'900U}) {
      CHECK(Amount(static_cast<double>(percent) / 100)._of(total) == percent * total / 100);
    }
  }
}

}  // namespace
}  // namespace unknit::detail
