// Star lists of the real sky, as a camera with a little distortion would see it.
#include <fmt/format.h>

#include "cometnav/internal/statistics.hpp"

#include "imaging/made_sky.hpp"
#include "stars/parts.hpp"
#include "support/measure.hpp"

namespace cometnav::bench {
namespace {

constexpr int list_width_px = 1024;
constexpr int list_height_px = 768;

struct StarList {
  SkyView truth;
  std::vector<Source> sources;
};

/// The 60 brightest stars at most, a tenth of them lost, and a false source for every five.
StarList made_star_list(const StarCatalogue& catalogue, double width_deg,
                        internal::Random& random) {
  StarList list{
      {test::made_camera(width_deg, random.uniform() < 0.5, list_width_px, list_height_px),
       test::made_attitude(random)}};
  Distortion& lens = list.truth.camera.distortion;
  lens.degree = 3;
  lens.x[3][0] = lens.x[1][2] = lens.y[2][1] = lens.y[0][3] =
      random.uniform(-0.005, 0.005) / std::pow(radians(width_deg), 2);
  std::vector<Source>& sources = list.sources;
  sources = test::seen_stars(catalogue, list.truth, random, 0.1);
  sources.resize(std::min<std::size_t>(sources.size(), 60));
  for (std::size_t k = 0, stars = sources.size(); k < stars; ++k) {
    Source stray = sources[k];
    stray.pixel = {random.uniform(0, list_width_px - 1), random.uniform(0, list_height_px - 1)};
    if (random.uniform() < 0.2) sources.push_back(stray);
  }
  std::erase_if(sources, [&](const Source&) { return random.uniform() < 0.1; });
  std::ranges::sort(sources, std::greater(), &Source::signal_dn);
  return list;
}

class SolveTally {
 public:
  void add(double seconds, bool solved) {
    milliseconds_.push_back(1000 * seconds);
    solved_ += solved;
  }

  std::string text() {
    if (milliseconds_.empty()) return "not installed";
    return fmt::format("{:3}/{:<3} {:7.1f} {:7.1f}", solved_, milliseconds_.size(),
                       internal::median(milliseconds_), internal::quantile(milliseconds_, 0.95));
  }

 private:
  std::vector<double> milliseconds_;
  int solved_ = 0;
};

/// Returns how many were solved wrongly.
int compare_at_width(const StarSolver& solver, double width_deg, bool is_known) {
  constexpr int fields = 100;
  constexpr int peer_fields = 10;
  Frame frame{.pixels = Image<float>(list_width_px, list_height_px)};
  const StarSolver told(solver.catalogue(), {.field_width_rad = radians(1.03 * width_deg)});
  internal::Random random(static_cast<std::uint64_t>(width_deg));
  SolveTally ours;
  SolveTally peer;
  int wrong = 0;
  for (int field = 0; field < fields; ++field) {
    const StarList list = made_star_list(solver.catalogue(), width_deg, random);
    StarSolution solution;
    const auto solve = [&] { solution = (is_known ? told : solver).solve(frame, list.sources); };
    if (field == 0) solve();  // loads the index
    const double seconds = processor_seconds_of(solve);
    ours.add(seconds, solution.solved);
    wrong += solution.solved && test::largest_miss_px(solution.view, list.truth) > 3;
    if (field >= peer_fields) continue;
    const auto theirs = solve_with_astrometry_net(list.sources, list.truth.camera,
                                                  is_known ? 0.92 * width_deg : 1.9,
                                                  is_known ? 1.15 * width_deg : 21);
    if (theirs) peer.add(theirs->search_s, theirs->solved);
  }
  fmt::print("  {:4} deg {:<8} {}   {}\n", width_deg, is_known ? "known" : "unknown", ours.text(),
             peer.text());
  std::fflush(stdout);
  return wrong;
}

/// Sparse and dense, even and crowded; every fourth is a real field with its stars jumbled.
std::vector<Source> made_noise_list(const StarCatalogue& catalogue, int number) {
  internal::Random random(1000 + number);
  std::vector<Source> sources;
  if (number % 4 == 0) {
    sources = made_star_list(catalogue, random.uniform(2, 20), random).sources;
    for (Source& source : sources) source.pixel += 40 * random.normal_vector().head<2>();
  } else {
    const Eigen::Vector2d extent_px =
        Eigen::Vector2d(list_width_px, list_height_px) * (number % 4 == 1 ? 0.4 : 1);
    test::add_false_sources(sources, static_cast<std::size_t>(std::pow(10, random.uniform(1, 4))),
                            10, extent_px, random);
  }
  return sources;
}

}  // namespace

void measure_lost_in_space(const std::filesystem::path& catalogue_file, int noise_fields) {
  const StarSolver solver(StarCatalogue::open(catalogue_file));
  const Frame frame{.pixels = Image<float>(list_width_px, list_height_px)};
  print_title(fmt::format("Lost in space, among {} stars", solver.catalogue().size()));
  print_figure(
      "Loading the indexes of all scales, by a search that fails",
      processor_seconds_of([&] { solver.solve(frame, made_noise_list(solver.catalogue(), 2)); }),
      "s");
  fmt::print(
      "  Solved, then the median and 95th percentile in ms (target: 50)\n"
      "     Width          cometnav                  Astrometry.net\n");
  int wrong = 0;
  for (const double width_deg : {2, 5, 11, 20}) {
    for (const bool is_known : {true, false})
      wrong += compare_at_width(solver, width_deg, is_known);
  }
  print_figure("Solved, but over 3 px off", wrong, "", "0");

  int false_solves = 0;
  double least_log10 = 0;
  const double seconds = processor_seconds_of([&] {
    for (int field = 0; field < noise_fields; ++field) {
      const StarSolution solution = solver.solve(frame, made_noise_list(solver.catalogue(), field));
      false_solves += solution.solved;
      least_log10 = std::min(least_log10, solution.log10_false_alarm);
    }
  });
  print_figure(fmt::format("False solves in {} fields of noise, of unknown width", noise_fields),
               false_solves, "", "0");
  print_figure("The least false-alarm probability among them", std::pow(10, least_log10), "");
  print_figure("Time to give up", 1000 * seconds / noise_fields, "ms");
}

}  // namespace cometnav::bench
