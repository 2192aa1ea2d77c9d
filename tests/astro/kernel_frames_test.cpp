#include <erfa.h>
#include <gmock/gmock.h>

#include "cometnav/astro/kernel_files.hpp"
#include "cometnav/astro/units.hpp"

#include "astro/made_spins.hpp"

namespace cometnav::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;

void expect_steady_spin(const BodyRotation& rotation, double t) {
  const BodyRotation::State state = rotation.at(at_tdb(t));
  EXPECT_LT((state.body_from_j2000 - craft_from_j2000(t).matrix()).norm(), 1e-9) << t;
  EXPECT_LT((state.angular_velocity_rad_s - craft_from_j2000(t) * steady_spin_rad_s()).norm(),
            1e-10)
      << t;
}

struct KernelFrames : testing::Test {
  Scratch scratch;
};

TEST_F(KernelFrames, EveryCkTypeFollowsASteadySpinAndKnowsItsGaps) {
  for (const MadeSegment& segment : spins_of_every_type()) {
    for (const std::endian order : {std::endian::little, std::endian::big}) {
      SCOPED_TRACE(testing::Message() << "type " << segment.integers[2]);
      const BodyRotation rotation =
          kernels_from(scratch, {craft_frames, made_daf("DAF/CK  ", {segment}, order)})
              .rotation("craft");
      for (const double t : {0, 500, 1000, 2000, 3000}) expect_steady_spin(rotation, t);
      EXPECT_THAT(error_of([&] { rotation.at(at_tdb(1500)); }),
                  AllOf(HasSubstr("cover CRAFT"), HasSubstr(at_tdb(1000).iso(TimeScale::utc)),
                        HasSubstr(at_tdb(2000).iso(TimeScale::utc))));
      if (segment.integers[2] == 1) {
        EXPECT_THAT(error_of([&] { rotation.at(at_tdb(5)); }), HasSubstr("among 202 spans"));
      } else {
        for (const double t : {3.5, 777.0, 2994.0}) expect_steady_spin(rotation, t);
      }
    }
  }
}

TEST_F(KernelFrames, AGapInALaterCkFallsThroughToAnEarlierOne) {
  const MadeSegment still{ticks_at(0),
                          ticks_at(3000),
                          {-5000, 17, 2, 1},
                          {1, 0, 0, 0, 0, 0, 0, tick_s, ticks_at(0), ticks_at(3000)}};
  const Kernels kernels = kernels_from(
      scratch, {craft_frames, made_daf("DAF/CK  ", {still, spins_of_every_type()[2]})});
  expect_steady_spin(kernels.rotation("CRAFT"), 500);
  EXPECT_TRUE(kernels.to_from("CRAFT", "ECLIPJ2000", at_tdb(1500)).isIdentity(1e-15));
}

TEST_F(KernelFrames, FixedFramesNeedNoCkAndWhatIsMissingIsNamed) {
  const Kernels kernels = kernels_from(scratch, {craft_frames});
  for (const char* frame : {"EYE", "EAR", "NOSE"}) {
    EXPECT_TRUE(
        (kernels.to_from("CRAFT", frame, Epoch()).col(0)).isApprox(Eigen::Vector3d::UnitY()))
        << frame;
  }
  const auto why = [&](const char* frame) {
    return error_of([&] { kernels.to_from(frame, "J2000", Epoch()); });
  };
  EXPECT_THAT(why("EYE"), HasSubstr("no CK for CRAFT"));
  EXPECT_THAT(why("SUNWARD"), HasSubstr("no frame kernel gives FRAME_-5004_DEF_STYLE"));
  EXPECT_THAT(why("IAU_MARS"), HasSubstr("BODY499_POLE_RA"));
  EXPECT_THAT(why("ITRF93"), HasSubstr("binary PCK"));
  EXPECT_THAT(why("CRAFTS"), HasSubstr("did you mean CRAFT?"));
  MadeSegment fourth = spins_of_every_type()[0];
  fourth.integers[2] = 4;
  EXPECT_THAT(error_of([&] {
                kernels_from(scratch, {craft_frames, made_daf("DAF/CK  ", {fourth})})
                    .rotation("EYE")
                    .at(at_tdb(0));
              }),
              HasSubstr("CK type 4"));
}

