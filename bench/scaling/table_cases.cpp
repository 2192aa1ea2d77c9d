// The commands that read tables, tracking files and kernels.
#include <numbers>

#include <fmt/format.h>

#include "cometnav/astro/kernel_files.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/internal/approach.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/internal/random.hpp"
#include "cometnav/odcore/tracking_data.hpp"

#include "scaling/cases.hpp"

namespace cometnav::bench {
namespace {

namespace fs = std::filesystem;

constexpr const char* point_body =
    "name: point\ngm_m3_s2: 666\n"
    "rotation: {pole_ra_deg: -90, pole_dec_deg: 90, w_deg: 0, wdot_deg_per_day: 0}\n";

Epoch first_day() {
  return Epoch::parse("2014-10-01T00:00:00", TimeScale::utc);
}

std::string stamp_after(double seconds) {
  return (first_day() + seconds).iso(TimeScale::utc);
}

Trajectory::State circling_at(double time_s) {
  constexpr double radius_m = 2e4;
  const double rate = std::sqrt(666 / std::pow(radius_m, 3));
  const Eigen::Vector3d out(std::cos(rate * time_s), std::sin(rate * time_s), 0);
  return {radius_m * out, radius_m * rate * Eigen::Vector3d(-out.y(), out.x(), 0)};
}

fs::path written(const fs::path& file, std::string_view text) {
  internal::write_atomically(file, text);
  return file;
}

fs::path write_day_kernel(const fs::path& file) {
  SpkSegment path{-226, 1000012};
  for (int time_s = 0; time_s <= 86'400; time_s += 1800)
    path.states.push_back({first_day() + time_s, circling_at(time_s)});
  write_spk(file, {&path, 1});
  return file;
}

CommandWords span_of_states(const fs::path& folder, int rows) {
  return {"--kernel",   write_day_kernel(folder / "day.bsp"),
          "--target",   "-226",
          "--observer", "1000012",
          "--time",     stamp_after(0),
          "--until",    stamp_after(80'000),
          "--step-s",   fmt::format("{}", 80'000.0 / rows)};
}

// Half are text kernels of some hundred lines, as a mission's are.
CommandWords meta_kernel(const fs::path& folder, int kernels) {
  std::string list = "\\begindata\nKERNELS_TO_LOAD = (\n";
  for (int k = 0; k < kernels / 2; ++k) {
    std::string text = "KPL/IK\n\\begindata\n";
    for (int line = 0; line < 200; ++line)
      text += fmt::format("INS{}_ITEM_{} = ( 1 2 3 )\n", k, line);
    written(folder / fmt::format("{}.ti", k), text);
    write_day_kernel(folder / fmt::format("{}.bsp", k));
    list += fmt::format("'{0}.ti' '{0}.bsp'\n", k);
  }
  return {written(folder / "all.tm", list + ")\n")};
}

// A position every five minutes, an arc a day, and three accelerations every six hours.
CommandWords run_over(const fs::path& folder, int days) {
  internal::Random random(1);
  std::string rows = "time_utc,x_m,y_m,z_m\n";
  for (int time_s = 0; time_s < days * 86'400; time_s += 300) {
    const Eigen::Vector3d seen_m = circling_at(time_s).position_m + random.normal_vector();
    rows += fmt::format("{},{},{},{}\n", stamp_after(time_s), seen_m.x(), seen_m.y(), seen_m.z());
  }
  written(folder / "seen.csv", rows);
  written(folder / "point.yaml", point_body);
  return {written(
      folder / "run.yaml",
      "body: point.yaml\nsun: {position_m: [4.5e11, 0, 0]}\nthird_bodies: []\nshadow_radius_m: 0\n"
      "measurements: [{type: position, file: seen.csv, sigma_m: 1}]\n"
      "arcs: {length_h: 24}\nediting: {}\nsolve_for:\n  gm: {sigma: 10}\n"
      "  stochastic_acceleration: {batch_h: 6, sigma_m_s2: 1e-9}\n")};
}

CommandWords doppler_file(const fs::path& folder, int records) {
  TrackingFile file;
  for (int k = 0; k < records; ++k) {
    if (k % 500 == 0)
      file.series.push_back({Observable::range_rate_m_s, "DSS-26", "DSS-26", "ROSETTA", 1});
    file.series.back().points.push_back({first_day() + k, 1000 + 1e-3 * k});
  }
  write_tdm(folder / "passes.tdm", file);
  return {folder / "passes.tdm", "--to", "xml"};
}

CommandWords exposure_rows(const fs::path& folder, int rows) {
  std::string text = "phase_deg,sun_distance_au,exposure_s\n";
  for (int k = 0; k < rows; ++k) {
    const double phase_deg = 20 + 80.0 * k / rows;
    text +=
        fmt::format("{},3,{}\n", phase_deg, (1.2 + 0.1 * std::sin(k)) * std::exp(phase_deg / 40));
  }
  return {written(folder / "flown.csv", text)};
}

CommandWords approach_curve(const fs::path& folder, int samples) {
  generate_approach({.interval_s = 2.5 * 375'000 / samples}).write(folder);
  return {folder / "light_curve.csv", "--manoeuvres", folder / "manoeuvres.csv"};
}

// A lander that turns about its z axis in 500 s, read every ten seconds.
CommandWords field_readings(const fs::path& folder, int readings) {
  std::string table =
      "time_utc,lander_x_nt,lander_y_nt,lander_z_nt,orbiter_x_nt,orbiter_y_nt,orbiter_z_nt\n";
  for (int second = 0; second < 10 * readings; second += 10) {
    const Eigen::Vector3d field(10 * std::sin(second / 37.0), 5 + 8 * std::cos(second / 91.0),
                                9 * std::sin(second / 53.0));
    const Eigen::Vector3d felt =
        Eigen::AngleAxisd(-std::numbers::pi * second / 250, Eigen::Vector3d::UnitZ()) * field;
    table += fmt::format("{},{},{},{},{},{},{}\n", stamp_after(second), felt.x(), felt.y(),
                         felt.z(), field.x(), field.y(), field.z());
  }
  written(folder / "field.csv", table);
  written(folder / "point.yaml", point_body);
  return {written(folder / "spin.yaml",
                  "body: point.yaml\nmagnetometer: {table: field.csv, sigma_nt: 0.5}\n"
                  "spin: {shortest_s: 400, longest_s: 700}\n")};
}

CommandWords share_of_week(const fs::path& /*folder*/, int percent) {
  return {"week", "--share", fmt::format("{}", percent / 100.0)};
}

}  // namespace

std::vector<ScalingCase> table_cases() {
  return {{"info", 30, "kernels", meta_kernel},
          {"ephemeris", 10'000, "rows", span_of_states},
          {"convert", 50'000, "records", doppler_file},
          {"exposure", 10'000, "rows", exposure_rows},
          {"fit exposure", 10'000, "rows", exposure_rows},
          {"period", 37'500, "samples", approach_curve},
          {"od", 7, "days", run_over},
          {"study", 10, "% of the week", share_of_week},
          {"lander attitude", 240, "readings", field_readings}};
}

}  // namespace cometnav::bench
