#include <fmt/format.h>
#include <gmock/gmock.h>

#include "cometnav/astro/table.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/datasets/star_field.hpp"
#include "cometnav/imaging/pointing.hpp"
#include "cometnav/internal/navcam_product.hpp"
#include "cometnav/internal/rotation.hpp"

#include "cli/run_cometnav.hpp"
#include "support/scratch.hpp"

namespace cometnav::test {
namespace {

/// Two NAVCAM products at right ascension 0 whose labels are 0.02 degrees off, and their stars.
void write_star_scene(const Scratch& scratch) {
  const std::vector<Star> stars = generate_stars({.faintest_magnitude = 10});
  std::string table = "id,ra_deg,dec_deg,pmra_cosdec_mas_yr,pmdec_mas_yr,parallax_mas,mag\n";
  for (const Star& star : stars) {
    table += fmt::format("{},{},{},{},{},{},{}\n", star.id, degrees(star.ra_rad),
                         degrees(star.dec_rad), star.pm_ra_cos_dec_mas_yr, star.pm_dec_mas_yr,
                         star.parallax_mas, star.magnitude);
  }
  scratch.write("stars.csv", table);
  for (const int k : {0, 1}) {
    const SkyShot shot{.seed = 1U + k,
                       .time = Epoch::parse("2014-05-08T00:00:00", TimeScale::utc),
                       .exposure_s = 5,
                       .camera_from_j2000 = camera_from_j2000({0, radians(k), 1.0 + k}),
                       .observer = Trajectory::State{.velocity_m_s = {0, 0, 30'000}},
                       .radial_distortion = -1};
    Frame frame = photograph_sky(stars, shot);
    frame.geometry.camera_from_j2000 =
        internal::rotation_by({radians(-0.02), 0, 0}) * shot.camera_from_j2000;
    write_navcam_product(frame, scratch / fmt::format("f{}.LBL", k));
  }
}

TEST(StarCommands, GoFromACatalogueToAttitudesAndACamera) {
  const Scratch scratch;
  write_star_scene(scratch);
  const auto run = [&](std::vector<std::string> words) {
    words.emplace_back("--json");
    return run_cometnav(words, scratch.folder());
  };
  const ProgramRun indexed = run({"catalog", "stars.csv", "--out", "sky"});
  ASSERT_EQ(indexed.status, 0) << indexed.err;
  EXPECT_EQ(run({"info", "sky/stars.idx"}).json()["stars"],
            Table::read(scratch / "stars.csv").rows());

  const ProgramRun solved =
      run({"stars", "f1.LBL", "missing.LBL", "--catalog", "sky/stars.idx", "--out", "s"});
  ASSERT_EQ(solved.status, 0) << solved.err;
  const nlohmann::json frames = solved.json()["frames"];
  EXPECT_NEAR(frames[0]["dec_deg"].get<double>(), 1 - degrees(30'000 / speed_of_light_m_s), 0.0002);
  EXPECT_LT(frames[0]["rms_px"].get<double>(), 0.1);
  EXPECT_EQ(frames[1]["status"], "bad_input");
  EXPECT_EQ(frames[0]["stars"], Table::read(scratch / "s/matches.csv").rows());
  EXPECT_THAT(scratch.read("s/f1.wcs"), testing::HasSubstr("RA---TAN-SIP"));
  EXPECT_EQ(run({"info", "f1.LBL", "--geometry", "s/attitudes.csv"}).status, 0);

  const ProgramRun fitted =
      run({"fit", "camera", "f0.LBL", "f1.LBL", "--catalog", "stars.csv", "--out", "c"});
  ASSERT_EQ(fitted.status, 0) << fitted.err;
  EXPECT_NEAR(fitted.json()["alignment_deg"][0].get<double>(), 0.02, 0.0003);
  const ProgramRun again =
      run({"stars", "f0.LBL", "--catalog", "stars.csv", "--camera", "c/camera.yaml", "--out", "s"});
  EXPECT_EQ(again.json()["frames"][0]["camera_terms"], 0);

  scratch.write("other.csv", "ra_deg,dec_deg,mag\n0,0,5\n1,1,6\n0.5,-1,6\n");
  const ProgramRun unsolved = run({"stars", "f0.LBL", "--catalog", "other.csv", "--out", "s"});
  EXPECT_EQ(unsolved.status, 1);
  EXPECT_THAT(unsolved.json()["reason"].get<std::string>(), testing::HasSubstr("no sky"));
  EXPECT_EQ(run({"stars", "f0.LBL"}).status, 2);
}

}  // namespace
}  // namespace cometnav::test
