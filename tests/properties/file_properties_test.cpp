// What is written reads back.
#include <algorithm>
#include <sstream>

#include <fmt/format.h>

#include "cometnav/astro/kernels.hpp"
#include "cometnav/astro/oem.hpp"
#include "cometnav/astro/table.hpp"
#include "cometnav/odcore/tracking_data.hpp"
#include "cometnav/shape/mesh.hpp"

#include "properties/draws.hpp"
#include "shape/solids.hpp"
#include "support/saved_as.hpp"
#include "support/scratch.hpp"

namespace cometnav::test {
namespace {

TEST(EpochProperty, ReadsBackInEveryScaleAndCentury) {
  for_seeds(3000, [](Draws& draws) {
    const Epoch time = Epoch() + draws.one_of({1.3e9, 6e10}) * draws.between(-1, 1);
    const TimeScale scale = draws.scale();
    EXPECT_NEAR(Epoch::parse(time.iso(scale, 12), scale) - time, 0, 1e-10) << time.iso(scale, 12);
    EXPECT_NEAR(Epoch::from_julian_date(time.julian_date(scale), 0, scale) - time, 0, 5e-5);
  });
}

TEST(EpochProperty, UtcRisesAndReadsBackThroughLeapSeconds) {
  int within_a_leap_second = 0;
  for_seeds(2000, [&](Draws& draws) {
    const int year = 1972 + draws.below(50);
    const Epoch midnight =
        Epoch::parse(fmt::format("{}-{}-01", year, draws.one_of({"01", "07"})), TimeScale::utc);
    const Epoch time = midnight + draws.between(-2, 1);
    const std::string text = time.iso(TimeScale::utc, 9);
    within_a_leap_second += text.substr(17, 2) == "60";
    EXPECT_NEAR(Epoch::parse(text, TimeScale::utc) - time, 0, 1e-9) << text;
    EXPECT_LT(text, (time + draws.log_between(1e-8, 2)).iso(TimeScale::utc, 9));
  });
  EXPECT_GT(within_a_leap_second, 100);
}

std::string saved_somehow(std::string text, Draws& draws) {
  text = with_line_ends(text, draws.one_of({"\n", "\r\n", "\r"}));
  if (draws.below(3) == 0) {
    const std::size_t unit_bytes = draws.one_of({2, 4});
    text = widened(text, unit_bytes, draws.one_of({std::endian::little, std::endian::big}));
  } else if (draws.below(2) == 0) {
    text.insert(0, "\uFEFF");
  }
  return draws.below(4) == 0 ? gzip_of(text) : text;
}

TEST(TableProperty, ReadsBackInAnyDialect) {
  for_seeds(500, [](Draws& draws) {
    const Scratch scratch;
    const char separator = draws.one_of({',', ';', '\t', '|', ' '});
    const bool decimal_comma = separator == ';' && draws.below(2) == 0;
    const int columns = 2 + draws.below(5);
    std::vector<double> values(static_cast<std::size_t>(columns) * (1 + draws.below(20)));
    std::string text = draws.one_of({"", "# a note\n", "\n"});
    for (int k = 0; k < columns; ++k)
      text += fmt::format("c{}{}", k, k + 1 < columns ? separator : '\n');
    for (std::size_t k = 0; k < values.size(); ++k) {
      values[k] = draws.log_between(1e-9, 1e12);
      values[k] *= draws.one_of({-1, 1});
      std::string cell = fmt::format("{}", values[k]);
      if (decimal_comma) std::ranges::replace(cell, '.', ',');
      text += draws.below(5) == 0 ? '"' + cell + '"' : cell;
      text += (k + 1) % columns != 0 ? std::string(1, separator) : draws.one_of({"\n", "\n\n"});
    }
    const Table table = Table::read(scratch.write("table", saved_somehow(text, draws)));
    ASSERT_EQ(table.rows() * table.column_names().size(), values.size()) << text;
    for (std::size_t k = 0; k < values.size(); ++k)
      ASSERT_EQ(table.number(k / columns, table.column(fmt::format("c{}", k % columns))),
                values[k]);
  });
}

TEST(MeshProperty, ReadsBackBitForBit) {
  const Scratch scratch;
  for_seeds(30, [&](Draws& draws) {
    const double size_m = draws.log_between(1e-3, 1e7);
    Mesh mesh = ball(size_m, draws.below(3));
    for (Eigen::Vector3d& vertex_m : mesh.vertices_m) vertex_m += draws.vector(size_m / 10);
    draws.below(2) == 0 ? write_obj(scratch / "mesh", mesh, 1)
                        : write_ply(scratch / "mesh", mesh, 1);
    const Mesh back = read_mesh(scratch / "mesh", 1);
    EXPECT_EQ(back.faces, mesh.faces);
    EXPECT_EQ(back.vertices_m, mesh.vertices_m);
  });
}

// Any interpolation of these files follows a cubic exactly, between the knots too.
struct CubicPath {
  explicit CubicPath(Draws& draws) : start(draws.second()) {
    for (int k = 0; k < 4; ++k) terms.col(k) = draws.vector(1e5 / std::pow(1000, k));
    double time_s = 0;
    for (int count = 4 + draws.below(150); count > 0; --count, time_s += 1 + draws.below(20))
      knots.push_back({start + time_s, at(time_s)});
  }

