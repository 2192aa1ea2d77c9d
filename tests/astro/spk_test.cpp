#include <thread>

#include <gmock/gmock.h>

#include "cometnav/astro/kernel_files.hpp"

#include "astro/made_orbits.hpp"
#include "support/allocations.hpp"

namespace cometnav::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;

struct Spk : testing::Test {
  Kernels load(const std::vector<MadeSegment>& segments) const {
    return kernels_from(scratch, {made_daf("DAF/SPK ", segments)});
  }
  static double x_km(const Kernels& kernels, const char* target, const char* observer, double t) {
    return kernels.trajectory(target, observer).at(at_tdb(t)).position_m.x() / 1000;
  }
  Scratch scratch;
};

TEST_F(Spk, EveryTypeFollowsItsOrbitInBothByteOrdersAndWithTheOldHeader) {
  for (const MadeSegment& segment : circles_of_every_type()) {
    const Kernels little = load({segment});
    const Kernels big = kernels_from(scratch, {made_daf("DAF/SPK ", {segment}, std::endian::big)});
    const Kernels old = kernels_from(scratch, {made_daf("NAIF/DAF", {segment}, std::endian::big)});
    for (const Kernels& kernels : {little, big, old}) {
      for (const double t : {0.0, 3.25, 47.0, 1000.0, 2013.5, 2999.0, 3000.0, 4991.0, 5000.0}) {
        SCOPED_TRACE(testing::Message() << "type " << segment.integers[3] << " at " << t);
        const Trajectory::State state = kernels.trajectory("-5", "Sun").at(at_tdb(t));
        EXPECT_LT((state.position_m - 1000 * circle_km(t)).norm(), 1e-7);
        EXPECT_LT((state.velocity_m_s - 1000 * circle_km(t, 1)).norm(), 1e-9);
      }
    }
  }
}

// With next to no mass each state goes straight on, so the blend has a closed form.
TEST_F(Spk, TypeFiveBlendsItsNeighboursByACosine) {
  const Doubles data{1, 0, 0, 0, 1, 0, 3, 50, 0, 0, 2, 0, start_et + 100, start_et + 400, 1e-20, 2};
  const Trajectory path =
      load({{start_et, start_et + 500, {-5, 10, 1, 5}, data}}).trajectory("-5", "SUN");
  const Trajectory::State third = path.at(at_tdb(200));  // the first weighs three quarters
  EXPECT_LT((third.position_m / 1000 - Eigen::Vector3d(1.5, 75 - 87.5, 0)).norm(), 1e-6);
  EXPECT_NEAR(third.velocity_m_s.x() / 1000, std::numbers::pi / 300 * std::sqrt(0.75), 1e-9);
  EXPECT_NEAR(path.at(at_tdb(0)).position_m.y(), -100e3, 1e-3);
  EXPECT_NEAR(path.at(at_tdb(500)).position_m.y(), 250e3, 1e-3);
}

TEST_F(Spk, ASegmentMayBeInAnyBuiltInFrame) {
  const Kernels kernels = kernels_from(
      scratch, {made_daf("DAF/SPK ", {resting(-5, 2000433, {1, 0, 0}, 0, 1000, 10085)}),
                "\\begindata\nBODY2000433_POLE_RA = 0\nBODY2000433_POLE_DEC = 90\n"
                "BODY2000433_PM = 0"});
  EXPECT_LT(
      (kernels.trajectory("-5", "EROS").at(at_tdb(1)).position_m - Eigen::Vector3d(0, 1000, 0))
          .norm(),
      1e-9);
  // From CSPICE N0067.
  for (const auto& [id, name] : {std::pair{"10003", "IAU_EARTH_BARYCENTER"},
                                 {"10044", "IAU_TITAN"},
                                 {"10079", "IAU_CHARON"},
                                 {"10098", "IAU_TEMPEL_1"},
                                 {"10107", "IAU_52_EUROPA"},
                                 {"10124", "IAU_MENOETIUS"}}) {
    EXPECT_THAT(error_of([&, id = id] { kernels.to_from(id, "J2000", Epoch()); }),
                HasSubstr(std::string(name) + ": no text PCK"));
  }
  EXPECT_EQ(kernels.find_id("Honda-Mrkos-Pajdusakova"), 1000045);
  EXPECT_EQ(kernels.find_id("Styx"), 905);
}

