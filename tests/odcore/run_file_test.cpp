#include <gmock/gmock.h>

#include "cometnav/odcore/orbit_solution.hpp"

#include "support/scratch.hpp"

namespace cometnav::test {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;

class RunFile : public testing::Test {
 protected:
  RunFile() {
    scratch.write(
        "body.yaml",
        "gm_m3_s2: 600\nharmonics: {reference_radius_m: 2000, coefficients: {C20: -0.1}}\n"
        "rotation: {pole_ra_deg: 0, pole_dec_deg: 60, w_deg: 0, wdot_deg_per_day: 700}\n");
    scratch.write("track.csv",
                  "time_utc,x_km,y_km,z_km\n2014-10-01T00:00,10,0,0\n2014-10-01T03:00,9,3,0\n");
  }

  OrbitRun read(const std::string& more,
                const std::string& entry = "{type: position, file: track.csv, sigma_m: 2}") {
    return read_orbit_run(
        scratch.write("run.yaml", "body: body.yaml\nmeasurements:\n  - " + entry + "\n" + more));
  }

  std::string refusal(const std::string& more) {
    return error_of([&] { read(more); });
  }

  Scratch scratch;
};

TEST_F(RunFile, RefusesPositionsInsideTheBody) {
  scratch.write("km.csv",
                "time_utc,x_m,y_m,z_m\n2014-10-01T00:00,10,0,0\n2014-10-01T03:00,9,3,0\n");
  EXPECT_THAT(error_of([&] { read("", "{type: position, file: km.csv, sigma_m: 2}"); }),
              AllOf(HasSubstr("km.csv at 2014-10-01T00:00:00 UTC is 10 m"), HasSubstr("inside")));
  const std::string start = "initial_state: {time_utc: 2014-10-01T00:00, position_m: ";
  EXPECT_THAT(refusal(start + "[10, 0, 0], velocity_m_s: [0, 0.2, 0]}"),
              AllOf(HasSubstr("initial_state"), HasSubstr("inside")));
  EXPECT_THAT(error_of([&] { determine_orbit(read("first_guess: {table: km.csv}")); }),
              AllOf(HasSubstr("first_guess"), HasSubstr("inside")));
  OrbitRun by_hand = read("");
  for (PositionObservation& seen : by_hand.measurements[0].positions) seen.position_m /= 1000;
  EXPECT_THAT(error_of([&] { determine_orbit(by_hand); }), HasSubstr("inside"));
}

TEST_F(RunFile, TheShapeTellsWhatTheMassCannotAndAPredictionIntoItIsNamed) {
  scratch.write("body.yaml", scratch.read("body.yaml") + "shape: {file: ball.obj, unit: m}\n");
  const ShapeServices ball{.heights_m = [](const Body&, std::span<const Eigen::Vector3d> points_m) {
    std::vector<double> heights_m;
    for (const Eigen::Vector3d& point_m : points_m) heights_m.push_back(point_m.norm() - 2000);
    return heights_m;
  }};
  const auto dropped_from = [&](const std::string& x_m) {
    read(
        "gravity: {model: point}\noutput: {predict_h: 15, step_h: 0.1}\ninitial_state: {time_utc: "
        "2014-10-01T00:00, velocity_m_s: [0, 0.1, 0], position_m: [" +
        x_m + ", 0, 0]}");
    return read_orbit_run(scratch / "run.yaml", ball);
  };
  EXPECT_THAT(error_of([&] { dropped_from("1500"); }), HasSubstr("1500 m from the centre, inside"));
  EXPECT_EQ(error_of([&] { dropped_from("1990"); }), "no error");
  EXPECT_THAT(determine_orbit(dropped_from("10000")).warnings,
              testing::Contains(HasSubstr("the trajectory at 2014-10-01T1")));
}

TEST_F(RunFile, OffLoadingsHaveUnitsAndALimit) {
  std::string table = "time_utc,sigma (mm/s)\n";
  for (int k = 0; k < 10'000; ++k) table += "2014-10-01T01:00,2\n";
  scratch.write("wheels.csv", table);
  EXPECT_DOUBLE_EQ(read("off_loadings: wheels.csv").off_loadings.at(9999).sigma_m_s, 2e-3);
  EXPECT_THAT(error_of([&] {
                determine_orbit(read("off_loadings: wheels.csv\nsolve_for: {off_loadings: {}}"));
              }),
              HasSubstr("shorter arcs"));
  scratch.write("wheels.csv", table + "2014-10-01T02:00,2\n");
  EXPECT_THAT(refusal("off_loadings: wheels.csv"), HasSubstr("more than 10000 off-loadings"));
}

TEST_F(RunFile, WarnsIfTheScaleOfAShapeIsTakenAsExact) {
  scratch.write("body.yaml", scratch.read("body.yaml") + "shape: {file: comet.obj, unit: m}\n");
  scratch.write("landmarks.csv", "id,x_m,y_m,z_m\n1,0,0,1000\n");
  scratch.write("pointing.csv",
                "frame,time_utc,qw,qx,qy,qz,pixel_rad\na,2014-10-01,1,0,0,0,1e-4\n");
  scratch.write("seen.csv", "frame,landmark,x_over_z,y_over_z\na,1,0,0\n");
  const std::string entry = "{type: landmarks, file: seen.csv, sigma_px: 1}";
  const auto warned = testing::Contains(HasSubstr("optical_scale"));
  EXPECT_THAT(read("solve_for: {}", entry).warnings, warned);
  EXPECT_THAT(read("solve_for: {}\nconsider: {optical_scale: {sigma: 0.001}}", entry).warnings,
              testing::Not(warned));
}

TEST_F(RunFile, GivesABreakItsOwnMatchingOrMakesItAGap) {
  const ArcOptions arcs =
      read(
          "arcs: {matching: {position_m: 2}, breaks: [{time_utc: 2014-10-01, gap: true}, "
          "{time_utc: 2014-10-02, matching: {velocity_m_s: 1e-4}}]}")
          .arcs;
  EXPECT_EQ(arcs.position_sigma_m, 2);
  EXPECT_TRUE(arcs.breaks.at(0).is_gap);
  EXPECT_EQ(arcs.breaks.at(1).matching.velocity_m_s, 1e-4);
  EXPECT_FALSE(arcs.breaks.at(1).matching.position_m);
  EXPECT_THAT(refusal("arcs: {breaks: [{time_utc: 2014-10-01, gap: true, matching: none}]}"),
              HasSubstr("a gap is not matched"));
}

TEST_F(RunFile, JoinsTablesOfManoeuvresAndSingleOnes) {
  scratch.write("burns.csv",
                "name,time_utc,delta_v_m_s,sigma_m_s,duration_s\n"
                "a,2014-10-01T01:00,0.5,0.001,390\nb,2014-10-01T02:00,0.2,,\n");
  const std::vector<Manoeuvre> burns = read(
                                           "manoeuvres: [burns.csv, {name: c, time_utc: "
                                           "2014-10-01T02:30, delta_v_m_s: 1, delay_sigma_s: 60}]")
                                           .manoeuvres;
  ASSERT_EQ(burns.size(), 3);
  EXPECT_EQ(burns[0].sigma_m_s, 0.001);
  EXPECT_EQ(burns[0].duration_s, 390);
  EXPECT_FALSE(burns[1].sigma_m_s);
  EXPECT_EQ(burns[2].delay_sigma_s, 60);
  scratch.write("minutes.csv",
                "name,time_utc,delta_v_m_s,duration_min,length_s\na,2014-10-01T01:00,0.5,6,1\n");
  EXPECT_EQ(read("manoeuvres: minutes.csv").manoeuvres.at(0).duration_s, 360);
  EXPECT_THAT(read("manoeuvres: minutes.csv").warnings,
              testing::Contains(HasSubstr("no use is made of length_s;")));
  EXPECT_THAT(refusal("manoeuvres: [burns.csv, burns.csv]"), HasSubstr("a second manoeuvre"));
  EXPECT_THAT(
      refusal("manoeuvres: [{name: c, time_utc: 2014-10-01, delta_v_m_s: 1, duration_s: -1}]"),
      HasSubstr("duration_s"));
}

TEST_F(RunFile, SolvesForTheStateWithAnythingElseAndOtherwiseForNothing) {
  EXPECT_EQ(read("").unknowns.position.role, Role::fixed);
  for (const char* empty : {"solve_for: {}", "solve_for:"})
    EXPECT_EQ(read(empty).unknowns.velocity.role, Role::solved);
  EXPECT_EQ(read("").measurements[0].positions[1].position_m, Eigen::Vector3d(9000, 3000, 0));
}

TEST_F(RunFile, TurnsEachUnitIntoSi) {
  const OrbitRun run = read(R"(
solve_for:
  harmonics: {degree: 3, reference_radius_m: 1000}
  drag_scale: {bias_sigma: 1, sigma: 0.5, batch_h: 12, correlation_h: 72, process: walk}
  attitude: {sigma_deg: [180, 180, 0]}
consider:
  outgassing_delay: {apriori_days: 2, sigma_days: 1}
)");
  EXPECT_DOUBLE_EQ(run.dynamics.harmonics.terms[0].c, -0.4);
  const Estimate& drag = run.unknowns.drag_scale;
  EXPECT_THAT(drag.sigma, ElementsAre(1));
  EXPECT_THAT(drag.batches->sigma, ElementsAre(0.5));
  EXPECT_EQ(drag.batches->length_s, 43'200);
  EXPECT_EQ(drag.batches->process.correlation_s, 259'200);
  EXPECT_EQ(drag.batches->process.kind, Process::Kind::walk);
  EXPECT_THAT(run.unknowns.attitude.sigma, ElementsAre(std::numbers::pi, std::numbers::pi, 0));
  EXPECT_EQ(run.unknowns.outgassing_delay.role, Role::considered);
  EXPECT_THAT(run.unknowns.outgassing_delay.apriori, ElementsAre(172'800));
}

TEST_F(RunFile, ReadsManoeuvresWithAndWithoutADirection) {
  scratch.write("burns.csv",
                "name,time_utc,delta_v_m_s,direction_x,direction_y,direction_z\n"
                "a,2014-10-01T01:00,0.01,0,2,0\nb,2014-10-01T02:00,0.02,,,\n");
  const OrbitRun run = read("manoeuvres: burns.csv");
  EXPECT_EQ(run.manoeuvres[0].direction, Eigen::Vector3d::UnitY());
  EXPECT_FALSE(run.manoeuvres[1].direction);
}

TEST_F(RunFile, JoinsObservationsWithTheirPointingAndLandmarks) {
  scratch.write("landmarks.csv", "id,x_m,y_m,z_m\n7,1,2,3\n");
  scratch.write(
      "pointing.csv",
      "frame,time_utc,qw,qx,qy,qz,pixel_rad\nf,2014-10-01T00:00,0.70711,0,0,0.70711,1e-4\n");
  scratch.write("seen.csv", "frame,landmark,x_over_z,y_over_z\nf,7,0.01,0.02\n");
  const std::string entry = "{type: landmarks, file: seen.csv, sigma_px: 2}";
  const ImageObservation image = read("", entry).measurements[0].images.at(0);
  EXPECT_TRUE(
      (image.camera_from_j2000 * Eigen::Vector3d::UnitX()).isApprox(Eigen::Vector3d::UnitY()));
  EXPECT_DOUBLE_EQ(image.landmarks.at(0).plane_covariance(1, 1), 4e-8);

  scratch.write("seen.csv", "frame,landmark,x_over_z,y_over_z\ng,7,0.01,0.02\n");
  EXPECT_THAT(error_of([&] { read("", entry); }),
              AllOf(HasSubstr("seen.csv: line 2"), HasSubstr("pointing.csv")));
}

TEST_F(RunFile, NamesTheLineAndTheCauseOfAFault) {
  EXPECT_THAT(refusal("solve_for: {srp_scal: {}}"),
              AllOf(HasSubstr("run.yaml: line 4"), HasSubstr("srp_scale")));
  EXPECT_THAT(refusal("solve_for: {spin: {sigma: 1}}"), HasSubstr("sigma_rad_s"));
  EXPECT_THAT(refusal("solve_for: {spin: {sigma_rad_s: [1, 2]}}"), HasSubstr("one or 3"));
  EXPECT_THAT(refusal("solve_for: {gm: {sigma: -1}}"), HasSubstr("zero or more"));
  EXPECT_THAT(refusal("solve_for: {gm: {correlation_h: 3}}"), HasSubstr("batch_h"));
  EXPECT_THAT(refusal("consider: {gm: {}}"), HasSubstr("needs a sigma"));
  EXPECT_THAT(refusal("solve_for: {gm: {}}\nconsider: {gm: {sigma: 1}}"), HasSubstr("both"));
  EXPECT_THAT(refusal("version: 2"), HasSubstr("version 1"));
  EXPECT_THAT(refusal("apriori: {parameters: [{name: gm, value: 1}, {name: C20, value: 0}], "
                      "covariance: [[1, 0.5], [0.2, 1]]}"),
              HasSubstr("symmetric"));
}

}  // namespace
}  // namespace cometnav::test
