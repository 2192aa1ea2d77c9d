#include <cmath>

#include "tracking_files/common.hpp"

namespace cometnav::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

const std::string two_way = "PARTICIPANT_1 = DSS-26\nPARTICIPANT_2 = ROSETTA\nPATH = 1,2,1\n";

std::string segment_of(const std::string& keys, const std::string& data) {
  return "META_START\nTIME_SYSTEM = UTC\n" + keys + "META_STOP\nDATA_START\n" + data +
         "DATA_STOP\n";
}

TrackingFile tdm_of(const std::string& segments) {
  const Scratch scratch;
  return read_tracking(scratch.write("a.tdm", "CCSDS_TDM_VERS = 2.0\n" + segments));
}

TEST(Tdm, KilometresAreOneWayAndDelaysAndCorrectionsAreApplied) {
  const std::string text =
      segment_of(two_way +
                     "RANGE_MODULUS = 2997.92458\nTRANSMIT_DELAY_1 = 1e-4\nRECEIVE_DELAY_1 = 2e-4\n"
                     "TRANSMIT_DELAY_2 = 1e-6\nRECEIVE_DELAY_2 = 1e-6\n"
                     "CORRECTION_RANGE = -1\nCORRECTIONS_APPLIED = NO\n",
                 "RANGE = 2014-268T12:00:00 1499.96229\n");
  const TrackingSeries series = tdm_of(text).series.at(0);
  EXPECT_EQ(series.observable, Observable::round_trip_s);
  EXPECT_NEAR(series.points.at(0).value, 0.01 - 3e-4, 1e-16);
  EXPECT_NEAR(series.modulus, 0.02, 1e-16);
  EXPECT_NEAR(series.points[0].time - utc("2014-09-25T12:00:00"), -2e-4, 1e-13);
  EXPECT_EQ(series.transponder_delay_s, 2e-6);
  EXPECT_NEAR(tdm_of(replaced(text, "= NO", "= YES")).series.at(0).points[0].value,
              0.01 - 3e-4 + 2e3 / speed_of_light_m_s, 1e-16);
  EXPECT_NEAR(
      tdm_of(replaced(text, "UTC", "GPS")).series.at(0).points[0].time - series.points[0].time, -16,
      1e-9);
}

TEST(Tdm, ThreeWayDopplerFindsItsRampsInAnotherSegment) {
  const TrackingSeries series =
      tdm_of(segment_of("PARTICIPANT_1 = DSS-43\nPARTICIPANT_2 = ROSETTA\nPARTICIPANT_3 = DSS-26\n"
                        "PATH = 3,2,1\nINTEGRATION_INTERVAL = 60\nINTEGRATION_REF = END\n"
                        "FREQ_OFFSET = 2.296e9\n",
                        "RECEIVE_FREQ_1 = 2014-268T12:01:00 -12.5\n") +
             segment_of("PARTICIPANT_1 = DSS-26\n",
                        "TRANSMIT_FREQ_1 = 2014-268T10:00:00 7.1e9\n"
                        "TRANSMIT_FREQ_RATE_1 = 2014-268T10:00:00 0.5\n"
                        "TRANSMIT_FREQ_RATE_1 = 2014-268T10:01:40 -1\n"))
          .series.at(0);
  EXPECT_EQ(series.transmitter + series.receiver, "DSS-26DSS-43");
  EXPECT_EQ(series.turnaround, 240.0 / 749);
  EXPECT_EQ(series.points.at(0).time, utc("2014-268T12:00:30"));
  EXPECT_EQ(series.points[0].value, 2.296e9 - 12.5);
  ASSERT_TRUE(series.ramps && series.ramps->size() == 2);
  EXPECT_EQ(series.ramps->back().frequency_hz, 7.1e9 + 50);
  EXPECT_EQ(series.ramps->back().rate_hz_s, -1);
}

