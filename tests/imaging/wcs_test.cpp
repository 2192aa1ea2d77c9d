#include <Eigen/LU>

#include "imaging/samples.hpp"

namespace cometnav::test {
namespace {

using Cards = std::vector<std::string>;

/// Later cards replace earlier ones.
Frame frame_with_wcs(const Cards& matrix, const Cards& more = {}) {
  Cards cards{"CTYPE1='RA---TAN'", "CTYPE2='DEC--TAN'", "CRVAL1=200",
              "CRVAL2=-40",        "CRPIX1=30.5",       "CRPIX2=20"};
  cards.insert(cards.end(), matrix.begin(), matrix.end());
  cards.insert(cards.end(), more.begin(), more.end());
  const Scratch scratch;
  return read_frame(scratch.write("a.fits", fits_image(100, 80, cards)));
}

const Cards skewed_cd{"CD1_1=-0.02", "CD1_2=0.01", "CD2_1=0.012", "CD2_2=0.021"};

/// The angles are what astropy 5.2 gives for the pixel (90, 70), counted from zero.
void expect_sky(const Frame& frame, double ra_deg, double dec_deg, bool mirrored) {
  EXPECT_LT((pixel_of(frame, sky_direction(ra_deg, dec_deg)) - Eigen::Vector2d(90, 70)).norm(),
            1e-5)
      << ra_deg;
  EXPECT_NEAR(present(frame.geometry.camera_from_j2000).determinant(), 1, 1e-12);
  const Camera camera = present(frame.camera);
  EXPECT_EQ(camera.mirrored(), mirrored);
  EXPECT_GT(camera.pixel_from_plane(0, 0), 0);
  EXPECT_NEAR(camera.pixel_from_plane(1, 0), 0, 1e-9);
}

TEST(Wcs, AgreesWithAstropyInEverySpelling) {
  expect_sky(frame_with_wcs(skewed_cd), 199.1097181282, -38.2002272750, true);
  expect_sky(frame_with_wcs(skewed_cd, {"CD1_2=-0.01", "CD2_2=-0.021"}), 197.7444632523,
             -40.3230857811, false);
  expect_sky(frame_with_wcs({"CDELT1=-0.02", "CDELT2=0.03", "CROTA2=25"}), 197.7543157844,
             -39.1032378984, true);
  expect_sky(frame_with_wcs({"CDELT1=0.02", "CDELT2=0.03", "PC1_2=0.3", "PC2_1=-0.2"}),
             201.9449957288, -38.8170337126, false);
  expect_sky(frame_with_wcs(skewed_cd, {"LONPOLE=150"}), 198.0705576740, -38.7780645984, true);
  expect_sky(frame_with_wcs(skewed_cd,
                            {"CTYPE1='DEC--TAN'", "CTYPE2='RA---TAN'", "CRVAL1=-40", "CRVAL2=200"}),
             202.3687637063, -40.6757523190, false);
  expect_sky(
      frame_with_wcs(skewed_cd, {"CTYPE1='RA---TAN-SIP'", "CTYPE2='DEC--TAN-SIP'", "A_ORDER=3",
                                 "B_ORDER=3", "A_2_0=2E-4", "A_1_2=3E-6", "B_1_1=-3E-4"}),
      199.0672573090, -38.2048829927, true);
}

TEST(Wcs, IsLeftOutWithAWarningWhereItWouldBeMisread) {
  for (const std::string card : {"CTYPE1='RA---SIN'", "EQUINOX=1950", "RADESYS='FK4'", "PV2_1=1",
                                 "CUNIT1='arcsec'", "CRVAL2=91", "CRPIX1='x'"}) {
    const Frame frame = frame_with_wcs(skewed_cd, {card});
    EXPECT_FALSE(frame.camera || frame.geometry.camera_from_j2000) << card;
    EXPECT_THAT(frame.warnings, ElementsAre(HasSubstr(card.substr(0, card.find('=')))));
  }
  EXPECT_THAT(frame_with_wcs({"CD1_1=0.1"}).warnings, ElementsAre(HasSubstr("singular")));
}

}  // namespace
}  // namespace cometnav::test
