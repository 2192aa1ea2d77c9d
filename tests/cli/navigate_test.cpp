#include <fmt/format.h>
#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include "cometnav/astro/table.hpp"
#include "cometnav/astro/trajectory.hpp"
#include "cometnav/datasets/scene.hpp"
#include "cometnav/imaging/camera_model.hpp"
#include "cometnav/internal/navcam_product.hpp"

#include "cli/run_cometnav.hpp"
#include "support/replaced.hpp"
#include "support/scratch.hpp"

namespace cometnav {
namespace {

// The labels share an error of 300 m, which would stay in the orbit if they were data.
TEST(NavigateCommand, FindsTheOrbitFromFramesAndWritesARunFileThatRepeatsIt) {
  const test::Scratch scratch;
  const GeneratedComet comet({.model_faces = 30'000});
  comet.write_body(scratch.folder());
  std::filesystem::create_directory(scratch / "frames");
  std::vector<Shot> shots =
      orbit_sequence({.frames = 5, .range_m = 60'000, .sunlight_m_s2 = 2.5e-8});
  for (Shot& shot : shots) {
    shot.camera = shot.camera.windowed(200, 300, 501, 401);
    Frame frame = comet.photograph(shot);
    frame.readout = {200, 300};
    *frame.geometry.position_m += Eigen::Vector3d(200, -200, 100);
    write_navcam_product(frame, scratch / ("frames/" + frame.name + ".LBL"));
  }
  const auto navigate = [&](std::vector<std::string> words) {
    words.insert(words.begin(), {"navigate", "--body", "comet.yaml", "--out", "an orbit: #1"});
    return test::run_cometnav(words, scratch.folder());
  };

  const test::ProgramRun done = navigate({"frames"});
  ASSERT_EQ(done.status, 0) << done.err;
  const Track found = read_track(scratch / "an orbit: #1/trajectory.csv");
  for (const Shot& shot : shots)
    EXPECT_LT((found.spacecraft->at(shot.time).position_m - shot.position_m).norm(), 60);
  EXPECT_NEAR(found.last - shots.back().time, 86'400, 1);

  ASSERT_EQ(test::run_cometnav({"od", "an orbit: #1/run.yaml", "--out", "again"}, scratch.folder())
                .status,
            0);
  EXPECT_EQ(scratch.read("again/trajectory.csv"), scratch.read("an orbit: #1/trajectory.csv"));

  // The example calls the library, and writes no file.
  const std::string example = fmt::format("cd '{}' && '{}' comet.yaml frames > example.csv",
                                          scratch.folder().string(), COMETNAV_ORBIT_EXAMPLE);
  ASSERT_EQ(std::system(example.c_str()), 0);
  const Table of_library = Table::read(scratch / "example.csv");
  const Table of_command = Table::read(scratch / "again/trajectory.csv");
  ASSERT_EQ(of_library.rows(), of_command.rows());
  for (std::size_t row = 0; row < of_library.rows(); ++row) {
    EXPECT_EQ(of_library.vector(row, "", "_m"), of_command.vector(row, "", "_m"));
    const double sigma_m = of_command.vector(row, "sigma_", "_m").norm();
    EXPECT_NEAR(of_library.number(row, of_library.column("sigma_m")), sigma_m, 1e-5 * sigma_m);
  }

  // Its own run file is replaced; one that was edited is not.
  EXPECT_EQ(navigate({"frames"}).err, done.err);
  const std::string edited = scratch.read("an orbit: #1/run.yaml") + "max_iterations: 40\n";
  scratch.write("an orbit: #1/run.yaml", edited);
  EXPECT_THAT(navigate({"frames"}).err, testing::HasSubstr("run-2.yaml"));
  EXPECT_EQ(scratch.read("an orbit: #1/run.yaml"), edited);
  EXPECT_THAT(scratch.read("an orbit: #1/run-2.yaml"), testing::HasSubstr("solve_for"));

  scratch.write("burns.csv", "name,time_utc\n");
  const test::ProgramRun refused = navigate({"frames", "--manoeuvres", "burns.csv"});
  EXPECT_EQ(refused.status, 2);
  EXPECT_THAT(refused.err, testing::HasSubstr("delta_v_m_s"));

  const test::ProgramRun one =
      navigate({std::filesystem::directory_iterator(scratch / "frames")->path()});
  EXPECT_EQ(one.status, 1);
  EXPECT_EQ(scratch.read("again/trajectory.csv"), scratch.read("an orbit: #1/trajectory.csv"));
}

// Ten frames across a burn of 2 cm/s.
struct NavigateFaults : testing::Test {
  NavigateFaults() {
    comet.write_body(scratch.folder());
    std::filesystem::create_directory(scratch / "frames");
    for (Shot& shot : shots) {
      shot.camera = shot.camera.windowed(160, 160, 701, 701);
      Frame frame = comet.photograph(shot);
      frame.readout = {160, 160};
      write_navcam_product(frame, scratch / ("frames/" + frame.name + ".LBL"));
    }
    scratch.write("burn.csv", "name,time_utc,delta_v_m_s\nburn,2014-09-17T05:56:00,0.02\n");
  }

  nlohmann::json run(const std::string& command, std::vector<std::string> words) const {
    words.insert(words.begin(),
                 {command, "frames", "--body", "comet.yaml", "--out", "out", "--json"});
    const test::ProgramRun done = test::run_cometnav(words, scratch.folder());
    EXPECT_EQ(done.status, 0) << done.err;
    return nlohmann::json::parse(done.out);
  }

  // The largest error of an axis at a frame, in its stated sigmas, and in metres.
  std::pair<double, double> largest_errors(const std::string& file = "out/trajectory.csv") const {
    const Table table = Table::read(scratch / file);
    std::pair<double, double> largest;
    std::size_t compared = 0;
    for (std::size_t row = 0; row < table.rows(); ++row) {
      for (const Shot& shot : shots) {
        if (std::abs(table.epoch(row, table.column("time_utc"), TimeScale::utc) - shot.time) > 1e-4)
          continue;
        const Eigen::Vector3d error_m = (table.vector(row, "", "_m") - shot.position_m).cwiseAbs();
        largest.first = std::max(
            largest.first, error_m.cwiseQuotient(table.vector(row, "sigma_", "_m")).maxCoeff());
        largest.second = std::max(largest.second, error_m.maxCoeff());
        ++compared;
      }
    }
    EXPECT_EQ(compared, shots.size());
    return largest;
  }

  void change_body(const std::string& old, const std::string& fresh) const {
    scratch.write("comet.yaml", test::replaced(scratch.read("comet.yaml"), old, fresh));
  }

  test::Scratch scratch;
  GeneratedComet comet{{.model_faces = 30'000}};
  std::vector<Shot> shots = orbit_sequence({.frames = 10,
                                            .range_m = 30'000,
                                            .interval_s = 12 * 3600,
                                            .sunlight_m_s2 = 2.5e-8,
                                            .burn_after_s = 54 * 3600,
                                            .burn_m_s = 0.02});
};

TEST_F(NavigateFaults, ARightModelIsNotBlamedAndAWrongOneIsMended) {
  const auto faults_of = [](const nlohmann::json& summary) {
    std::string text;
    for (const std::string warning : summary.value("warnings", nlohmann::json::array())) {
      if (warning.find("the window is") == std::string::npos) text += warning + "\n";
    }
    return text;
  };
  EXPECT_EQ(faults_of(run("navigate", {"--manoeuvres", "burn.csv"})), "");
  EXPECT_LT(largest_errors().first, 3);
  EXPECT_LT(largest_errors("out/landmarks/frames.csv").first, 3);

  change_body("pole_dec_deg: 64", "pole_dec_deg: 67");
  const std::string faults = faults_of(run("navigate", {}));
  EXPECT_THAT(faults, testing::HasSubstr("which is set aside"));
  EXPECT_THAT(faults, testing::ContainsRegex("show that the pole is off by [(][^,]*, -(2[.]9|3)"));
  EXPECT_THAT(faults,
              testing::ContainsRegex("show that a manoeuvre of 0.0(19|2).* 2014-09-17T0[56]"));
  EXPECT_LT(largest_errors().first, 3);
  EXPECT_LT(largest_errors().second, 60);
}

// The focal length is 1 % too long, which the camera file allows for.
TEST_F(NavigateFaults, AKnownMassGivesTheScale) {
  scratch.write(
      "camera.yaml",
      "camera_version: 1\nbase: navcam\nfocal_length_px: 11851.5\nfocal_length_sigma_px: 80\n");
  change_body("gm_m3_s2", "gm_sigma_m3_s2: 0.1\ngm_m3_s2");
  const nlohmann::json summary =
      run("navigate", {"--manoeuvres", "burn.csv", "--camera", "camera.yaml"});
  const nlohmann::json& scale = summary["parameters"].at("optical_scale");
  EXPECT_LT(scale["sigma"].get<double>(), 0.006);
  EXPECT_NEAR(scale["value"].get<double>(), 0.99, 2 * scale["sigma"].get<double>());
  EXPECT_LT(largest_errors().first, 3);
  EXPECT_THAT(scratch.read("out/run.yaml"), testing::HasSubstr("spacecraft: rosetta"));
}

TEST_F(NavigateFaults, FitCameraFindsTheDistortionThatACameraFileLeavesOut) {
  scratch.write("camera.yaml", "camera_version: 1\nbase: navcam\ndistortion: {radial: [-3]}\n");
  std::vector<std::string> words{"fit",      "camera",      "frames", "--body", "comet.yaml",
                                 "--camera", "camera.yaml", "--out",  "out",    "--json"};
  const test::ProgramRun done = test::run_cometnav(words, scratch.folder());
  ASSERT_EQ(done.status, 0) << done.err;
  const nlohmann::json summary = nlohmann::json::parse(done.out);
  EXPECT_LT(summary["radial_sigma"].get<double>(), 1.5);
  const CameraModel fitted = read_camera_file(scratch / "out/camera.yaml");
  EXPECT_NEAR(fitted.camera.distortion.x[3][0], 2.6, 2 * summary["radial_sigma"].get<double>());
  EXPECT_EQ(fitted.instrument(), "navcam");
}

}  // namespace
}  // namespace cometnav