TEST_F(Spk, OnlyTheFreeEndsOfWhatIsWrittenArePadded) {
  std::vector<SpkSegment> segments(2, {-5, 10});
  for (int k = 0; k < 2; ++k) {
    for (int t = 100 * k; t <= 100 * (k + 1); t += 10) {
      segments[k].states.push_back(
          {at_tdb(t), {(1 + k) * 1000 * circle_km(t), (1 + k) * 1000 * circle_km(t, 1)}});
    }
  }
  write_spk(scratch / "out.bsp", segments);
  const KernelSummary::Group stored = summarise_kernel(scratch / "out.bsp").groups.at(0);
  EXPECT_NEAR(stored.first, start_et - 1e-3, 1e-6);
  EXPECT_NEAR(stored.last, start_et + 200 + 1e-3, 1e-6);
  const Trajectory path = Kernels(std::array{scratch / "out.bsp"}).trajectory("-5", "SUN");
  for (const double t : {0.0, 0.5, 100 - 5e-4, 200.0}) {
    const double metres = t > 100 ? 2000 : 1000;
    EXPECT_LT((path.at(at_tdb(t)).position_m - metres * circle_km(t)).norm(), 1e-5) << t;
    EXPECT_LT((path.at(at_tdb(t)).velocity_m_s - metres * circle_km(t, 1)).norm(), 1e-8) << t;
  }
}

TEST_F(Spk, TheLastSegmentAndTheLastFileThatCoverATimeWin) {
  const Kernels kernels = kernels_from(
      scratch,
      {made_daf("DAF/SPK ", {resting(-5, 10, {1, 0, 0}), resting(-5, 10, {2, 0, 0}, 200, 600)}),
       made_daf("DAF/SPK ", {resting(-5, 10, {3, 0, 0}, 500, 700)})});
  for (const auto& [t, expected] : {std::pair{199.9995, 1}, {300, 2}, {550, 3}, {800, 1}})
    EXPECT_EQ(x_km(kernels, "-5", "SUN", t), expected);
}

TEST_F(Spk, ChainsMeetAtTheNearestCentreAndKeepTheirDigits) {
  const Kernels kernels =
      load({resting(-226, 1000012, {1e-9, 0, 0}), resting(-5, 1000012, {3e-9, 0, 0}),
            resting(1000012, 10, {5e8, 0, 0}, 0, 500), resting(10, 0, {7, 0, 0}),
            resting(399, 3, {1, 0, 0}), resting(3, 0, {100, 0, 0})});
  EXPECT_DOUBLE_EQ(x_km(kernels, "-5", "rosetta", 100), 2e-9);
  EXPECT_DOUBLE_EQ(x_km(kernels, "67P/C-G", "ROSETTA", 900), -1e-9);
  EXPECT_DOUBLE_EQ(x_km(kernels, "EARTH", "67P", 100), 101 - 7 - 5e8);
  EXPECT_THAT(error_of([&] { x_km(kernels, "ROSETTA", "EARTH", 900); }),
              AllOf(HasSubstr("ROSETTA (-226)"), HasSubstr("cover CHURYUMOV-GERASIMENKO (1000012)"),
                    HasSubstr(at_tdb(900).iso(TimeScale::utc)),
                    HasSubstr(at_tdb(500).iso(TimeScale::utc))));
  EXPECT_THAT(error_of([&] { x_km(kernels, "MOON", "EARTH", 1); }), HasSubstr("no SPK for MOON"));
  EXPECT_THAT(error_of([&] { x_km(kernels, "ROSETA", "EARTH", 1); }), HasSubstr("mean ROSETTA"));
}

TEST_F(Spk, PositionsAreSmootherThanEphemerisTimeAsOneDouble) {
  const Trajectory path = load({circles_of_every_type()[2]}).trajectory("-5", "SUN");
  const Epoch time = at_tdb(1234);
  const Trajectory::State here = path.at(time);
  for (const double step_s : {1e-8, 2e-8, 5e-8}) {
    const Eigen::Vector3d moved_m = path.at(time + step_s).position_m - here.position_m;
    EXPECT_LT((moved_m - step_s * here.velocity_m_s).norm(), 2e-11);
  }
}

TEST_F(Spk, EndsSurviveATripThroughUtcButNoMore) {
  const Kernels kernels =
      load({resting(-5, 10, {1, 0, 0}), resting(-5, 10, {1, 0, 0}, 2000, 3000)});
  const Trajectory path = kernels.trajectory("-5", "SUN");
  ASSERT_EQ(kernels.coverage("-5").size(), 2);
  for (const auto& [first, last] : kernels.coverage("-5")) {
    for (const Epoch& end : {first, last})
      EXPECT_EQ(path.at(Epoch::parse(end.iso(TimeScale::utc), TimeScale::utc)).position_m.x(),
                1000);
    EXPECT_THAT(error_of([&, end = last] { path.at(end + 0.01); }), HasSubstr("the kernels cover"));
  }
}

