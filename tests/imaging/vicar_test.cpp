#include "imaging/samples.hpp"

namespace cometnav::test {
namespace {

std::string vicar_label(const std::string& items) {
  std::string label = "LBLSIZE=300  " + items;
  return label.append(300 - label.size(), '\0');
}

Frame read_made_vicar(const std::string& bytes) {
  const Scratch scratch;
  return read_frame(scratch.write("a.vic", bytes));
}

TEST(Vicar, SkipsItsBinaryHeaderAndPrefixes) {
  const Frame frame = read_made_vicar(
      vicar_label("FORMAT='HALF' INTFMT='HIGH' RECSIZE=5 NL=2 NS=2 NBB=1 NLB=1 TASK='X' NL=9") +
      bytes_of({9, 9, 9, 9, 9, 9, 1, 2, 255, 254, 9, 0, 3, 0, 4}));
  EXPECT_EQ(frame.format, "VICAR");
  EXPECT_THAT(values_of(frame), ElementsAre(258, -2, 3, 4));
}

TEST(Vicar, ReadsTheFirstBandOfEachOrganisation) {
  const auto first_band = [](const char* order, int record) {
    return values_of(
        read_made_vicar(vicar_label(fmt::format("FORMAT='BYTE' ORG='{}' RECSIZE={} NL=2 NS=2 NB=2",
                                                order, record)) +
                        bytes_of({1, 2, 3, 4, 5, 6, 7, 200})));
  };
  EXPECT_THAT(first_band("BSQ", 2), ElementsAre(1, 2, 3, 4));
  EXPECT_THAT(first_band("BIL", 2), ElementsAre(1, 2, 5, 6));
  EXPECT_THAT(first_band("BIP", 2), ElementsAre(1, 3, 5, 7));
}

TEST(Vicar, RealsAreVaxUnlessItSaysOtherwise) {
  const std::string items = "FORMAT='REAL' RECSIZE=4 NL=1 NS=1 ";
  EXPECT_EQ(read_made_vicar(vicar_label(items) + bytes_of({0x80, 0x40, 0, 0})).pixels(0, 0), 1);
  EXPECT_EQ(read_made_vicar(vicar_label(items + "REALFMT='RIEEE'") + bytes_of({0, 0, 0x80, 0x3F}))
                .pixels(0, 0),
            1);
}

TEST(Vicar, TakesItsKeywordsFromBothEndsOfTheFile) {
  const Frame frame = read_made_vicar(
      vicar_label("FORMAT='BYTE' EOL=1 RECSIZE=1 NL=1 NS=1 PROPERTY='ID' TARGET_NAME='IT''S' "
                  "FILTER_NAME=('CL1', 'UV3') START_TIME='2011-346T05:02:19.000Z'") +
      "x" + vicar_label("EXPOSURE_DURATION = 500.0 EXPOSURE_DURATION__UNIT='ms'"));
  EXPECT_EQ(frame.target, "IT'S");
  EXPECT_EQ(utc_of(frame), "2011-12-12T05:02:19.250");
}

TEST(Vicar, NamesWhatIsWrong) {
  const auto refusal = [](const std::string& items) {
    return error_of([&] { read_made_vicar(vicar_label(items) + "abcd"); });
  };
  EXPECT_THAT(refusal("FORMAT='BYTE' NS=2"), HasSubstr("lacks NL"));
  EXPECT_THAT(refusal("FORMAT='BYTE' NS=2 NL=3"), HasSubstr("truncated"));
  EXPECT_THAT(refusal("FORMAT='BYTE' NS=16385 NL=1"), HasSubstr("16384 pixels a side"));
  EXPECT_THAT(refusal("FORMAT='BYTE' NS=2 NL=2 RECSIZE=1"), HasSubstr("RECSIZE"));
  EXPECT_THAT(refusal("FORMAT='COMP' NS=1 NL=1"), HasSubstr("FORMAT"));
  EXPECT_THAT(refusal("FORMAT='BYTE' COMPRESS='BASIC'"), HasSubstr("compressed"));
  EXPECT_THAT(refusal("FORMAT='BYTE"), HasSubstr("closing quote"));
}

}  // namespace
}  // namespace cometnav::test