TEST(Tdm, SaysWhatItLeavesOut) {
  const std::string range = "RANGE = 2014-268T12:00:00 3000\n";
  EXPECT_THAT(tdm_of(segment_of(replaced(two_way, "1,2,1", "2,1"), range)).warnings,
              ElementsAre(HasSubstr("1 record: RANGE over a one-way path")));
  EXPECT_THAT(tdm_of(segment_of(two_way + "RANGE_UNITS = RU\n", range)).warnings,
              ElementsAre(HasSubstr("no TRANSMIT_FREQ for DSS-26")));
  const std::string sent = two_way + "RANGE_UNITS = s\nTIMETAG_REF = TRANSMIT\n";
  EXPECT_EQ(tdm_of(segment_of(sent, range)).series.at(0).points[0].time, utc("2014-268T12:50:00"));
  EXPECT_THAT(tdm_of(segment_of(sent + "RANGE_MODULUS = 1\n", range)).warnings,
              ElementsAre(HasSubstr("TIMETAG_REF = TRANSMIT")));
}

TEST(Tdm, NamesTheLineOfAFault) {
  const std::string text = segment_of(two_way, "RANGE = 2014-268T12:00:00 3000\n");
  const auto error = [&](std::string_view from, std::string_view to) {
    return error_of([&] { tdm_of(replaced(text, from, to)); });
  };
  EXPECT_THAT(error("3000", "3,000"), HasSubstr("line 9: found \"3,000\", expected a number"));
  EXPECT_THAT(error("268T", "468T"), HasSubstr("line 9"));
  EXPECT_THAT(error("DATA_STOP", ""), HasSubstr("the end of the file, expected DATA_STOP"));
  EXPECT_THAT(error("UTC", "SCLK"), HasSubstr("line 3: found TIME_SYSTEM"));
  EXPECT_THAT(error("1,2,1", "1,4,1"), HasSubstr("no PARTICIPANT_4"));
  EXPECT_THAT(error("META_STOP", "CORRECTION_RANGE = 1\nMETA_STOP"),
              HasSubstr("no CORRECTIONS_APPLIED"));
}

TEST(Tdm, AnUnusableTypeCostsOnlyItsOwnRecords) {
  const std::string range = "RANGE = 2014-268T12:00:00 2997.92458\n";
  const auto warnings_with = [&](const std::string& keys, const std::string& data,
                                 const std::string& more = "") {
    const TrackingFile file = tdm_of(segment_of(two_way + keys, range + data) + more);
    EXPECT_EQ(file.series.size(), 1) << data;
    EXPECT_NEAR(file.series.at(0).points.at(0).value, 0.02, 1e-16);
    return testing::PrintToString(file.warnings);
  };
  EXPECT_THAT(
      warnings_with("INTEGRATION_INTERVAL = 1\n", "DOPPLER_INTEGRATED = 2014-268T12:00:00 1\n"),
      testing::AllOf(HasSubstr("1 record: DOPPLER_INTEGRATED"), HasSubstr("INTEGRATION_REF")));
  EXPECT_THAT(warnings_with("", "DOR = 2014-268T12:00:00 1e-3\n"), HasSubstr("no PATH_1"));
  EXPECT_THAT(warnings_with("", "PC_N0 = 2014-268T12:00:00 n/a\nLOCK = now on off\n"),
              HasSubstr("PC_N0"));
  EXPECT_THAT(
      warnings_with("", "", replaced(segment_of(two_way, "RANGE = 1/2.3 4\n"), "UTC", "SCLK")),
      HasSubstr("TIME_SYSTEM"));
  // The ramp that is left must not serve beyond the one that is lost.
  EXPECT_THAT(warnings_with("INTEGRATION_INTERVAL = 1\nINTEGRATION_REF = END\n",
                            "TRANSMIT_FREQ_1 = 2014-268T10:00:00 7.1e9\n"
                            "RECEIVE_FREQ_1 = 2014-268T12:00:00 8.4e9\n",
                            segment_of(two_way + "CORRECTION_TRANSMIT = 1\n",
                                       "TRANSMIT_FREQ_1 = 2014-268T11:00:00 7.2e9\n")),
              HasSubstr("no TRANSMIT_FREQ for DSS-26"));
}

