#include <atomic>
#include <numeric>
#include <thread>

#include "check.hpp"

namespace unknit::detail {
namespace {

TEST(radix_sort_is_stable_across_blocks) {
  Run run({.threads = 3});
  Nodes items(140'000);
  std::iota(items.begin(), items.end(), 0);
  const auto key = [](NodeId item) { return mix(item) & 0x8000'0000'0000'0F01; };
  radix_sort(items, key, run);
  const auto with_place = [&](NodeId item) { return std::pair(key(item), item); };
  CHECK(std::ranges::adjacent_find(items, std::greater_equal(), with_place) == items.end());
}

TEST(a_rising_queue_stays_in_order_when_sizes_fall) {
  Run run;
  Random random(1);
  RisingQueue queue;
  MinQueue<Ranked> expected;
  NodeId rank = 0;
  for (const NodeId least : {5000U, 0U}) {  // the second lot is too many for the heap
    for (int i = 0; i < 6000; ++i) {
      const Ranked entry = ranked(least + random.below(3000U), ++rank);
      queue.push(entry);
      expected.push(entry);
    }
    for (; expected.size() > least; expected.pop(), queue.pop())
      CHECK(queue.top(unranked, run, [](std::span<Ranked> /*entries*/) {}) == expected.top());
  }
}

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
