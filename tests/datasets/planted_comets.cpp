#include "datasets/planted_comets.hpp"

#include <algorithm>
#include <cmath>
#include <fstream>
#include <numbers>

#include <fmt/format.h>

#include "cometnav/imaging/camera_model.hpp"
#include "cometnav/imaging/pointing.hpp"
#include "cometnav/internal/random.hpp"
#include "cometnav/internal/rotation.hpp"

namespace cometnav::planted {
namespace {

constexpr double frame_interval_s = 900;
constexpr double orbit_radius_m = 7e6;
constexpr double orbit_period_s = 5400;

struct PlantedComet {
  Eigen::Vector3d place_px =
      Eigen::Vector3d::Zero();  // on the plane of the slot's nominal pointing
  Eigen::Vector3d step_px = Eigen::Vector3d::Zero();
  double magnitude = 0;
};

Eigen::Vector3d unit_in_plane(double angle_rad) {
  return {std::cos(angle_rad), std::sin(angle_rad), 0};
}

// At random, even on a hot pixel; but one at rest on a star is a star to any search.
template <typename IsOnStar>
std::vector<PlantedComet> plant_comets(const SlotDesign& design, int side_px,
                                       internal::Random& random, const IsOnStar& is_on_star) {
  std::vector<PlantedComet> comets(design.comets);
  for (int k = 0; k < design.comets; ++k) {
    do {
      for (const int axis : {0, 1})
        comets[k].place_px[axis] = random.uniform(-0.43, 0.43) * side_px;
    } while (k < design.comets_at_rest && design.clear_of_stars && is_on_star(comets[k].place_px));
    const double speed_px = k < design.comets_at_rest ? 0 : random.uniform(2, 6);
    comets[k].step_px = speed_px * unit_in_plane(random.uniform(0, 2 * std::numbers::pi));
    comets[k].magnitude = random.uniform(design.brightest_comet, design.faintest_comet);
  }
  return comets;
}

}  // namespace

CometSlot::CometSlot(const SlotDesign& design) : design_(design) {
  const Camera camera = load_camera(design.camera).camera;
  pixel_rad_ = camera.pixel_angle_rad();
  distance_m_ =
      design.parallax_px > 0 ? orbit_radius_m / (design.parallax_px * pixel_rad_) : INFINITY;
  internal::Random random(design.seed);
  const Eigen::Matrix3d nominal = camera_from_j2000({radians(248), radians(-13), radians(30)});
  stars_ = generate_stars({.seed = design.seed,
                           .centre = nominal.row(2),
                           .radius_rad = 0.75 * camera.width * pixel_rad_,
                           .faintest_magnitude = design.sky_magnitude});
  const auto is_on_star = [&](const Eigen::Vector3d& place_px) {
    const Eigen::Vector3d direction =
        nominal.transpose() * (Eigen::Vector3d::UnitZ() + pixel_rad_ * place_px).normalized();
    return std::ranges::any_of(stars_, [&](const Star& star) {
      return star.magnitude < design.faintest_comet + 1.5 &&
             (internal::direction_at(star.ra_rad, star.dec_rad) - direction).norm() <
                 4 * pixel_rad_;
    });
  };
  const std::vector<PlantedComet> comets = plant_comets(design, camera.width, random, is_on_star);
  for (int k = 0; k < frames; ++k) {
    const double seconds = k * frame_interval_s;
    const Eigen::Vector3d orbit_m = (design.parallax_px > 0 ? orbit_radius_m : 0) *
                                    unit_in_plane(2 * std::numbers::pi * seconds / orbit_period_s);
    const Eigen::Vector3d velocity_m_s(14e3, 9e3, 3e3);
    SkyShot shot{
        .seed = design.seed * 100 + k,
        .camera = design.camera,
        .time = Epoch::parse("2014-05-08T10:00:00", TimeScale::utc) + seconds,
        .exposure_s = design.exposure_s,
        .observer = Trajectory::State{Eigen::Vector3d(1e11, -5e11, -3e11) + seconds * velocity_m_s +
                                          nominal.transpose() * orbit_m,
                                      velocity_m_s},
        .camera_seed = design.seed};
    for (const PlantedComet& comet : comets) {
      Eigen::Vector3d seen =
          Eigen::Vector3d::UnitZ() + pixel_rad_ * (comet.place_px + k * comet.step_px);
      if (!comet.step_px.isZero()) seen -= orbit_m / distance_m_;
      shot.planted.push_back({nominal.transpose() * seen.normalized(), comet.magnitude});
    }
    Eigen::Vector3d aim_px = design.dither_px * random.normal_vector();
    if (design.follow_last) aim_px += k * comets.back().step_px;
    shot.camera_from_j2000 =
        internal::rotation_by(pixel_rad_ * Eigen::Vector3d(aim_px.y(), -aim_px.x(), 0)) * nominal;
    shots_.push_back(std::move(shot));
  }
}

std::vector<Star> CometSlot::catalogue() const {
  std::vector<Star> listed = stars_;
  std::erase_if(listed,
                [&](const Star& star) { return star.magnitude > design_.catalogue_magnitude; });
  return listed;
}

Frame CometSlot::photograph(int frame) const {
  Frame taken = photograph_sky(stars_, shots_[frame]);
  taken.name = "slot_" + std::to_string(frame);
  taken.geometry.camera_from_j2000 =
      internal::rotation_by(pixel_rad_ * Eigen::Vector3d(2.5, -0.8, 4)) *
      shots_[frame].camera_from_j2000;
  return taken;
}

SlotSearch CometSlot::search(const DetectionOptions& options, const SourceOptions& sources) const {
  const StarSolver solver{StarCatalogue(catalogue())};
  SlotSearch search;
  for (int k = 0; k < frames; ++k) {
    const Frame frame = photograph(k);
    const SourceList list = find_sources(frame, sources);
    search.clusters_a_frame += list.clusters / frames;
    search.frames.push_back(screen_frame(frame, list.sources, solver.solve(frame, list.sources),
                                         solver.catalogue(), options));
  }
  search.detection = detect_candidates(search.frames, options);
  return search;
}

std::vector<std::string> CometSlot::write_files(const std::filesystem::path& folder) const {
  std::ofstream stars(folder / "stars.csv");
  stars << "ra_deg,dec_deg,pmra,pmdec,parallax,vmag\n";
  for (const Star& star : catalogue()) {
    stars << fmt::format("{:.8f},{:.8f},{},{},{},{}\n", degrees(star.ra_rad), degrees(star.dec_rad),
                         star.pm_ra_cos_dec_mas_yr, star.pm_dec_mas_yr, star.parallax_mas,
                         star.magnitude);
  }
  const int side = load_camera(design_.camera).camera.width;
  std::vector<std::string> words{
      "--catalog", folder / "stars.csv", "--geometry", folder / "geometry.csv",
      "--camera",  design_.camera,       "--raw",      fmt::format("{0}x{0}:u16le", side)};
  std::ofstream geometry(folder / "geometry.csv");
  geometry << "frame,time_utc,exposure_s,ra_deg,dec_deg,clock_deg,ssb_x_m,ssb_y_m,ssb_z_m,"
              "ssb_vx_m_s,ssb_vy_m_s,ssb_vz_m_s\n";
  for (int k = 0; k < frames; ++k) {
    const Frame frame = photograph(k);
    const Pointing pointing = pointing_of(frame.geometry.camera_from_j2000.value());
    const auto [place, velocity] = shots_[k].observer.value();
    geometry << fmt::format("{},{},{},{},{},{},{},{},{},{},{},{}\n", frame.name,
                            shots_[k].time.iso(TimeScale::utc), design_.exposure_s,
                            degrees(pointing.ra_rad), degrees(pointing.dec_rad),
                            degrees(pointing.clock_rad), place.x(), place.y(), place.z(),
                            velocity.x(), velocity.y(), velocity.z());
    std::string bytes;
    for (const float value : frame.pixels.pixels()) {
      const auto count = static_cast<unsigned>(value);
      bytes += {static_cast<char>(count & 0xFF), static_cast<char>(count >> 8)};
    }
    words.push_back(folder / (frame.name + ".raw"));
    std::ofstream(words.back(), std::ios::binary) << bytes;
  }
  return words;
}

CometSlot::Score CometSlot::score(std::span<const Candidate> candidates) const {
  Score score;
  for (int comet = 0; comet < design_.comets; ++comet) {
    const auto is_on_comet = [&](const CandidateSighting& sighting) {
      const DirectionObservation& seen = sighting.direction;
      return (internal::direction_at(seen.ra_rad, seen.dec_rad) -
              shots_[sighting.frame].planted[comet].direction)
                 .norm() < pixel_rad_;
    };
    score.found += std::ranges::any_of(candidates, [&](const Candidate& candidate) {
      return std::ranges::count_if(candidate.sightings, is_on_comet) >= 3;
    });
  }
  score.false_candidates = static_cast<int>(candidates.size()) - score.found;
  return score;
}

}  // namespace cometnav::planted