TEST_F(KernelFrames, InertialFramesAgreeWithErfa) {
  double precession[3][3];
  eraPmat76(2433282.42345905, 0, precession);
  const Eigen::Matrix<double, 3, 3, Eigen::RowMajor> expected(&precession[0][0]);
  EXPECT_LT((Kernels().to_from("B1950", "J2000", Epoch()) - expected).norm(), 1e-12);
  EXPECT_NEAR(Kernels().to_from("ECLIPJ2000", "J2000", Epoch())(1, 2),
              std::sin(eraObl80(2451545, 0)), 1e-15);
  EXPECT_NEAR(degrees(std::asin(Kernels().to_from("GALACTIC", "J2000", Epoch())(2, 2))), 27.12825,
              1e-4);
}

TEST_F(KernelFrames, ATextPckGivesIauElementsAndTheRateOfItsPeriodicTerms) {
  const std::string elements =
      "\\begindata\nBODY401_POLE_RA = (69.54 1 0)\nBODY401_POLE_DEC = (64.11 -2)\nBODY401_PM = "
      "(114.69 696.5 0)\n";
  const double century_s = 36'525 * day_s;
  const BodyRotation::State expected =
      BodyRotation::from_elements({radians(69.54), radians(64.11), radians(114.69),
                                   radians(696.5) / day_s, radians(1) / century_s,
                                   radians(-2) / century_s})
          .at(at_tdb(0));
  const BodyRotation::State plain =
      kernels_from(scratch, {elements}).rotation("IAU_PHOBOS").at(at_tdb(0));
  EXPECT_LT((plain.body_from_j2000 - expected.body_from_j2000).norm(), 1e-8);
  EXPECT_LT((plain.angular_velocity_rad_s - expected.angular_velocity_rad_s).norm(), 1e-15);

  const BodyRotation nodding =
      kernels_from(scratch,
                   {elements +
                    "BODY4_NUT_PREC_ANGLES = (10 3e7)\n"
                    "BODY401_NUT_PREC_RA = 2\nBODY401_NUT_PREC_DEC = 3\nBODY401_NUT_PREC_PM = 4\n"})
          .rotation("IAU_PHOBOS");
  EXPECT_NEAR(
      degrees(std::asin(nodding.body_from_j2000(at_tdb(0))(2, 2))),
      64.11 - 2 * start_et / century_s + 3 * std::cos(radians(10 + 3e7 * start_et / century_s)),
      1e-9);
  const Eigen::AngleAxisd step(nodding.body_from_j2000(at_tdb(-5)) *
                               nodding.body_from_j2000(at_tdb(5)).transpose());
  EXPECT_LT((step.angle() / 10 * step.axis() - nodding.at(at_tdb(0)).angular_velocity_rad_s).norm(),
            1e-10);
}

TEST_F(KernelFrames, AStationTurnsWithABinaryPckThenWithTheGivenRotation) {
  const std::string station =
      made_daf("DAF/SPK ", {resting(399'026, 399, {6000, 0, 0}, 0, 9000, 13'000)});
  const Kernels alone = kernels_from(scratch, {station});
  EXPECT_EQ(alone.trajectory("DSS-26", "EARTH", "ITRF93").at(at_tdb(5)).position_m.x(), 6e6);
  EXPECT_EQ(alone.trajectory("DSS-26", "EARTH", "EARTH_FIXED").at(at_tdb(5)).position_m.x(), 6e6);

  // The third angle goes from 0 to 0.1 in 1000 s.
  const MadeSegment angles{start_et,
                           start_et + 1000,
                           {3000, 1, 2},
                           {start_et + 500, 500, 0, 0, 0, 0, 0.05, 0.05, start_et, 1000, 8, 1}};
  const Kernels turning =
      kernels_from(scratch, {station, made_daf("DAF/PCK ", {angles}, std::endian::big)});
  const Trajectory path =
      turning.with_earth_rotation(BodyRotation::from_elements({radians(-90), radians(90)}))
          .trajectory("DSS-26", "EARTH");
  const Trajectory::State state = path.at(at_tdb(300));
  EXPECT_LT((state.position_m - 6e6 * Eigen::Vector3d(std::cos(0.03), std::sin(0.03), 0)).norm(),
            1e-6);
  EXPECT_LT((state.velocity_m_s - 600 * Eigen::Vector3d(-std::sin(0.03), std::cos(0.03), 0)).norm(),
            1e-9);
  EXPECT_NEAR(path.at(at_tdb(5000)).position_m.x(), 6e6, 1e-6);
  EXPECT_THAT(error_of([&] { turning.rotation("ITRF93").at(at_tdb(5000)); }),
              HasSubstr("cover ITRF93"));
}

