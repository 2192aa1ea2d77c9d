// Characterising an unknown body, and finding a lost pose. With no arguments, all that needs no
// data. Otherwise one of:
//
//   trials [SEEDS]      growth      lost [FRAMES_OF_OTHER_BODIES]
//   colmap FOLDER CAMERA GEOMETRY.csv BODY.yaml [TRUE_GEOMETRY.csv]
//   lost FOLDER CAMERA GEOMETRY.csv BODY.yaml
#include <algorithm>

#include "cometnav/astro/error.hpp"
#include "cometnav/imaging/cleaning.hpp"

#include "arrival/parts.hpp"
#include "support/measure.hpp"

namespace cometnav::bench {

RealFrames::RealFrames(const std::vector<std::string>& arguments)
    : reader({.camera = arguments.at(1), .geometry_table = arguments.at(2)}),
      true_reader(
          {.camera = arguments[1], .geometry_table = arguments[arguments.size() > 4 ? 4 : 2]}),
      body(read_body(arguments.at(3))) {
  for (const auto& entry : std::filesystem::directory_iterator(arguments[0])) {
    if (entry.path().extension() == ".png" || entry.path().extension() == ".LBL")
      files.push_back(entry.path());
  }
  std::ranges::sort(files);
}

Frame RealFrames::read(const std::filesystem::path& file) const {
  Frame frame = reader.read(file);
  clean_frame(frame);
  return frame;
}

View RealFrames::true_view(const std::filesystem::path& file) const {
  return predicted_view(true_reader.read(file), body.rotation);
}

namespace {

void measure_arrival(const std::vector<std::string>& arguments) {
  const std::string part = arguments.empty() ? "" : arguments.front();
  const std::vector<std::string> rest(arguments.begin() + (arguments.empty() ? 0 : 1),
                                      arguments.end());
  const auto count_or = [&rest](int usual) { return rest.empty() ? usual : std::stoi(rest[0]); };
  if (rest.size() >= 4 && part == "colmap") return compare_with_colmap(rest);
  if (rest.size() >= 4 && part == "lost") return measure_lost_on_real(rest);
  if (rest.size() > 1 || !(part.empty() || part == "trials" || part == "growth" || part == "lost"))
    throw InputError("expected the arguments that bench/arrival/arrival.cpp lists");
  if (part.empty() || part == "trials") run_arrival_trials(count_or(6));
  if (part.empty() || part == "growth") measure_arrival_growth();
  if (part.empty() || part == "lost") measure_lost_on_generated(count_or(500));
}

}  // namespace

}  // namespace cometnav::bench

int main(int argc, char** argv) {
  return cometnav::bench::run_benchmark(argc, argv, cometnav::bench::measure_arrival);
}
