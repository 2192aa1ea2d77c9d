// Time and memory of the lander's searches, through the program. Argument: none, or SCENARIO.yaml
// with contacts, a dispersion and link windows.
#include <fmt/format.h>

#include "cometnav/datasets/scene.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/internal/landing.hpp"
#include "cometnav/internal/landing_trials.hpp"
#include "cometnav/internal/statistics.hpp"

#include "lander/worlds.hpp"
#include "support/measure.hpp"

namespace cometnav::bench {
namespace {

constexpr const char* rigid_section =
    "lander: {mass_kg: 98, inertia_kg_m2: [14, 14.5, 17], box_m: [0.9, 0.84, 0.6], "
    "feet_restitution: 0.3,\n"
    "  feet_m: [[1.3, 0, -0.6], [-0.65, 1.13, -0.6], [-0.65, -1.13, -0.6]], flywheel_n_m_s: 5, "
    "run_down_s: 1920}\n";

void print_job(std::string_view name, const std::vector<std::string>& words,
               std::string_view target_s) {
  const ProgramCost cost = run_cometnav(words);
  print_figure(name, cost.seconds, "s", target_s);
  print_figure("  peak memory", cost.peak_mb, "MB", "1000");
}

// Garmier et al. 2015, section 5: Philae came in 4 degrees from the normal, and left at about 90
// degrees to that, with a third of its speed.
void try_philaes_first_bounce(double feet_restitution, double roughness) {
  constexpr int trials = 500;
  const NearField field(test::flat_world(), test::flight_epoch);
  RigidLander lander = three_legged_lander();
  for (ContactPoint& foot : std::span(lander.points).first(3)) foot.restitution = feet_restitution;
  const Eigen::Vector3d in_m_s =
      -1.01 * Eigen::Vector3d(std::sin(radians(4)), 0, std::cos(radians(4)));
  std::vector<double> kept;
  std::vector<double> angles_deg;
  double alike = 0;
  for (std::uint64_t seed = 0; seed < trials; ++seed) {
    const RigidState start = about_to_land(
        field, lander, {test::flight_epoch, {0, 0, test::plain_height_m}, in_m_s}, seed);
    const Eigen::Vector3d out_m_s =
        tumble(field, lander, start, {.longest_s = 60, .roughness = roughness, .seed = seed})
            .end.centre.velocity_m_s;
    kept.push_back(out_m_s.norm() / in_m_s.norm());
    angles_deg.push_back(degrees(std::acos(-in_m_s.normalized().dot(out_m_s.normalized()))));
    alike += angles_deg.back() > 60 && std::abs(kept.back() - 1.0 / 3) < 0.1 ? 100.0 / trials : 0;
  }
  print_title(
      fmt::format("Philae's first bounce, with feet of restitution {} and a roughness of {}",
                  feet_restitution, roughness));
  print_figure("median share of the speed kept", internal::median(kept), "", "0.33");
  print_figure("median rebound angle", internal::median(angles_deg), "deg", "90");
  print_figure("its 95th percentile", internal::quantile(angles_deg, 0.95), "deg");
  print_figure("beyond 60 degrees, with 0.23 to 0.43 of the speed", alike, "%");
}

void measure_flights(const std::vector<std::string>& arguments) {
  const WorkFolder folder;
  const std::string scenario =
      arguments.empty()
          ? generate_landing(GeneratedComet().write_body(folder.path())).scenario_file.string()
          : arguments.front();
  print_title("Lander");
  const std::string out = folder.path() / "out";
  print_job("the rebound family", {"lander", "rebound", scenario, "--out", out}, "60");
  print_job("10,000 descents", {"lander", "descent", scenario, "--samples", "10000", "--out", out},
            "120");
  print_job("the exclusion map", {"lander", "exclusion", scenario, "--out", out}, "5");
  print_job("the probability map", {"lander", "locate", scenario, "--out", out}, "120");
  if (!arguments.empty()) return;

  const std::string rigid = folder.path() / "rigid.yaml";
  internal::write_atomically(rigid, internal::read_text(scenario) + rigid_section);
  print_job("1,000 landings of a rigid body",
            {"lander", "descent", rigid, "--samples", "1000", "--out", out}, "120");
  const std::string whole = folder.path() / "whole.yaml";
  internal::write_atomically(whole, "body: comet.yaml\norbiter: orbiter.csv\n");
  print_job("the ranking of 145,000 facets", {"lander", "sites", whole, "--out", out}, "60");
  for (const double feet_restitution : {0.05, 0.3}) {
    for (const double roughness : {0.0, 0.4}) try_philaes_first_bounce(feet_restitution, roughness);
  }
}

}  // namespace
}  // namespace cometnav::bench

int main(int argc, char** argv) {
  return cometnav::bench::run_benchmark(argc, argv, cometnav::bench::measure_flights);
}
