// Work done in a copy of this process, under caps on its time and memory.
#pragma once

#include <functional>
#include <string>
#include <vector>

namespace cometnav::bench {

using StartClock = std::function<void()>;

struct Caps {
  unsigned seconds = 120;
  double gigabytes = 10;  ///< Of address space, beyond what the process has already.
};

struct ChildResult {
  std::vector<double> numbers;  ///< Empty if the work failed.
  std::string failure;
  double seconds = 0;  ///< From the start of the clock to the end, either way.
};

/// `work` is given a function that starts the clock. It must not use oneTBB, whose threads the copy
/// lacks.
ChildResult run_in_child(const Caps& caps,
                         const std::function<std::vector<double>(const StartClock&)>& work);

}  // namespace cometnav::bench
