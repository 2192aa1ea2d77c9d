// Time and memory of the landmark job. Arguments: none, or BODY.yaml FRAME... of NAVCAM.
#include <algorithm>

#include <fmt/format.h>
#include <tbb/info.h>

#include "cometnav/internal/navcam_product.hpp"
#include "cometnav/landmarks/finder.hpp"
#include "cometnav/shape/check.hpp"

#include "landmarks/inputs.hpp"
#include "landmarks/obvious_method.hpp"
#include "support/measure.hpp"

namespace cometnav::bench {
namespace {

void time_single_frames(const LandmarkInputs& inputs) {
  const Body body = read_body(inputs.body_file);
  const Mesh mesh = load_shape(body).mesh;
  const LandmarkFinder finder{Terrain(mesh)};
  const ObviousMethod peer(mesh);
  print_title(fmt::format("Landmarks: {} frames, {} faces, {} threads", inputs.frames.size(),
                          mesh.faces.size(), tbb::info::default_concurrency()));

  double own_s = 0;
  double slowest_s = 0;
  double peer_s = 0;
  double own_count = 0;
  double peer_count = 0;
  for (const std::filesystem::path& file : inputs.frames) {
    const double seconds = seconds_of([&] {
      const Frame frame = read_and_clean(file);
      const FinderSummary found =
          finder.find(frame, predicted_view(frame, body.required_rotation()));
      own_count += static_cast<double>(found.sightings.size());
    });
    own_s += seconds;
    slowest_s = std::max(slowest_s, seconds);
    peer_s += seconds_of([&] {
      const Frame frame = read_frame(file);
      peer_count += peer.match(frame, predicted_view(frame, body.required_rotation()));
    });
  }
  const auto frames = static_cast<double>(inputs.frames.size());
  print_figure("one frame, from file to observations: mean", own_s / frames, "s", "0.25");
  print_figure("  slowest", slowest_s, "s", "0.25");
  print_figure("  observations", own_count / frames, "");
  print_figure("CGAL's AABB tree and cv::matchTemplate: mean", peer_s / frames, "s");
  print_figure("  unchecked matches", peer_count / frames, "");
  print_figure("speed over that method", peer_s / own_s, "times", "5");
}

// The program on `count` products, which repeat the inputs under new names.
void measure_batch(const LandmarkInputs& inputs, std::size_t count) {
  const WorkFolder folder;
  std::vector<std::string> words{"landmarks", "--body", inputs.body_file, "--out",
                                 folder.path() / "out"};
  for (std::size_t k = 0; k < count; ++k) {
    words.push_back(folder.path() / fmt::format("COPY_{}.LBL", k));
    write_navcam_product(read_frame(inputs.frames[k % inputs.frames.size()]), words.back());
  }
  const ProgramCost cost = run_cometnav(words);
  print_figure(fmt::format("program on {} frame(s), with start-up and report: a frame", count),
               cost.seconds / static_cast<double>(count), "s");
  print_figure("  peak memory", cost.peak_mb, "MB", "500");
}

void measure_landmarks(const std::vector<std::string>& arguments) {
  const WorkFolder folder;
  const LandmarkInputs inputs = landmark_inputs(arguments, folder.path());
  time_single_frames(inputs);
  for (const std::size_t count : {1, 50, 500}) measure_batch(inputs, count);
}

}  // namespace
}  // namespace cometnav::bench

int main(int argc, char** argv) {
  return cometnav::bench::run_benchmark(argc, argv, cometnav::bench::measure_landmarks);
}
