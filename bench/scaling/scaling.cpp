// Every command at a usual size and at ten times that: processor time on one thread, peak memory
// and the report's size. Arguments: none, or the names of commands, each as one word: "lander
// descent".
#include <algorithm>
#include <cstdio>
#include <stdexcept>

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <sys/resource.h>

#include "cometnav/internal/text.hpp"

#include "scaling/cases.hpp"
#include "support/measure.hpp"

namespace cometnav::bench {
namespace {

struct ScaledCost {
  double cpu_s = 0;
  double peak_mb = 0;
  double report_kb = 0;
};

double cpu_s_of_children() {
  rusage used{};
  getrusage(RUSAGE_CHILDREN, &used);
  return static_cast<double>(used.ru_utime.tv_sec + used.ru_stime.tv_sec) +
         1e-6 * static_cast<double>(used.ru_utime.tv_usec + used.ru_stime.tv_usec);
}

ScaledCost cost_at(const ScalingCase& one, const std::filesystem::path& inputs, int size) {
  const WorkFolder out;
  CommandWords words;
  for (const std::string_view word : internal::split_words(one.command)) words.emplace_back(word);
  for (const std::string& word : one.prepare(inputs, size)) words.push_back(word);
  words.insert(words.end(), {"--threads", "1", "--json"});
  if (one.command != "info") words.insert(words.end(), {"--out", out.path()});
  const double before_s = cpu_s_of_children();
  const double peak_mb = run_cometnav(words).peak_mb;
  std::error_code none;
  const std::uintmax_t bytes = std::filesystem::file_size(out.path() / "report.html", none);
  return {cpu_s_of_children() - before_s, peak_mb, none ? 0 : static_cast<double>(bytes) / 1024};
}

std::string growth_cell(double usual, double tenfold, int decimals) {
  if (usual == 0) return "";
  return fmt::format("{0:.{3}f}, {1:.{3}f} (x{2:.1f})", usual, tenfold, tenfold / usual, decimals);
}

void measure_scaling(const std::vector<std::string>& arguments) {
  const std::string wanted = fmt::format("{}", fmt::join(arguments, " "));
  std::vector<ScalingCase> cases;
  for (const auto& group : {table_cases(), sky_cases(), body_cases(), planning_cases()}) {
    for (const ScalingCase& one : group) {
      if (wanted.empty() || one.command == wanted || std::ranges::count(arguments, one.command) > 0)
        cases.push_back(one);
    }
  }
  if (cases.empty()) throw std::runtime_error("no command is named " + wanted);
  print_title("Each command at a usual size, and at ten times that");
  const auto print_row = [](const auto&... cells) {
    fmt::print("| {:<16} | {:<22} | {:<20} | {:<16} | {:<18} |\n", cells...);
    std::fflush(stdout);
  };
  print_row("Command", "Usual size", "CPU (s)", "Memory (MB)", "Report (kB)");
  print_row("---", "---", "---", "---", "---");
  const WorkFolder inputs;
  for (const ScalingCase& one : cases) {
    const ScaledCost usual = cost_at(one, inputs.path(), one.usual_size);
    const ScaledCost tenfold = cost_at(one, inputs.path(), 10 * one.usual_size);
    print_row(one.command, fmt::format("{} {}", one.usual_size, one.unit),
              growth_cell(usual.cpu_s, tenfold.cpu_s, 2),
              growth_cell(usual.peak_mb, tenfold.peak_mb, 0),
              growth_cell(usual.report_kb, tenfold.report_kb, 0));
  }
}

}  // namespace
}  // namespace cometnav::bench

int main(int argc, char** argv) {
  return cometnav::bench::run_benchmark(argc, argv, cometnav::bench::measure_scaling);
}
