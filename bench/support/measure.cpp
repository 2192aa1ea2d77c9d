#include "support/measure.hpp"

#include <algorithm>
#include <chrono>
#include <fstream>
#include <stdexcept>

#include <fcntl.h>
#include <fmt/format.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

namespace cometnav::bench {

double seconds_of(const std::function<void()>& action, int repeats) {
  std::vector<double> seconds;
  for (int k = 0; k < repeats; ++k) {
    const auto start = std::chrono::steady_clock::now();
    action();
    seconds.push_back(
        std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  }
  std::ranges::sort(seconds);
  return seconds[seconds.size() / 2];
}

// GNU time stands between, because a child's peak memory starts at that of its parent.
ProgramCost run_cometnav(std::vector<std::string> words) {
  const WorkFolder folder;
  const std::string memory_file = folder.path() / "peak_kb";
  words.insert(words.begin(), {"time", "-f", "%M", "-o", memory_file, COMETNAV_PROGRAM});
  std::vector<char*> argv(words.size() + 1);
  std::ranges::transform(words, argv.begin(), [](std::string& word) { return word.data(); });

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
  int status = -1;
  const double seconds = seconds_of([&] {
    pid_t child = 0;
    if (posix_spawnp(&child, argv[0], &actions, nullptr, argv.data(), environ) == 0) {
      waitpid(child, &status, 0);
    }
  });
  posix_spawn_file_actions_destroy(&actions);
  double peak_kb = 0;
  if (status != 0 || !(std::ifstream(memory_file) >> peak_kb)) {
    throw std::runtime_error("cometnav failed, or GNU time is not installed");
  }
  return {seconds, peak_kb / 1024};
}

void print_title(std::string_view title) {
  fmt::print("\n{}\n", title);
}

void print_figure(std::string_view name, double value, std::string_view unit,
                  std::string_view target) {
  fmt::print("  {:<58}{:>10.4g} {:<6}{}{}\n", name, value, unit,
             target.empty() ? "" : "target: ", target);
  std::fflush(stdout);
}

WorkFolder::WorkFolder() {
  std::string pattern = std::filesystem::temp_directory_path() / "cometnav-bench-XXXXXX";
  if (mkdtemp(pattern.data()) == nullptr) throw std::runtime_error("cannot make " + pattern);
  path_ = pattern;
}

WorkFolder::~WorkFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

int run_benchmark(int argc, char** argv, void (*body)(const std::vector<std::string>&)) {
  try {
    body({argv + 1, argv + argc});
    return 0;
  } catch (const std::exception& error) {
    fmt::print(stderr, "error: {}\n", error.what());
    return 2;
  }
}

}  // namespace cometnav::bench
