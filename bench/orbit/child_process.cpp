#include "orbit/child_process.hpp"

#include <csignal>
#include <cstdio>
#include <fstream>
#include <new>
#include <stdexcept>

#include <fmt/format.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "support/measure.hpp"

namespace cometnav::bench {
namespace {

constexpr int out_of_memory_status = 3;

void cap_memory(double more_gigabytes) {
  double pages = 0;
  std::ifstream("/proc/self/statm") >> pages;
  const auto bytes = static_cast<rlim_t>(pages * getpagesize() + 1e9 * more_gigabytes);
  const rlimit limit{bytes, bytes};
  setrlimit(RLIMIT_AS, &limit);
  const rlimit no_core{0, 0};
  setrlimit(RLIMIT_CORE, &no_core);
}

// Sends a byte when the clock starts, and then the numbers.
[[noreturn]] void be_child(const Caps& caps, std::FILE* to_parent,
                           const std::function<std::vector<double>(const StartClock&)>& work) {
  cap_memory(caps.gigabytes);
  try {
    const std::vector<double> numbers = work([&] {
      std::fputc(0, to_parent);
      std::fflush(to_parent);
      alarm(caps.seconds);
    });
    std::fwrite(numbers.data(), sizeof(double), numbers.size(), to_parent);
    _exit(std::fflush(to_parent) == 0 && !numbers.empty() ? 0 : 1);
  } catch (const std::bad_alloc&) {
    _exit(out_of_memory_status);
  } catch (...) {
    _exit(1);
  }
}

std::string failure_of(int status, const Caps& caps) {
  if (WIFSIGNALED(status) && WTERMSIG(status) == SIGALRM) {
    return fmt::format("stopped at {} s", caps.seconds);
  }
  const bool memory = WIFEXITED(status) && WEXITSTATUS(status) == out_of_memory_status;
  return memory ? fmt::format("out of memory at {} GB", caps.gigabytes) : "failed";
}

}  // namespace

ChildResult run_in_child(const Caps& caps,
                         const std::function<std::vector<double>(const StartClock&)>& work) {
  int ends[2];
  const pid_t child = pipe(ends) == 0 ? fork() : -1;
  if (child < 0) throw std::runtime_error("cannot start a child process");
  if (child == 0) be_child(caps, fdopen(ends[1], "w"), work);
  close(ends[1]);

  ChildResult result;
  std::FILE* from_child = fdopen(ends[0], "r");
  std::fgetc(from_child);
  result.seconds = seconds_of([&] {
    for (double number = 0; std::fread(&number, sizeof number, 1, from_child) == 1;) {
      result.numbers.push_back(number);
    }
  });
  std::fclose(from_child);
  int status = 0;
  waitpid(child, &status, 0);
  if (status != 0) {
    result.numbers.clear();
    result.failure = failure_of(status, caps);
  }
  return result;
}

}  // namespace cometnav::bench
