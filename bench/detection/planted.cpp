// The paper's trial of its detection: ten comets planted in a NAC field and in a NAVCAM field.
// Arguments: the number of seeds (5), then "anywhere" to let comets at rest fall on stars.
#include <fmt/format.h>

#include "datasets/planted_comets.hpp"
#include "support/measure.hpp"

namespace cometnav::bench {
namespace {

struct DetectionTrial {
  const char* title;
  planted::SlotDesign design;
  double faintest_magnitude;
  SourceOptions sources{.centre_on_core = true};
  std::vector<std::string> source_words;  ///< The same, for the program.
};

void score_trial(DetectionTrial trial, int seeds) {
  const DetectionOptions options{.faintest_magnitude = trial.faintest_magnitude};
  double clusters = 0;
  int found = 0;
  int false_candidates = 0;
  int most_false = 0;
  for (int seed = 1; seed <= seeds; ++seed) {
    trial.design.seed = seed;
    const planted::CometSlot slot(trial.design);
    const planted::SlotSearch search = slot.search(options, trial.sources);
    const planted::CometSlot::Score score = slot.score(search.detection.candidates);
    clusters += static_cast<double>(search.clusters_a_frame) / seeds;
    found += score.found;
    false_candidates += score.false_candidates;
    most_false = std::max(most_false, score.false_candidates);
  }
  print_figure("clusters in a frame", clusters, "");
  print_figure(fmt::format("comets found in {} slots", seeds), found, "",
               fmt::format("all {}", 10 * seeds));
  print_figure("false candidates in all", false_candidates, "");
  print_figure("false candidates in the worst slot", most_false, "", "at most 2");
}

void time_program(const DetectionTrial& trial) {
  const WorkFolder work;
  const ProgramCost cost = run_cometnav([&] {
    std::vector<std::string> words = planted::CometSlot(trial.design).write_files(work.path());
    words.insert(words.begin(),
                 {"detect", "--threads", "2", "--out", work.path() / "out", "--faintest-magnitude",
                  fmt::format("{}", trial.faintest_magnitude)});
    words.insert(words.end(), trial.source_words.begin(), trial.source_words.end());
    return words;
  }());
  print_figure("cometnav detect, five frames, two threads", cost.seconds, "s");
  print_figure("its peak memory", cost.peak_mb, "MB", "under 300");
}

void plant_and_search(const std::vector<std::string>& arguments) {
  const int seeds = arguments.empty() ? 5 : std::stoi(arguments[0]);
  const planted::SlotDesign nac{.camera = "osiris-nac",
                                .exposure_s = 60,
                                .sky_magnitude = 18,
                                .catalogue_magnitude = 18,
                                .brightest_comet = 13,
                                .faintest_comet = 15};
  planted::SlotDesign shallow = nac;
  shallow.catalogue_magnitude = 12;
  shallow.comets_at_rest = 0;
  shallow.parallax_px = 3;
  std::vector<DetectionTrial> trials{
      {"Detection: NAVCAM, 5 s, comets of magnitude 10 to 11",
       {},
       11.5,
       {.threshold_sigmas = 2, .smooth = false, .centre_on_core = true},
       {"--threshold-sigmas", "2", "--no-smoothing"}},
      {"Detection: NAC, 60 s, comets of magnitude 13 to 15", nac, 16},
      {"Detection: the same, all moving, with parallax and a catalogue to magnitude 12", shallow,
       16}};
  for (DetectionTrial& trial : trials) {
    trial.design.clear_of_stars = arguments.size() < 2 || arguments[1] != "anywhere";
    print_title(trial.title);
    time_program(trial);
    score_trial(trial, seeds);
  }
}

}  // namespace
}  // namespace cometnav::bench

int main(int argc, char** argv) {
  return cometnav::bench::run_benchmark(argc, argv, cometnav::bench::plant_and_search);
}
