// Each file is past a limit of docs/reference/limits.md, and is read by a child process that has
// little memory and processor time to spend.
#include <array>
#include <bit>
#include <iostream>

#include <fmt/format.h>
#include <gmock/gmock.h>
#include <sys/resource.h>
#include <unistd.h>

#include "fuzz/parsers.hpp"
#include "support/sanitizers.hpp"
#include "support/saved_as.hpp"

namespace cometnav::test {
namespace {

using namespace std::string_literals;

// A sanitizer reserves terabytes of addresses, and is several times slower.
void cap_this_process() {
  const rlim_t seconds = COMETNAV_SANITIZED ? 120 : 15;
  const rlimit time{seconds, seconds};
  std::size_t pages = 0;
  std::ifstream("/proc/self/statm") >> pages;
  const rlim_t bytes = pages * sysconf(_SC_PAGESIZE) + (std::size_t{300} << 20);
  const rlimit memory{bytes, bytes};
  if (setrlimit(RLIMIT_CPU, &time) != 0) std::_Exit(1);
  if (!COMETNAV_SANITIZED && setrlimit(RLIMIT_AS, &memory) != 0) std::_Exit(1);
}

void expect_file_refused(std::string_view parser, const std::filesystem::path& file,
                         const std::string& cause) {
  const auto read_capped = [&] {
    cap_this_process();
    std::cerr << error_of([&] { parser_named(parser).read(file); });
    std::_Exit(0);
  };
  EXPECT_EXIT(read_capped(), testing::ExitedWithCode(0), testing::HasSubstr(cause)) << parser;
}

/// With `size`, the file goes on as a hole.
void expect_refused(std::string_view parser, std::string_view bytes, const std::string& cause,
                    std::size_t size = 0) {
  const ParserFolder folder;
  const auto file = folder.scratch().write(parser_named(parser).file_name, bytes);
  if (size > 0) std::filesystem::resize_file(file, size);
  expect_file_refused(parser, file, cause);
}

std::string repeated(std::string_view text, std::size_t times) {
  std::string all;
  all.reserve(text.size() * times);
  while (times-- > 0) all += text;
  return all;
}

/// `pattern` with each number from 1 to `last`.
std::string numbered(std::string_view pattern, int last) {
  std::string all;
  for (int k = 1; k <= last; ++k) all += fmt::format(fmt::runtime(pattern), k, k - 1);
  return all;
}

std::string seed_of(std::string_view parser, std::string_view name) {
  return stored_bytes(fuzz_folder() / "cases" / parser / name);
}

std::string big_endian(std::uint32_t value, int bytes = 4) {
  std::string stored;
  while (bytes-- > 0) stored += static_cast<char>(value >> 8 * bytes);
  return stored;
}

std::string png_of_side(std::uint32_t side) {
  const std::string header = "IHDR" + big_endian(side) + big_endian(side) + "\x10\2\0\0\0"s;
  const auto sum = crc32(0, reinterpret_cast<const Bytef*>(header.data()), 17);
  return "\x89PNG\r\n\x1A\n" + big_endian(13) + header +
         big_endian(static_cast<std::uint32_t>(sum)) + big_endian(40'000) + "IDAT" +
         std::string(40'000, '\0');
}

std::string tiff_of_side(std::uint32_t side, std::uint32_t compression) {
  std::string bytes = "MM\0*"s + big_endian(8) + big_endian(7, 2);
  for (const auto& [tag, value] : {std::pair{256, side},
                                   {257, side},
                                   {258, 8U},
                                   {259, compression},
                                   {262, 1U},
                                   {273, 98U},
                                   {279, 20U}}) {
    bytes += big_endian(tag, 2) + big_endian(4, 2) + big_endian(1) + big_endian(value);
  }
  return bytes + std::string(24, '\0');
}

// One grey block, progressive, whose mean is sent again in every scan.
std::string jpeg_of_scans(std::size_t scans) {
  const auto segment = [](char marker, const std::string& body) {
    return "\xFF"s + marker + big_endian(static_cast<std::uint32_t>(body.size()) + 2, 2) + body;
  };
  const std::string quantisation = segment('\xDB', '\0' + std::string(64, '\1'));
  const std::string frame = segment('\xC2', "\x08\0\x08\0\x08\1\1\x11\0"s);
  const std::string one_code = segment('\xC4', "\0\1"s + std::string(16, '\0'));
  const std::string scan = segment('\xDA', "\1\1\0\0\0\0"s) + '\x7F';
  return "\xFF\xD8" + quantisation + frame + one_code + repeated(scan, scans) + "\xFF\xD9";
}

std::string fits_of_side(int side) {
  std::string header = fmt::format("{:80}", "SIMPLE  =                    T");
  for (const auto& [key, value] :
       {std::pair{"BITPIX", -64}, {"NAXIS", 2}, {"NAXIS1", side}, {"NAXIS2", side}})
    header += fmt::format("{:8}= {:20}{:50}", key, value, "");
  return fmt::format("{:2880}", header + "END");
}

std::string pds3_with(std::string_view keys, int side) {
  return fmt::format(
      "^IMAGE = 1\nOBJECT = IMAGE\nLINES = {1}\nLINE_SAMPLES = {1}\nSAMPLE_BITS = 8\n"
      "SAMPLE_TYPE = INTEGER\n{0}\nEND_OBJECT\nEND\n",
      keys, side);
}

TEST(Limits, OfAFilesSize) {
  constexpr std::size_t mib = 1 << 20;
  const std::string blanks(20'000, '\n');
  for (const char* parser : {"body", "camera", "photometry", "scenario", "run"})
    expect_refused(parser, "a: 1", "more than 4194304 bytes", 4 * mib + 1);
  expect_refused("solution", "a: 1", "the limit", 32 * mib + 1);
  expect_refused("eop", "2014", "the limit", 64 * mib + 1);
  expect_refused("spc_map", "UNUSED", "the limit", 64 * mib + 1);
  expect_refused("spc_sum", "N1", "the limit", 16 * mib + 1);
  expect_refused("colmap_binary_points", "1", "the limit", 1024 * mib + 1);
  expect_refused("text_kernel", "KPL/FK" + blanks, "the limit", 256 * mib + 1);
  expect_refused("media", "ADJUST(", "the limit", 256 * mib + 1);
  expect_refused("light_curve", "STARTMETADATA" + repeated(blanks, 4), "the limit", 256 * mib + 1);
  expect_refused("table", "a,b", "the limit", 1024 * mib + 1);
  expect_refused("oem", "CCSDS_OEM_VERS", "the limit", 1024 * mib + 1);
  expect_refused("odf", big_endian(101), "the limit", 1024 * mib + 1);
  expect_refused("votable", "<VOTABLE>" + repeated(blanks, 14), "the limit", 1024 * mib + 1);
  expect_refused("mesh", "v 0 0 0", "the limit", 4096 * mib + 1);
  expect_refused("fits", fits_of_side(1), "the limit", 4096 * mib + 1);
  expect_refused("pds4", "<Product_Observational>", "16 MiB", 16 * mib + 1);
  expect_refused("picture", "of no known kind", "are not PDS3", 4000 * mib);
}

TEST(Limits, OfGzip) {
  const std::string mebibyte = gzip_of(std::string(1 << 20, ' '));
  expect_refused("body", repeated(mebibyte, 5), "more than 4194304 bytes");
  expect_refused("mesh", repeated(mebibyte, 1200), "more than 1100 MiB");
}

TEST(Limits, OfYaml) {
  expect_refused("body", "name: " + repeated("[", 40) + repeated("]", 40), "32 deep");
  expect_refused("body", repeated("- ", 100'000), "32 deep");
  expect_refused("body", "name: &a [*a]", "an alias is part of");
  expect_refused("body", "a0: &a0 x\n" + numbered("a{0}: &a{0} [*a{1}, *a{1}, *a{1}, *a{1}]\n", 25),
                 "aliases add more than");
  expect_refused("body", "a: &a " + repeated("x", 100'000) + "\nb: [" + repeated("*a,", 100) + "]",
                 "aliases add more than");
  expect_refused("body", "name: [" + repeated("1,", 2'000'000) + "]", "more than 500000 values");
  EXPECT_EQ(ParserFolder().feed(parser_named("body"),
                                "rotation: {pole_ra_deg: &a 9, pole_dec_deg: *a, w_deg: *a, "
                                "wdot_deg_per_day: *a}"),
            "no error");
}

TEST(Limits, OfXmlAndJson) {
  for (const auto& [parser, root] : {std::pair{"pds4", "<Product_Observational>"},
                                     {"votable", "<VOTABLE>"},
                                     {"tdm", "<tdm id='CCSDS_TDM_VERS'>"}}) {
    expect_refused(parser, root + repeated("<a b='/>'>", 100'000), "64 deep");
    expect_refused(parser, "<!DOCTYPE a [<!ENTITY b 'c'>]>"s + root, "entities are not read");
  }
  expect_refused("votable", "<VOTABLE>" + repeated("<a/>", 60'000'000), "60000000 elements");
  expect_refused("light_curve", repeated("[", 100'000), "16 deep");
}

TEST(Limits, OfPictures) {
  for (const int side : {16'384, 16'385}) {
    const bool fits = side == 16'384;
    expect_refused("picture", tiff_of_side(side, 1), fits ? "too short" : "16384 pixels a side");
    expect_refused("picture", tiff_of_side(side, 8), fits ? "4096 times" : "16384 pixels a side");
    expect_refused("pds3", pds3_with("", side), fits ? "truncated" : "16384 pixels a side");
    expect_refused("picture", png_of_side(side), "too short");
    expect_refused("fits", fits_of_side(side), fits ? "truncated" : "16384 pixels a side");

    std::string jpeg = seed_of("picture", "seed-jpeg");
    jpeg.replace(jpeg.find("\xFF\xC0") + 5, 4, big_endian(side, 2) + big_endian(side, 2));
    expect_refused("picture", jpeg, fits ? "4096 times" : "16384 pixels a side");
  }
}

TEST(Limits, OfJpegScans) {
  EXPECT_EQ(ParserFolder().feed(parser_named("picture"), jpeg_of_scans(100)), "no error");
  expect_refused("picture", jpeg_of_scans(101), "over 100 scans");
}

TEST(Limits, OfPds3Labels) {
  expect_refused("pds3", pds3_with(repeated("GROUP = A\n", 100'000), 1), "nested too deeply");
  expect_refused("pds3", pds3_with("A = " + repeated("(", 100'000), 1), "nested too deeply");
  expect_refused("pds3", pds3_with(repeated("MISSING = 1\n", 17), 1), "16 missing constants");
  expect_refused(
      "pds3",
      pds3_with("A = (" + repeated("1,", 100'000) + ") <" + repeated("m", 100'000) + ">", 1),
      "80 characters");
}

TEST(Limits, OfMeshesAndTables) {
  const std::string ply = "ply\nformat binary_little_endian 1.0\nelement face ";
  expect_refused("mesh", ply + "20000001\n", "0 to 20000000");
  expect_refused("mesh", ply + "20000000\nproperty list uchar int vertex_indices\nend_header\n",
                 "the file ends before");
  expect_refused("mesh", "OFF 60000001 1\n", "0 to 60000000");
  expect_refused("mesh", "OFF 60000000 20000000\n", "the end of the file");
  expect_refused("mesh", "f" + repeated(" 1", 1001), "3 to 1000");
  expect_refused("table", "a" + numbered(",a{}", 10'000) + "\n1" + repeated(",1", 10'000),
                 "10000 columns");
  expect_refused("table", "a,b\n" + repeated(repeated(",", 100'000) + "1\n", 200), "input.csv");
  expect_refused("table", "a,b\n1,2" + repeated("\n", 100'000'000), "100000000 lines");
}

// Each file is larger than the memory that the process may take.
TEST(Limits, OfMeshesAreCheckedBeforeTheFileIsLoaded) {
  constexpr std::size_t size = 900'000'000;
  const std::string vtk = "# vtk DataFile Version 3.0\nbig\nBINARY\nDATASET POLYDATA\nPOINTS ";
  for (const std::string& start :
       {"ply\nformat binary_little_endian 1.0\nelement vertex 70000000\n"s, "OFF\n70000000 1 0\n"s,
        "70000000 1\n"s, vtk + "70000000 float\n"})
    expect_refused("mesh", start, "70000000 vertices", size);
  expect_refused("mesh", vtk + "0 float\nPOLYGONS 30000000 120000000\n", "0 to 20000000", size);
  expect_refused("mesh", "1\n0 0 0\n30000000\n", "0 to 20000000", size);
  expect_refused("icq", "2048\n" + repeated("0 0 0\n", 2049), "0 to 20000000", size);
  expect_refused("mesh", std::string(80, ' ') + "\0\0\0\2"s, "0 to 20000000",
                 84 + 50 * (std::size_t{2} << 24));
  expect_refused("tetgen_node", "70000000 3 0 0\n", "70000000 vertices", size);
  expect_refused("tetgen_face", "30000000 0\n", "0 to 20000000", size);
  expect_refused("tetgen_ele", "10000001 4 0\n", "0 to 10000000", size);
  std::string dsk = seed_of("dsk", "seed-tetrahedron");
  dsk.replace(dsk.rfind("\4\0\0\0\4\0\0\0"s), 4, "\0\0\0\4"s);  // its count of vertices
  expect_refused("dsk", dsk, "67108864 vertices");
  // These have no counts, and so are counted.
  for (const auto& [start, row] : {std::pair{"v 0 0 0\n", "f 1 2 3 4 5 6\n"},
                                   {"solid\n", "endloop\n"},
                                   {"#VRML V2.0\ncoordIndex [\n", "0 1 2 -1 0 1 2 -1\n"},
                                   {"", "0 100 1\n"}}) {
    const std::string million = gzip_of(repeated(row, 1'000'000));
    expect_refused("mesh", gzip_of(start) + repeated(million, 50), "0 to 20000000");
  }
  expect_refused("gravity_field", "2 0 0 0", "the limit", (256 << 20) + 1);
}

TEST(Limits, OfTextKernels) {
  const std::string data = "\\begindata\n";
  expect_refused("text_kernel", data + "KERNELS_TO_LOAD = 'input.tf'", "itself a meta-kernel");
  expect_refused("text_kernel", data + "KERNELS_TO_LOAD = (" + repeated("'a' ", 10'001) + ")",
                 "10000 KERNELS_TO_LOAD");
  expect_refused("text_kernel",
                 data + "PATH_SYMBOLS = 'A'\nPATH_VALUES = '" + repeated("x", 1'000'000) +
                     "'\nKERNELS_TO_LOAD = '" + repeated("$A", 2000) + "'",
                 "4096 bytes in a path");
  expect_refused("text_kernel", data + numbered("FRAME_{0}_NAME = 'F{0}'\n", 10'001),
                 "10000 frames");
  expect_refused("text_kernel", data + numbered("V{}=1\n", 1'000'001), "1000000 variables");
}

TEST(Limits, OfSegmentsThatShareData) {
  // The second record counts its summaries in its third word; they follow, 40 bytes each.
  constexpr std::size_t count_at = 1024 + 16;
  constexpr std::size_t summaries_at = count_at + 8;
  std::string spk = seed_of("spk", "seed-series");
  const std::string summaries = repeated(spk.substr(summaries_at, 40), 25);
  const auto count = std::bit_cast<std::array<char, 8>>(25.0);
  spk.replace(count_at, count.size(), count.data(), count.size());
  spk.replace(summaries_at, summaries.size(), summaries);
  expect_refused("spk", spk, "its segments overlap");
}

TEST(Limits, OfRunsAndScenarios) {
  const std::string entry = "{type: position, file: track.csv, sigma_m: 2},";
  const std::string run = "body: body.yaml\nmeasurements: [" + entry + "]\n";
  expect_refused("body", "harmonics: {reference_radius_m: 1, coefficients: {C361_0: 1}}",
                 "1 to 360");
  expect_refused("run", run + "solve_for: {harmonics: {degree: 101}}", "up to 100");
  expect_refused("run", run + "max_iterations: 10001", "up to 10000");
  expect_refused("run", "measurements: [" + repeated(entry, 1001) + "]", "more than 1000");
  expect_refused("run",
                 run + "manoeuvres:\n" +
                     numbered("- {{name: m{}, time_utc: 2014-10-01, delta_v_m_s: 1}}\n", 10'001),
                 "10000 manoeuvres");
  expect_refused("scenario",
                 "body: body.yaml\npanels:\n" +
                     numbered("- {{name: p{}, normal: [1, 0, 0], area_m2: 1}}\n", 1001),
                 "1000 panels");
}

}  // namespace
}  // namespace cometnav::test
