#include <Eigen/Geometry>
#include <fmt/format.h>
#include <gmock/gmock.h>

#include "cometnav/astro/kernel_files.hpp"
#include "cometnav/astro/table.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/imaging/frame_reader.hpp"
#include "cometnav/lander/scenario.hpp"

#include "cli/run_cometnav.hpp"
#include "support/scratch.hpp"

namespace cometnav {
namespace {

using testing::HasSubstr;

// Rosetta circles the comet for a day, 3 au from the Sun, with its camera's frame along J2000.
struct KernelCommands : testing::Test {
  static constexpr double gm_m3_s2 = 666;
  static constexpr double sun_distance_m = 3 * astronomical_unit_m;

  static Trajectory::State circling(double gm, double radius_m, double time_s) {
    const double rate = std::sqrt(gm / std::pow(radius_m, 3));
    const Eigen::Vector3d out(std::cos(rate * time_s), std::sin(rate * time_s), 0);
    return {radius_m * out, radius_m * rate * Eigen::Vector3d::UnitZ().cross(out)};
  }

  KernelCommands() {
    std::array<SpkSegment, 2> segments{{{-226, 1000012}, {1000012, 10}}};
    CkFrame camera{"ROS_NAVCAM-A", -226170, -226, {{}}};
    for (int time_s = 0; time_s <= 86'400; time_s += 1800) {
      segments[0].states.push_back({start + time_s, circling(gm_m3_s2, 1e4, time_s)});
      segments[1].states.push_back(
          {start + time_s, circling(1.32712440041e20, sun_distance_m, time_s)});
      camera.segments[0].push_back({start + time_s, {Eigen::Matrix3d::Identity(), {0, 0, 0}}});
    }
    write_spk(scratch / "paths.bsp", segments);
    write_ck(scratch / "camera.bc", camera);
    scratch.write(
        "all.tm",
        "\\begindata\nKERNELS_TO_LOAD = ('paths.bsp' 'camera.bc' 'camera.tsc' 'camera.tf')\n");
    scratch.write(
        "body.yaml",
        "name: 67P\ngm_m3_s2: 666\n"
        "rotation: {pole_ra_deg: 70, pole_dec_deg: 64, w_deg: 110, wdot_deg_per_day: 720}\n");
  }

  test::ProgramRun run(const std::string& line) const {
    std::istringstream words(line + " --json");
    return test::run_cometnav({std::istream_iterator<std::string>(words), {}}, scratch.folder());
  }

