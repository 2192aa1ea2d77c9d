#include <array>

#include <gmock/gmock.h>

#include "cometnav/internal/files.hpp"
#include "cometnav/internal/text.hpp"
#include "cometnav/internal/yaml.hpp"

#include "support/saved_as.hpp"
#include "support/scratch.hpp"

namespace cometnav::internal {
namespace {

using testing::HasSubstr;

TEST(Files, DecodesEveryEncoding) {
  const std::string latin = "caf\xE9\r\nb\rc";
  const std::string expected = "caf\u00E9\nb\nc";
  EXPECT_EQ(decode_text(latin), expected);
  EXPECT_EQ(decode_text("\uFEFF" + expected), expected);
  for (const std::size_t unit : {2, 4}) {
    for (const std::endian order : {std::endian::little, std::endian::big}) {
      EXPECT_EQ(decode_text(test::widened(latin, unit, order)), expected);
    }
  }
  EXPECT_EQ(decode_text("\xFF\xFE" + test::widened(latin, 2, std::endian::little)), expected);
  EXPECT_EQ(decode_text("\x80"), "\u20AC");
  EXPECT_EQ(decode_text("\u00E9\u00E9\xFF"), "\u00E9\u00E9\uFFFD");
}

TEST(Files, InflatesWithinALimitAndNoticesDamage) {
  const test::Scratch scratch;
  const std::string bytes(100'000, 'x');
  const std::string packed = test::gzip_of(bytes);
  const auto file = scratch.write("a.gz", packed);
  EXPECT_EQ(read_bytes(file), bytes);
  EXPECT_EQ(read_head(file, 3), "xxx");
  EXPECT_THAT(test::error_of([&] { read_bytes(file, 99'999); }), HasSubstr("limit"));
  scratch.write("a.gz", packed.substr(0, packed.size() - 5));
  EXPECT_THAT(test::error_of([&] { read_bytes(file); }), HasSubstr("cut short"));
  EXPECT_THAT(test::error_of([&] { read_bytes(scratch.folder()); }), HasSubstr("folder"));
  EXPECT_THAT(test::error_of([&] { read_bytes(scratch / "b"); }), HasSubstr("no such file"));
}

TEST(Files, FindsASiblingInAnotherCase) {
  const test::Scratch scratch;
  const auto file = scratch.write("frame.img.gz", "");
  EXPECT_EQ(find_file(scratch / "FRAME.IMG"), file);
  EXPECT_FALSE(find_file(scratch / "FRAME.LBL"));
}

TEST(Files, AnUncommittedFileLeavesTheOldOne) {
  const test::Scratch scratch;
  write_atomically(scratch / "new/a.csv", "old");
  AtomicFile(scratch / "new/a.csv").stream() << "half";
  EXPECT_EQ(scratch.read("new/a.csv"), "old");
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(scratch / "new"), {}), 1);
  EXPECT_THROW(write_atomically(scratch / "new/a.csv/b", ""), InputError);
}

TEST(Text, ParsesWholeFiniteNumbersOnly) {
  EXPECT_EQ(parse_number("+1.5D+2"), 150);
  EXPECT_EQ(parse_number("\u22122e\u22121"), -0.2);
  for (const char* text : {"", "nan", "inf", "1e999", "1.5x", "+-1", "0x10", "1,5"}) {
    EXPECT_FALSE(parse_number(text)) << text;
  }
  EXPECT_FALSE(parse_integer("99999999999999999999"));
}

TEST(Text, MakesTextSafeToShow) {
  EXPECT_EQ(quoted_excerpt("a\x1B\xC0\x80"), "\"a?\uFFFD\uFFFD\"");
  EXPECT_LT(quoted_excerpt(std::string(1000, 'a')).size(), 70U);
  EXPECT_EQ(csv_cell("=1+1"), "\"'=1+1\"");
  EXPECT_EQ(csv_cell("a\"b"), "\"a\"\"b\"");
  EXPECT_EQ(csv_cell("-1.5"), "-1.5");
}

TEST(Text, SuggestsOnlyNearWords) {
  constexpr std::array<std::string_view, 3> keys = {"shape", "rotation", "gm_m3_s2"};
  EXPECT_EQ(nearest_word("shpae", keys), "shape");
  EXPECT_EQ(nearest_word("GM", keys), "gm_m3_s2");
  EXPECT_FALSE(nearest_word("albedo", keys));
}

TEST(Yaml, ReadsTypedValuesAndNamesTheirPlace) {
  const test::Scratch scratch;
  const auto root = YamlNode::read(scratch.write(
      "a.yaml",
      "---\nFlag:\u00A0yes\nlist:\n  - {at: [1, 2, 3], time: 2014-11-12}\n  - {at: [1, x, 3]}\n"));
  EXPECT_TRUE(root["flag"].boolean());
  const auto items = root["list"].items();
  EXPECT_EQ(items[0]["at"].vector3(), Eigen::Vector3d(1, 2, 3));
  EXPECT_EQ(items[0]["time"].epoch(TimeScale::tt), Epoch::parse("2014-316", TimeScale::tt));
  EXPECT_THAT(test::error_of([&] { items[1]["at"].vector3(); }),
              HasSubstr("a.yaml: line 5, list[1].at[1]: found \"x\""));
}

}  // namespace
}  // namespace cometnav::internal