TEST_F(KernelFrames, ABinaryPckOfType3HoldsThePoleAndTheSpinInDegrees) {
  const Doubles records = generic_segment({{start_et + 100, 100, 10, 20, 30, 0, 0, 0.004},
                                           {start_et + 600, 400, 70, 64, 115, 0.001, 0, 0.008}});
  const auto rotation_of = [&](const Doubles& data) {
    const MadeSegment segment{start_et, start_et + 1000, {3000, 1, 3}, data};
    return kernels_from(scratch, {made_daf("DAF/PCK ", {segment})}).rotation("ITRF93");
  };
  const BodyRotation::State state = rotation_of(records).at(at_tdb(201));
  EXPECT_TRUE(state.body_from_j2000.isApprox(
      BodyRotation::from_elements({radians(70), radians(64), radians(115)})
          .body_from_j2000(Epoch())));
  EXPECT_TRUE(state.angular_velocity_rad_s.isApprox(radians(0.001) * Eigen::Vector3d(1, 0, 8)));
  EXPECT_NEAR(rotation_of(records).body_from_j2000(at_tdb(199))(2, 2), std::sin(radians(20)),
              1e-15);
  for (const std::size_t place : {1, 2, 3, 6, 7, 12}) {
    Doubles damaged = records;
    damaged[damaged.size() - place] = 39;
    EXPECT_THAT(error_of([&] { rotation_of(damaged).at(at_tdb(201)); }), HasSubstr("damaged"))
        << place;
  }
}

TEST_F(KernelFrames, AWrittenCkServesAsABodysRotation) {
  CkFrame frame{"Rock_fixed", -1234, 1000012, {{}}};
  for (int t = 0; t <= 6000; t += 30) {
    frame.segments[0].push_back(
        {at_tdb(t), {craft_from_j2000(t).matrix(), craft_from_j2000(t) * steady_spin_rad_s()}});
  }
  write_ck(scratch / "rock.bc", frame);
  const Body body = read_body(scratch.write(
      "rock.yaml", "rotation: {kernels: [rock.bc, rock.tsc, rock.tf], frame: ROCK_FIXED}\n"));
  for (const double t : {0.0, 1234.5, 5999.0}) {
    EXPECT_LT(
        (body.required_rotation().body_from_j2000(at_tdb(t)) - craft_from_j2000(t).matrix()).norm(),
        1e-8);
  }
  EXPECT_TRUE(summarise_kernel(scratch / "rock.bc").groups.at(0).coverage.empty());
  const std::array beside{scratch / "rock.tsc", scratch / "rock.tf"};
  const CoveredSpan padded =
      summarise_kernel(scratch / "rock.bc", beside).groups.at(0).coverage.at(0);
  EXPECT_NEAR(padded.first - at_tdb(0), -1e-3, 1e-5);
  EXPECT_NEAR(padded.last - at_tdb(6000), 1e-3, 1e-5);
  frame.segments[0].erase(frame.segments[0].begin() + 1, frame.segments[0].end() - 1);
  EXPECT_THAT(error_of([&] { write_ck(scratch / "rock.bc", frame); }), HasSubstr("quarter turn"));
}

}  // namespace
}  // namespace cometnav::test
