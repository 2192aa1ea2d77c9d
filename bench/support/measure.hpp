// What every benchmark needs: a clock, the program's time and memory, and a line for a figure.
#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace cometnav::bench {

/// Wall-clock seconds: the median of `repeats` runs.
double seconds_of(const std::function<void()>& action, int repeats = 1);

struct ProgramCost {
  double seconds = 0;
  double peak_mb = 0;  ///< Resident memory.
};

/// Runs the built program, and throws unless it exits with 0.
ProgramCost run_cometnav(std::vector<std::string> words);

void print_title(std::string_view title);
void print_figure(std::string_view name, double value, std::string_view unit,
                  std::string_view target = {});

/// A temporary folder, removed with the object.
class WorkFolder {
 public:
  WorkFolder();
  WorkFolder(const WorkFolder&) = delete;
  WorkFolder& operator=(const WorkFolder&) = delete;
  ~WorkFolder();

  const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
};

/// The body of a benchmark's main(): passes it the arguments, and reports what it throws.
int run_benchmark(int argc, char** argv, void (*body)(const std::vector<std::string>&));

}  // namespace cometnav::bench
