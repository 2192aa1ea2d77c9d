// Poses with no position and no pointing: how often they are found, how quickly, and whether one is
// ever false.
#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "cometnav/imaging/cleaning.hpp"
#include "cometnav/internal/random.hpp"
#include "cometnav/shape/check.hpp"

#include "arrival/parts.hpp"
#include "support/measure.hpp"

namespace cometnav::bench {
namespace {

constexpr double false_pose_share = 0.05;  // of the range

class LostScore {
 public:
  LostScore(const LandmarkFinder& finder, bool with_sun) : finder_(finder), with_sun_(with_sun) {}

  void add(const Frame& frame, const View& truth) {
    FinderSummary found;
    const double seconds = seconds_of([&] {
      found = finder_.find_lost(frame, truth.camera,
                                with_sun_ ? std::optional(truth.towards_sun) : std::nullopt);
    });
    // Without the Sun, the first frame also makes the views that serve all the others.
    (tried_++ == 0 && !with_sun_ ? first_s_ : later_s_) += seconds;
    if (found.status != FinderStatus::matched) return;
    const Eigen::Vector3d error_m = found.pose.position_m - truth.pose.position_m;
    const double share = error_m.norm() / truth.pose.position_m.norm();
    ++solved_;
    false_ += share > false_pose_share ? 1 : 0;
    worst_share_ = std::max(worst_share_, share);

    squares_ += error_m.squaredNorm() / found.pose_covariance.topLeftCorner<3, 3>().trace();
    sun_squares_ += (found.towards_sun - truth.towards_sun).squaredNorm();
  }

  void print(const std::string& title) const {
    print_title(fmt::format("Lost, {} the Sun: {}", with_sun_ ? "with" : "without", title));
    print_figure(fmt::format("poses returned, of {}", tried_), solved_, "");
    print_figure("more than 5 % of the range off", false_, "", "0");
    print_figure("a frame", later_s_ / (tried_ - (with_sun_ ? 0 : 1)), "s", "2");
    if (!with_sun_) print_figure("the first frame", first_s_, "s");

    if (solved_ == 0) return;

    print_figure("largest error of position", 100 * worst_share_, "% of the range");
    print_figure("error over sigma, rms", std::sqrt(squares_ / solved_), "", "1");
    if (!with_sun_)
      print_figure("error of the Sun, rms", degrees(std::sqrt(sun_squares_ / solved_)), "deg");
  }

 private:
  const LandmarkFinder& finder_;
  bool with_sun_;
  int tried_ = 0;
  int solved_ = 0;
  int false_ = 0;
  double first_s_ = 0;
  double later_s_ = 0;
  double worst_share_ = 0;

  double squares_ = 0;
  double sun_squares_ = 0;
};

// Every fourth frame is overfilled.
void add_random_frames(const GeneratedComet& comet, std::uint64_t seed, int count,
                       LostScore& score) {
  internal::Random random(seed);
  for (int k = 0; k < count; ++k) {
    const GeneratedArrival arrival(comet,
                                   {.seed = 1000 * seed + k,
                                    .phase_rad = radians(random.uniform(5, 100)),
                                    .field_m = k % 4 == 3 ? 2500 : random.uniform(4500, 8000)});
    Frame frame = arrival.photograph(0);
    clean_frame(frame);
    score.add(frame, arrival.true_view(0));
  }
}

}  // namespace

// The other bodies have the same two lobes, and differ in their hills and pits alone.
void measure_lost_on_generated(int other_frames) {
  const GeneratedComet comet(small_comet(1));
  const LandmarkFinder finder{Terrain(comet.model())};
  for (const bool with_sun : {true, false}) {
    LostScore score(finder, with_sun);
    add_random_frames(comet, 1, 24, score);
    score.print("frames of the body");
  }
  constexpr int frames_a_body = 25;
  for (const bool with_sun : {true, false}) {
    LostScore score(finder, with_sun);
    const int count = with_sun ? other_frames - other_frames / 5 : other_frames / 5;
    for (int done = 0; done < count; done += frames_a_body) {
      const std::uint64_t seed = (with_sun ? 2 : 500) + done / frames_a_body;
      add_random_frames(GeneratedComet(small_comet(seed)), seed,
                        std::min(frames_a_body, count - done), score);
    }
    if (count > 1) score.print("frames of other bodies, in which every pose is false");
  }
}

void measure_lost_on_real(const std::vector<std::string>& arguments) {
  const RealFrames real(arguments);
  const LandmarkFinder finder{Terrain(load_shape(real.body).mesh)};
  for (const bool with_sun : {true, false}) {
    LostScore score(finder, with_sun);
    for (std::size_t k = 0; k < real.files.size(); k += with_sun ? 1 : 4)
      score.add(real.read(real.files[k]), real.true_view(real.files[k]));
    score.print(arguments[0]);
  }
}

}  // namespace cometnav::bench