  Trajectory::State at(double t) const {
    return {terms * Eigen::Vector4d(1, t, t * t, t * t * t),
            terms * Eigen::Vector4d(0, 1, 2 * t, 3 * t * t)};
  }

  void expect_followed_by(const Trajectory& read, Draws& draws) const {
    const double time_s = draws.between(0, knots.back().time - start);
    EXPECT_LT((read.at(start + time_s).position_m - at(time_s).position_m).norm(), 0.01);
    EXPECT_LT((read.at(start + time_s).velocity_m_s - at(time_s).velocity_m_s).norm(), 0.01);
  }

  Epoch start;
  Eigen::Matrix<double, 3, 4> terms;
  std::vector<TimedState> knots;
};

TEST(EphemerisProperty, AnOemAndAnSpkFollowThePathThatWasWritten) {
  for_seeds(40, [](Draws& draws) {
    const Scratch scratch;
    const CubicPath path(draws);
    const OemSegment segment{.object_name = "CRAFT",
                             .centre_name = "ROCK",
                             .time_scale = draws.scale(),
                             .states = path.knots};
    std::ostringstream text;
    write_oem({.segments = {segment}}, text, draws.one_of({CcsdsSyntax::kvn, CcsdsSyntax::xml}));
    const Track track = read_track(scratch.write("path.oem", saved_somehow(text.str(), draws)));
    path.expect_followed_by(track.spacecraft.value_or(Trajectory::fixed_at({0, 0, 0})), draws);

    const std::vector files{scratch / "path.bsp"};
    write_spk(files[0], std::vector{SpkSegment{-5, 1'000'012, path.knots}});
    path.expect_followed_by(Kernels(files).trajectory("-5", "1000012"), draws);
  });
}

TEST(TdmProperty, RangeAndDopplerReadBack) {
  const Scratch scratch;
  for_seeds(40, [&](Draws& draws) {
    const bool is_range = draws.below(2) == 0;
    TrackingSeries series{
        .observable = is_range ? Observable::round_trip_s : Observable::range_rate_m_s,
        .receiver = "DSS-63",
        .transmitter = draws.one_of({"DSS-63", "DSS-14"}),
        .target = "CRAFT",
        .count_s = is_range ? 0.0 : 1 + draws.below(60)};
    Epoch time = draws.second();
    for (int count = 1 + draws.below(30); count > 0; --count, time = time + (60 + draws.below(99)))
      series.points.push_back({time, is_range ? draws.between(1, 1e4) : draws.between(-4e4, 4e4)});
    const std::filesystem::path file = scratch / draws.one_of({"pass.tdm", "pass.xml"});
    write_tdm(file, {.series = {series}});
    const TrackingSeries back = read_tracking(file).series.at(0);
    EXPECT_EQ(back.observable, series.observable);
    EXPECT_EQ(back.transmitter, series.transmitter);
    EXPECT_EQ(back.count_s, series.count_s);
    ASSERT_EQ(back.points.size(), series.points.size());
    for (std::size_t k = 0; k < back.points.size(); ++k) {
      EXPECT_NEAR(back.points[k].time - series.points[k].time, 0, 1e-6);
      EXPECT_DOUBLE_EQ(back.points[k].value, series.points[k].value);
    }
  });
}

}  // namespace
}  // namespace cometnav::test