TEST_F(Spk, AnUnsupportedTypeAndACircleOfCentresNameThemselves) {
  MadeSegment two_line = resting(-5, 10, {1, 0, 0});
  two_line.integers[3] = 10;
  EXPECT_THAT(error_of([&] { x_km(load({two_line}), "-5", "SUN", 1); }), HasSubstr("SPK type 10"));
  const Kernels circle = load({resting(-5, -6, {1, 0, 0}), resting(-6, -5, {1, 0, 0})});
  EXPECT_THAT(error_of([&] { x_km(circle, "-5", "SUN", 1); }), HasSubstr("circle"));
}

TEST_F(Spk, AFileCutShortIsRefused) {
  const std::string whole = made_daf("DAF/SPK ", {circles_of_every_type()[6]});
  for (const std::size_t size : {8UL, 500UL, 1024UL, 1050UL, 3072UL, whole.size() - 1}) {
    EXPECT_THAT(error_of([&] { kernels_from(scratch, {whole.substr(0, size)}); }),
                testing::ContainsRegex("cut short|damaged"))
        << size;
  }
}

TEST_F(Spk, ADamagedCountGivesAnErrorOrAFiniteState) {
  int refused = 0;
  for (const MadeSegment& sound : circles_of_every_type()) {
    for (std::size_t place = 1; place <= 10; ++place) {
      for (const double word : {0.0, -1.0, 3.0, 200.0, 1e300, std::nan("")}) {
        MadeSegment segment = sound;
        segment.data[segment.data.size() - place] = word;
        const Scratch own;
        refused += error_of([&] {
                     const Kernels kernels = kernels_from(own, {made_daf("DAF/SPK ", {segment})});
                     EXPECT_TRUE(std::isfinite(x_km(kernels, "-5", "SUN", 4990)));
                   }) != "no error"
                       ? 1
                       : 0;
      }
    }
  }
  EXPECT_GT(refused, 200);
}

TEST_F(Spk, ThreadsShareASetAndLookUpsAllocateNothing) {
  const Trajectory path = load({circles_of_every_type()[8]}).trajectory("-5", "SUN", "ECLIPJ2000");
  const auto sum = [&, first = at_tdb(0)] {
    double total = 0;
    for (int k = 0; k < 20'000; ++k) total += path.at(first + 0.2 * k).position_m.y();
    return total;
  };
  std::array<double, 3> totals{};
  {
    std::vector<std::jthread> threads;
    threads.reserve(totals.size());
    for (double& total : totals) threads.emplace_back([&] { total = sum(); });
  }
  const std::size_t before = allocations_so_far();
  const double alone = sum();
  EXPECT_EQ(allocations_so_far(), before);
  EXPECT_THAT(totals, testing::Each(alone));
}

TEST_F(Spk, WhatIsWrittenReadsBackAsATrack) {
  std::vector<SpkSegment> segments(50, {-226, 1000012});  // two full records of summaries
  for (int k = 0; k < 50; ++k) {
    for (int i = 0; i <= 100; ++i) {
      const double t = 1000 * k + 10 * i;
      segments[k].states.push_back({at_tdb(t), {1000 * circle_km(t), 1000 * circle_km(t, 1)}});
    }
  }
  write_spk(scratch / "out.bsp", segments, std::string(1500, 'c'));
  const Track track = read_track(scratch / "out.bsp");
  EXPECT_NEAR(track.last - at_tdb(50'000), 1e-3, 1e-6);
  EXPECT_FALSE(track.sun);
  const Trajectory path = track.spacecraft.value_or(Trajectory::fixed_at({0, 0, 0}));
  for (const double t : {3.0, 24'999.0, 25'555.0, 49'996.0})
    EXPECT_LT((path.at(at_tdb(t)).position_m - 1000 * circle_km(t)).norm(), 1e-7);
  const KernelSummary summary = summarise_kernel(scratch / "out.bsp");
  ASSERT_EQ(summary.groups.size(), 1);
  EXPECT_EQ(summary.groups[0].name, "ROSETTA");
  EXPECT_EQ(summary.groups[0].segments, 50);

  std::swap(segments[3].states[1], segments[3].states[2]);
  EXPECT_THAT(error_of([&] { write_spk(scratch / "bad.bsp", segments); }),
              HasSubstr("do not rise"));
  EXPECT_FALSE(std::filesystem::exists(scratch / "bad.bsp"));
}

}  // namespace
}  // namespace cometnav::test