TEST(Tdm, AQuasarIsSubtractedOnlyAtTheSpacecraftsTime) {
  const Epoch noon = utc("2014-268T12:00:00");
  const auto quasar_s = [](double t) { return 0.01 + 0.02 * std::sin(7.292115e-5 * t + 1); };
  const auto record = [&](std::string_view keyword, double t, double value) {
    return fmt::format("{} = {} {}\n", keyword, (noon + t).iso(TimeScale::utc), value);
  };
  const std::string paths =
      "PARTICIPANT_2 = DSS-26\nPARTICIPANT_3 = DSS-43\nPATH_1 = 1,2\nPATH_2 = 1,3\n";
  const auto read = [&](std::initializer_list<double> times) {
    std::string scans;
    for (const double t : times) scans += record("VLBI_DELAY", t, quasar_s(t));
    return tdm_of(
        segment_of("PARTICIPANT_1 = ROSETTA\n" + paths, record("DOR", 0, quasar_s(0) + 1e-4)) +
        segment_of("PARTICIPANT_1 = CTD 20\n" + paths, scans));
  };
  const TrackingSeries series = read({-400, 0, 1100}).series.at(0);
  EXPECT_EQ(series.receiver, "DSS-26");
  EXPECT_EQ(series.quasar.value().name, "CTD 20");
  EXPECT_NEAR(series.points.at(0).value, -1e-4, 1e-14);

  const test::Scratch scratch;
  write_tdm(scratch / "apart.tdm", read({350, -400}));
  const TrackingSeries apart = read_tracking(scratch / "apart.tdm").series.at(0);
  EXPECT_NEAR(apart.points.at(0).value, -quasar_s(0) - 1e-4, 1e-14);
  ASSERT_EQ(apart.quasar.value().scans.size(), 2);
  EXPECT_NEAR(apart.quasar.value().scans[0].value, -quasar_s(-400), 1e-14);
}

