#include "cometnav/internal/far_approach.hpp"

#include <cmath>

#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/datasets/star_field.hpp"
#include "cometnav/imaging/camera_model.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/internal/navcam_product.hpp"
#include "cometnav/internal/rotation.hpp"
#include "cometnav/photometry/magnitude.hpp"

#include "noise.hpp"
#include "sky/approach_path.hpp"

namespace cometnav {
namespace {

constexpr double star_exposure_s = 10;
constexpr double brief_exposure_s = 0.001;
constexpr HgMagnitude generated_magnitude{.absolute_h = 15.8};
constexpr double approach_pointing_noise_rad = radians(0.002);
constexpr double burn_error_share = 0.003;

struct PlannedFrame {
  double day;
  double exposure_s;  ///< Zero for the resolved body, which sets its own.
};

constexpr std::size_t detection_frames = 5;
constexpr PlannedFrame approach_plan[] = {{-27, star_exposure_s},
                                          {-26.98, star_exposure_s},
                                          {-26.96, star_exposure_s},
                                          {-26.94, star_exposure_s},
                                          {-26.92, star_exposure_s},
                                          {-20, star_exposure_s},
                                          {-13, star_exposure_s},
                                          {-4.01, star_exposure_s},
                                          {-4, brief_exposure_s},
                                          {-3.99, star_exposure_s},
                                          {-3, 0},
                                          {-1.9, 0},
                                          {-1.2, 0},
                                          {-0.6, 0},
                                          {0, 0}};

Epoch approach_time(double time_s) {
  return Epoch::parse("2014-08-04T00:00:00", TimeScale::utc) + time_s;
}

Eigen::Vector3d as_predicted(const Eigen::Vector3d& vector) {
  return 1.02 * internal::rotation_by(Eigen::Vector3d::Constant(radians(0.03))) * vector;
}

std::string vector_cells(const Eigen::Vector3d& vector) {
  return fmt::format(",{:.6f},{:.6f},{:.6f}", vector.x(), vector.y(), vector.z());
}

void write_navigators_tables(const FarApproach& approach, const ApproachPath& path, Random random,
                             const std::filesystem::path& folder) {
  std::string track;
  for (const auto& [time_s, state] : path.states) {  // the latest first
    const auto& [craft, comet] = state;
    track.insert(0,
                 fmt::format("{}{}{}{}{}\n", approach_time(time_s).iso(TimeScale::utc),
                             vector_cells(as_predicted(craft.position_m)),
                             vector_cells(as_predicted(craft.velocity_m_s)),
                             vector_cells(-comet.position_m), vector_cells(-comet.velocity_m_s)));
  }
  internal::write_atomically(folder / "predicted.csv",
                             "time_utc,x_m,y_m,z_m,vx_m_s,vy_m_s,vz_m_s,"
                             "sun_x_m,sun_y_m,sun_z_m,sun_vx_m_s,sun_vy_m_s,sun_vz_m_s\n" +
                                 track);

  std::string burns = "name,time_utc,delta_v_m_s,direction_x,direction_y,direction_z\n";
  for (auto burn = path.burns.rbegin(); burn != path.burns.rend(); ++burn) {
    const Eigen::Vector3d planned =
        burn->delta_v_m_s + burn_error_share * burn->delta_v_m_s.norm() * random.normal_vector();
    burns += fmt::format("brake-{},{},{:.4f}{}\n", burn - path.burns.rbegin() + 1,
                         approach_time(burn->time_s).iso(TimeScale::utc), planned.norm(),
                         vector_cells(planned.normalized()));
  }
  internal::write_atomically(folder / "manoeuvres.csv", burns);

  std::string stars = "id,ra_deg,dec_deg,pmra_cosdec_mas_yr,pmdec_mas_yr,parallax_mas,vmag\n";
  for (const Star& star : approach.stars) {
    stars += fmt::format("{},{:.7f},{:.7f},{:.1f},{:.1f},{:.1f},{:.2f}\n", star.id,
                         degrees(star.ra_rad), degrees(star.dec_rad), star.pm_ra_cos_dec_mas_yr,
                         star.pm_dec_mas_yr, star.parallax_mas, star.magnitude);
  }
  internal::write_atomically(folder / "stars.csv", stars);
}

Frame photograph_approach(const GeneratedComet& comet, const FarApproach& approach,
                          std::size_t index, const ApproachState& state, std::uint64_t seed) {
  const Shot& shot = approach.shots[index];
  const Trajectory::State observer{state.comet.position_m + shot.position_m,
                                   state.comet.velocity_m_s + shot.velocity_m_s};
  const double phase_rad =
      std::acos(shot.position_m.normalized().dot(shot.sun_position_m.normalized()));
  const PlantedSource point{
      approach.astrometric_directions[index],
      generated_magnitude.apparent(shot.sun_position_m.norm(), shot.position_m.norm(), phase_rad)};
  Frame frame = approach_plan[index].exposure_s == 0
                    ? comet.photograph(shot)
                    : photograph_sky(approach.stars, {.seed = seed,
                                                      .time = shot.time,
                                                      .exposure_s = approach_plan[index].exposure_s,
                                                      .camera_from_j2000 = shot.camera_from_j2000,
                                                      .observer = observer,
                                                      .planted = {point}});
  Random random(derive_seed(seed, 702));
  const Eigen::Vector3d misalignment_rad =
      Eigen::Vector3d(radians(0.004), radians(-0.01), radians(0.005));
  frame.geometry = {internal::rotation_by(misalignment_rad +
                                          approach_pointing_noise_rad * random.normal_vector()) *
                        shot.camera_from_j2000,
                    as_predicted(shot.position_m),
                    as_predicted(shot.velocity_m_s),
                    shot.sun_position_m,
                    observer.position_m,
                    observer.velocity_m_s};
  frame.filter = approach_plan[index].exposure_s == 0 ? "foc_att" : "foc_natt";
  frame.name = approach.frames[index].stem().string();
  return frame;
}

}  // namespace

FarApproach generate_far_approach(const GeneratedComet& comet, std::uint64_t seed,
                                  const std::filesystem::path& folder) {
  std::vector<double> times_s;
  for (const PlannedFrame& planned : approach_plan)
    times_s.push_back(std::round(planned.day * day_s));
  const ApproachPath path = fly_approach(seed, times_s);

  Random random(derive_seed(seed, 701));
  FarApproach approach{.first_slot = detection_frames};
  for (const double time_s : times_s) {
    const auto& [craft, nucleus] = path.states.at(time_s);
    // Aiming each frame a little differently sets the camera's own marks apart from the sky's.
    const Eigen::Vector3d z =
        (radians(0.1) * random.normal_vector() - craft.position_m.normalized()).normalized();
    const Eigen::Vector3d x = z.cross(nucleus.position_m).normalized();
    Shot shot{approach_time(time_s), craft.position_m, craft.velocity_m_s, -nucleus.position_m};
    shot.camera_from_j2000 << x.transpose(), z.cross(x).transpose(), z.transpose();
    shot.camera = built_in_camera("navcam").value().camera;
    approach.shots.push_back(shot);
    approach.astrometric_directions.push_back(
        (-craft.position_m.normalized() - nucleus.velocity_m_s / speed_of_light_m_s).normalized());
    approach.frames.push_back(folder / fmt::format("FAR_{:02}.LBL", approach.frames.size() + 1));
  }
  approach.stars = generate_stars({.seed = seed,
                                   .centre = approach.astrometric_directions[0],
                                   .radius_rad = radians(8),
                                   .faintest_magnitude = 13});

  write_navigators_tables(approach, path, random, folder);
  tbb::parallel_for(std::size_t{0}, times_s.size(), [&](std::size_t index) {
    write_navcam_product(photograph_approach(comet, approach, index, path.states.at(times_s[index]),
                                             derive_seed(seed, 710 + index)),
                         approach.frames[index], "Generated by cometnav.");
  });
  return approach;
}

}  // namespace cometnav
