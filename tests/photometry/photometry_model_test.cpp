#include <random>

#include <gmock/gmock.h>

#include "cometnav/photometry/photometry_model.hpp"

#include "support/scratch.hpp"

namespace cometnav {
namespace {

TEST(PhotometryFile, ReadsBackWhatItWrote) {
  const test::Scratch scratch;
  for (const ReflectanceLaw law : reflectance_laws) {
    const Reflectance written{law, 12.5, 0.7, 0.9, {0.1, -0.3, 1.5, 0.08, 0.4}, 0.2};
    write_photometry(scratch / "p.yaml", {written, ExposureParameters{20, 0.6, 0.8, 1.1}});
    const PhotometryModel read = read_photometry(scratch / "p.yaml");
    EXPECT_NEAR(DiscFunction(read.reflectance.value(), 1)(0.4, 0.7),
                DiscFunction(written, 1)(0.4, 0.7), 1e-6);
    EXPECT_EQ(read.reflectance.value().k0, 12.5);
    EXPECT_EQ(read.reflectance.value().scatter, 0.2);
    EXPECT_EQ(read.peak_radiance(1), (ExposureParameters{20, 0.6, 0.8, 1.1}.peak_radiance(1)));
  }
}

TEST(PhotometryFile, NamesWhatIsWrong) {
  const test::Scratch scratch;
  const auto error = [&](const std::string& text) {
    return test::error_of([&] { read_photometry(scratch.write("p.yaml", text)); });
  };
  using testing::HasSubstr;
  EXPECT_THAT(error("photometry_version: 2\n"), HasSubstr("reads version 1"));
  EXPECT_THAT(error("photometry_version: 1\nreflectance: {law: phong, k0: 1}"), HasSubstr("phong"));
  EXPECT_THAT(error("photometry_version: 1\nexposure: {k0: -1, beta0_rad: 1}"), HasSubstr("k0"));
}

// The paper fitted the frames behind this table, and found 0.76024 and 31.291.
TEST(ExposureFit, FindsThePapersParametersInItsTable) {
  std::vector<FlownExposure> flown;
  for (int phase_deg = 11; phase_deg < 120; phase_deg += 2) {
    const double exposure_s = 2650 / (1043 * empirical_peak_radiance(radians(phase_deg)).value());
    flown.push_back({radians(phase_deg), 3 * astronomical_unit_m, 9 * exposure_s, 3000});
  }
  const ExposureFit fit = fit_exposure(flown, {}, {.k0 = 300, .beta0_rad = 3}, false);
  EXPECT_EQ(fit.termination, Termination::converged);
  EXPECT_NEAR(fit.parameters.beta0_rad / 0.76024, 1, 0.15);
  EXPECT_NEAR(fit.parameters.k0 / 31.291, 1, 0.15);
}

TEST(ExposureFit, StatesSigmasThatAMonteCarloBearsOut) {
  const ExposureParameters truth{.k0 = 20, .beta0_rad = 0.6};
  std::mt19937 random(1);
  std::normal_distribution<double> error(0, 0.1);
  double chi2 = 0;
  for (int trial = 0; trial < 200; ++trial) {
    std::vector<FlownExposure> flown;
    for (int phase_deg = 20; phase_deg < 110; phase_deg += 2) {
      const double signal_dn =
          1043 * truth.peak_radiance(radians(phase_deg)) * std::exp(error(random));
      flown.push_back({radians(phase_deg), astronomical_unit_m, 1, 350 + signal_dn});
    }
    const ExposureFit fit = fit_exposure(flown, {}, {}, false);
    chi2 += std::pow((fit.parameters.beta0_rad - truth.beta0_rad) / fit.sigmas.beta0_rad, 2) / 200;
  }
  EXPECT_NEAR(chi2, 1, 0.3);
}

TEST(ExposureFit, NeedsMoreThanOnePhaseAngle) {
  const std::vector<FlownExposure> flown(5, {1, astronomical_unit_m, 0.3, 3000});
  EXPECT_NE(fit_exposure(flown, {}, {}, false).termination, Termination::converged);
}

}  // namespace
}  // namespace cometnav