TrackingFile one_of_each() {
  const Epoch start = utc("2015-06-30T23:59:58.123456789");  // over a leap second
  const auto ramps = std::make_shared<const std::vector<Ramp>>(
      std::vector<Ramp>{{start - 9e3, 7.168e9 / 0.9999, 1 / 3.0}, {start - 8e3, 7.17e9, -0.25}});
  TrackingFile file{.weather = {{"NEW_NORCIA", {{start, 98'765.4321, 290.1, 1 / 3.0}}}}};
  file.series = {
      {.observable = Observable::round_trip_s, .modulus = 1 / 7.0, .transponder_delay_s = 2.107e-6},
      {.observable = Observable::range_units,
       .modulus = 1 << 26,
       .units_per_cycle = 0.3,
       .ramps = ramps},
      {.observable = Observable::range_rate_m_s, .count_s = 0.1, .turnaround = 1 / std::sqrt(0.7)},
      {.observable = Observable::received_hz, .count_s = 60, .uplink_hz = 7.1e9 / 0.999},
      {.observable = Observable::delta_dor_s, .quasar = TrackingSeries::Quasar{"P 1", 1.25, -0.5}},
      {.observable = Observable::delta_dor_s},
      {.observable = Observable::direction_rad}};
  const std::array values{0.1, 3e7, -2.5e4, 8.4e9, 1e-4, 1e-2, 5.0};
  for (std::size_t k = 0; k < values.size(); ++k) {
    TrackingSeries& series = file.series[k];
    series.receiver = "NEW_NORCIA";
    series.transmitter = k == 6 ? "" : k < 3 ? "NEW_NORCIA" : "DSS-26";
    series.target = "-226";
    for (const double t : {0, 2, 60})
      series.points.push_back({start + t, values[k] / (1.0001 + t / 7e3), k == 6 ? -0.3 : 0});
  }
  return file;
}

void expect_same_series(const TrackingSeries& a, const TrackingSeries& b) {
  const auto link = [](const TrackingSeries& s) {
    return std::tuple(s.receiver, s.transmitter, s.target, s.count_s, s.modulus, s.units_per_cycle,
                      s.turnaround, s.transponder_delay_s, s.ramps ? s.ramps->size() : 0,
                      s.ramps ? s.ramps->front().frequency_hz : s.uplink_hz,
                      s.ramps ? s.ramps->front().rate_hz_s : 0, s.quasar ? s.quasar->name : "");
  };
  EXPECT_EQ(link(a), link(b));
  ASSERT_EQ(a.points.size(), b.points.size());
  const bool rescaled =
      a.observable == Observable::range_rate_m_s || a.observable == Observable::direction_rad;
  for (std::size_t k = 0; k < a.points.size(); ++k) {
    EXPECT_NEAR(a.points[k].time - b.points[k].time, 0, 1e-12);
    EXPECT_NEAR(a.points[k].value, b.points[k].value,
                rescaled ? 3e-16 * std::abs(a.points[k].value) : 0);
    EXPECT_DOUBLE_EQ(a.points[k].declination_rad, b.points[k].declination_rad);
  }
}

TEST(Tdm, GivesBackAllThatWasWritten) {
  const Scratch scratch;
  const TrackingFile written = one_of_each();
  for (const char* name : {"a.tdm", "a.xml"}) {
    write_tdm(scratch / name, written);
    const TrackingFile read = read_tracking(scratch / name);
    EXPECT_THAT(read.warnings, ElementsAre());
    ASSERT_EQ(read.series.size(), 7);
    const std::array order{0, 1, 2, 3, 6, 4, 5};  // Delta-DOR is read last
    for (std::size_t k = 0; k < 7; ++k) {
      EXPECT_EQ(read.series[k].observable, written.series[order[k]].observable);
      expect_same_series(read.series[k], written.series[order[k]]);
    }
    EXPECT_DOUBLE_EQ(read.series[5].quasar.value().ra_rad.value(), 1.25);
    EXPECT_DOUBLE_EQ(read.weather.at("NEW_NORCIA").at(0).pressure_pa, 98'765.4321);
    EXPECT_DOUBLE_EQ(read.weather.at("NEW_NORCIA").at(0).relative_humidity, 1 / 3.0);
  }
  EXPECT_THAT(scratch.read("a.xml"), HasSubstr("<RANGE_UNITS>RU</RANGE_UNITS>"));
}

TEST(Compression, AJoinedCountIsTheChangeOfRangeOverIt) {
  const auto range_m = [](double t) { return 1e4 * t + 300 * std::sin(t / 20); };
  TrackingSeries series{.observable = Observable::range_rate_m_s, .count_s = 1};
  for (int t = 0; t < 40; ++t) {
    if (t != 13) series.points.push_back({Epoch() + t + 0.5, range_m(t + 1) - range_m(t), 0, 2});
  }
  const TrackingSeries joined = compressed(series, 10);
  ASSERT_EQ(joined.points.size(), 3);  // from 0, 14 and 24 s
  EXPECT_EQ(joined.points[1].time - Epoch(), 19);
  EXPECT_NEAR(joined.points[1].value, (range_m(24) - range_m(14)) / 10, 1e-10);
  EXPECT_DOUBLE_EQ(joined.points[1].sigma, 2 / std::sqrt(10));
  EXPECT_THAT(error_of([&] { compressed(series, 2.5); }), HasSubstr("no multiple"));
  series.observable = Observable::round_trip_s;
  EXPECT_EQ(compressed(series, 10).points.size(), 4);
}

}  // namespace
}  // namespace cometnav::test
