// Files as other people's tools leave them.
#include <gmock/gmock.h>

#include "cli/run_cometnav.hpp"
#include "support/scratch.hpp"

namespace cometnav::test {
namespace {

using testing::HasSubstr;

TEST(OddFiles, InfoNamesAFormatThatIsNotRead) {
  using namespace std::string_literals;
  const Scratch scratch;
  for (const auto& [name, bytes, format] : std::vector<std::array<std::string, 3>>{
           {"a.h5", "\x89HDF\r\n\x1A\n\0\0"s, "HDF5"},
           {"a.cub", "Object = IsisCube\n  Object = Core\n\0\0"s, "ISIS cube"},
           {"a.jp2", "\0\0\0\x0CjP  \r\n\x87\n"s, "JPEG 2000"},
           {"a.fits", "PK\3\4\x14\0"s, "zip archive"},
           {"a.bsp", "version https://git-lfs.github.com/spec/v1\nsize 12\n", "Git LFS"},
           {"a.csv", "<!DOCTYPE html>\n<p>404\n", "web page"},
           {"a.asc", "NCOLS 2\nNROWS 1\n1 2\n", "ESRI"},
           {"a.opm", "CCSDS_OPM_VERS = 2.0\n", "OPM"},
           {"notes", "Dear colleague\n", "is text"}}) {
    const ProgramRun run = run_cometnav({"info", scratch.write(name, bytes)});
    EXPECT_EQ(run.status, 2);
    EXPECT_THAT(run.err, testing::AllOf(HasSubstr(format), testing::Not(HasSubstr("--raw"))));
  }
  EXPECT_THAT(run_cometnav({"info", scratch.write("a.raw", std::string(64, '\1'))}).err,
              HasSubstr("--raw"));
  EXPECT_EQ(run_cometnav({"info", scratch.write("a.dat", "t x\n1 2\n"), "--json"}).json()["rows"],
            1);
}

TEST(OddFiles, InfoKnowsIersAndHorizonsTables) {
  const Scratch scratch;
  std::string days = "EOP (IERS) 14 C04\n";
  for (int day = 1; day <= 5; ++day) {
    days += "2000 1 " + std::to_string(day) + " " + std::to_string(51'543 + day) +
            " 0.04 0.37 0.35 0.001 0.0001 0.0001\n";
  }
  const nlohmann::json earth = run_cometnav({"info", scratch.write("eop", days), "--json"}).json();
  EXPECT_EQ(earth["kind"], "IERS Earth orientation");
  EXPECT_EQ(earth["last_utc"], "2000-01-05T00:00:00.000");
  const ProgramRun vectors = run_cometnav(
      {"info", "--json",
       scratch.write("h.txt",
                     "Output units: KM-S\nJDUT, X, Y, Z\n$$SOE\n2451545, 1, 2, 3\n$$EOE\n")});
  EXPECT_EQ(vectors.json()["first_utc"], "2000-01-01T12:00:00.000");
  EXPECT_THAT(vectors.err, HasSubstr("cannot serve as a track"));
}

TEST(OddFiles, WhatAReaderLetsPassReachesTheUser) {
  const Scratch scratch;
  scratch.write("body.yaml", "gm_m3_s2: 600\n");
  scratch.write("open.tf", "\\begindata\nA = 'open\n");
  scratch.write("all.tm", "\\begindata\nKERNELS_TO_LOAD = 'open.tf'\n");
  scratch.write("seen.list",
                "Time (UTC),x [km],y [km],z [km]\n2014-10-01T00:00,10,0,0\n"
                "#2014-10-01T01:00,9.9,1,0\n2014-10-01T03:00,9,3,0\n");
  const ProgramRun run = run_cometnav(
      {"od", "--out", scratch / "out",
       scratch.write("run.yaml",
                     "body: body.yaml\nkernels: [all.tm]\n"
                     "measurements: [{type: position, file: seen.list, sigma_m: 1}]\n")});
  EXPECT_EQ(run.status, 0);
  EXPECT_THAT(run.err, HasSubstr("seen.list: line 3: skipped as a comment"));
  EXPECT_THAT(run.err, HasSubstr("open.tf: line 2: a text in A has no closing quote"));
}

}  // namespace
}  // namespace cometnav::test