  const Epoch start = Epoch::parse("2014-10-01T00:00:00", TimeScale::utc);
  const std::string from_comet =
      "ephemeris --kernel all.tm --target ROSETTA --observer 67P --time ";
  test::Scratch scratch;
};

TEST_F(KernelCommands, EphemerisAndInfoSayWhatTheKernelsHold) {
  const test::ProgramRun state = run(from_comet + "2014-10-01T01:10:00");
  ASSERT_EQ(state.status, 0) << state.err;
  EXPECT_NEAR(state.json()["position_m"][1], circling(gm_m3_s2, 1e4, 4200).position_m.y(), 1e-5);
  const test::ProgramRun turn =
      run("ephemeris --kernel all.tm --time 2014-10-01 --from-frame ROS_NAVCAM-A --to-frame "
          "ECLIPJ2000");
  EXPECT_NEAR(turn.json()["matrix"][1][2], std::sin(radians(23.43929)), 1e-7);
  const test::ProgramRun late = run(from_comet + "2014-10-03");
  EXPECT_EQ(late.status, 2);
  EXPECT_THAT(late.err, HasSubstr("2014-09-30T23:59:59.999 to 2014-10-02T00:00:00.001"));

  const nlohmann::json files = run("info all.tm").json()["files"];
  EXPECT_EQ(files[0]["objects"][0]["name"], "ROSETTA");
  EXPECT_EQ(files[1]["objects"][0]["last_utc"], "2014-10-02T00:00:00.001");
  EXPECT_EQ(files[3]["frames"][0], "ROS_NAVCAM-A");
}

TEST_F(KernelCommands, AnExposureIsThatOfTheSameGeometryInATable) {
  ASSERT_EQ(
      run(from_comet + "2014-10-01T06:00:00 --until 2014-10-01T07:00:00 --sun --out span").status,
      0);
  const std::string kernels = " --kernel all.tm --kernel-spacecraft ROSETTA --kernel-body 67P";
  const double tabled_s =
      run("exposure span/ephemeris.csv --out a").json()["exposures"][6]["exposure_s"];
  EXPECT_NEAR(run("exposure --time 2014-10-01T07:00:00" + kernels).json()["exposure_s"], tabled_s,
              1e-6);
  EXPECT_NEAR(
      run("exposure span/ephemeris.csv --out b" + kernels).json()["exposures"][6]["exposure_s"],
      tabled_s, 1e-6);
}

TEST_F(KernelCommands, AFrameTakesItsGeometryFromKernelsAndATableOverridesThem) {
  const auto file = scratch.write("a.img", std::string(2 << 20, '\1'));
  const auto read = [&](const std::string& table) {
    return FrameReader({.camera = "navcam",
                        .geometry_table = scratch.write("g.csv", table),
                        .kernels = {.files = {scratch / "all.tm"}, .body = "67P"}})
        .read(file)
        .geometry;
  };
  const FrameGeometry found = read("frame,time_utc\na,2014-10-01T00:00:00\n");
  const Eigen::Vector3d none = Eigen::Vector3d::Zero();
  EXPECT_NEAR(found.position_m.value_or(none).x(), 1e4, 1e-6);
  EXPECT_NEAR(found.sun_position_m.value_or(none).x(), -sun_distance_m, 1e-3);
  Eigen::Matrix3d sample_along_minus_y;
  sample_along_minus_y << 0, -1, 0, 1, 0, 0, 0, 0, 1;
  EXPECT_TRUE(
      found.camera_from_j2000.value_or(Eigen::Matrix3d::Zero()).isApprox(sample_along_minus_y));
  EXPECT_EQ(read("frame,time_utc,x_m,y_m,z_m\na,2014-10-01,5,0,0\n").position_m.value_or(none).x(),
            5);
  EXPECT_THAT(test::error_of([&] { read("frame,time_utc\na,2015-01-01\n"); }),
              HasSubstr("the kernels cover"));
}

TEST_F(KernelCommands, AScenarioTakesItsOrbiterAndSunFromKernels) {
  for (const char* orbiter : {"paths.bsp", "{kernels: [all.tm], spacecraft: ROSETTA, body: 67P}"}) {
    const Scenario scenario =
        read_scenario(scratch.write("s.yaml", std::string("body: body.yaml\norbiter: ") + orbiter));
    EXPECT_NEAR(scenario.required_orbiter().at(start).position_m.x(), 1e4, 1e-6);
    EXPECT_NEAR(scenario.required_sun().at(start).position_m.x(), -sun_distance_m, 1e-3);
  }
}

// Measurements a second apart must not make the kernel's polynomials swing.
TEST_F(KernelCommands, AnOrbitComesBackAsKernelsThatAgreeWithItsTables) {
  std::string rows = "time_utc,x_m,y_m,z_m\n";
  for (int k = 2; k < 40; ++k) {
    const int time_s = 3000 * (k / 2) + k % 2;
    const Eigen::Vector3d seen_m = circling(gm_m3_s2, 1e4, time_s).position_m;
    rows +=
        fmt::format("{},{},{},0\n", (start + time_s).iso(TimeScale::utc), seen_m.x(), seen_m.y());
  }
  scratch.write("seen.csv", rows);
  scratch.write(
      "run.yaml",
      "body: body.yaml\nkernels: [all.tm]\nsun: {target: 67P}\ncomet_attitude: {}\ncomet_orbit: "
      "{}\n"
      "measurements: [{type: position, file: seen.csv, sigma_m: 0.5}]\n"
      "manoeuvres: [{name: Burn, time_utc: 2014-10-01T17:00:00, delta_v_m_s: 0.01, direction: [0, "
      "0, 1]}]\n"
      "solve_for: {gm: {sigma: 10}}\noutput: {predict_h: 4}\n");
  const test::ProgramRun ran = run("od run.yaml --out out --spacecraft-id=-7");
  ASSERT_EQ(ran.status, 0) << ran.err;
  const Kernels written(std::array{scratch / "out/trajectory.bsp", scratch / "out/comet.bc",
                                   scratch / "out/comet.tsc", scratch / "out/comet.tf"});
  EXPECT_EQ(written.coverage("-7").size(), 1);
  const Table craft = Table::read(scratch / "out/trajectory.csv");
  const Table comet = Table::read(scratch / "out/comet.csv");
  const BodyRotation spin = read_body(scratch / "body.yaml").required_rotation();
  for (std::size_t row = 0; row < craft.rows(); ++row) {
    const Epoch time = craft.epoch(row, 0, TimeScale::utc);
    const auto miss_m = [&](const char* target, const char* centre, const Table& table) {
      return (written.trajectory(target, centre).at(time).position_m -
              table.find_vector(row, "").value_or(Eigen::Vector3d::Zero()))
          .norm();
    };
    EXPECT_LT(miss_m("-7", "67P", craft), 1e-4);
    EXPECT_LT(miss_m("67P", "SUN", comet), 0.02);  // the table's times are rounded to 1 us
    EXPECT_LT(
        (written.to_from("COMETNAV_1000012", "J2000", time) - spin.body_from_j2000(time)).norm(),
        1e-7);
  }
}

}  // namespace
}  // namespace cometnav
