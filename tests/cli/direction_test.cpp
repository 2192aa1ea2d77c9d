#include <gmock/gmock.h>

#include "cometnav/astro/table.hpp"
#include "cometnav/internal/far_approach.hpp"
#include "cometnav/internal/navcam_product.hpp"
#include "cometnav/internal/rotation.hpp"
#include "cometnav/lander/site_scenario.hpp"

#include "cli/run_cometnav.hpp"
#include "support/scratch.hpp"

namespace cometnav {
namespace {

TEST(DirectionCommand, MeasuresEveryPhaseOfAnApproachWithinItsSigma) {
  const test::Scratch scratch;
  const GeneratedComet comet({.seed = 3, .model_faces = 10'000});
  comet.write_body(scratch.folder());
  const FarApproach approach = generate_far_approach(comet, 3, scratch.folder());
  const test::ProgramRun done = test::run_cometnav(
      {"direction", "FAR_01.LBL", "FAR_08.LBL", "FAR_09.LBL", "FAR_10.LBL", "FAR_11.LBL",
       "FAR_15.LBL", "stars.csv", "--catalog", "stars.csv", "--body", "comet.yaml", "--out", "out"},
      scratch.folder());
  ASSERT_EQ(done.status, 0) << done.err;
  EXPECT_THAT(done.out, testing::HasSubstr("6 of 7 frames"));

  const Table table = Table::read(scratch / "out/directions.csv");
  std::vector<std::string> ways;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const auto text = [&](const char* name) {
      return std::string(table.text(row, table.column(name)));
    };
    const auto number = [&](const char* name) { return table.number(row, table.column(name)); };
    ways.push_back(text("attitude") + " " + text("method"));
    const Eigen::Vector3d& truth =
        approach.astrometric_directions.at(std::stoi(text("frame").substr(4)) - 1);
    const double error_arcsec =
        3600 *
        degrees(
            (internal::direction_at(radians(number("ra_deg")), radians(number("dec_deg"))) - truth)
                .norm());
    EXPECT_LT(error_arcsec, 3.5 * std::max(number("sigma_ra_arcsec"), number("sigma_dec_arcsec")))
        << row;
    if (row == 0) {
      EXPECT_LT(error_arcsec, 2);  // a tenth of a pixel; the aberration is five times that
    }
  }
  EXPECT_THAT(ways, testing::ElementsAre("stars point", "stars point", "star_frames point",
                                         "stars point", "label point", "label shape"));
  // The comet saturates in the two star frames.
  EXPECT_EQ(Table::read(scratch / "out/light_curve.csv").rows(), 4);
}

TEST(ChangesCommand, WritesANewSpotAsACandidateSite) {
  const test::Scratch scratch;
  const GeneratedComet comet({.model_faces = 30'000});
  comet.write_body(scratch.folder());
  Shot shot = orbit_sequence({.frames = 1, .range_m = 60'000}).front();
  shot.camera = shot.camera.windowed(200, 300, 501, 401);
  const auto save = [&](Frame frame, const char* name) {
    frame.readout = {200, 300};
    spoil_geometry(frame, {}, name[0]);
    write_navcam_product(frame, scratch / name);
  };
  save(comet.photograph(shot), "before.LBL");
  shot.time = shot.time + 600;
  Frame after = comet.photograph(shot);

  const View view = comet.true_view(shot);
  const Eigen::Vector3d facing =
      (view.towards_sun + view.pose.position_m.normalized()).normalized();
  const Eigen::Vector3d site_m =
      (1e4 - RayCaster(comet.model()).first_hit(1e4 * facing, -facing).distance_m) * facing;
  const Eigen::Vector2d pixel = view.camera.project(view.pose.to_camera(site_m)).value();
  for (int line = 0; line < after.pixels.height(); ++line) {
    for (int sample = 0; sample < after.pixels.width(); ++sample)
      after.pixels(sample, line) += static_cast<float>(
          1000 * std::exp(-(Eigen::Vector2d(sample, line) - pixel).squaredNorm() / 2));
  }
  save(after, "after.LBL");

  const auto compare = [&](const char* later) {
    return test::run_cometnav(
        {"changes", "before.LBL", later, "--body", "comet.yaml", "--out", "out"}, scratch.folder());
  };
  EXPECT_EQ(compare("before.LBL").status, 1);
  const test::ProgramRun done = compare("after.LBL");
  ASSERT_EQ(done.status, 0) << done.err;
  const std::vector<NamedSite> sites = read_sites(scratch / "out/spots.csv");
  ASSERT_THAT(sites, testing::SizeIs(testing::AnyOf(1, 2)));  // an unchanged pair may give one
  EXPECT_LT((sites[0].position_m - site_m).norm(), 15);
}

}  // namespace
}  // namespace cometnav
