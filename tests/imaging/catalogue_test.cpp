#include <map>

#include <fitsio.h>
#include <fmt/format.h>
#include <gmock/gmock.h>

#include "cometnav/imaging/catalogue_files.hpp"

#include "imaging/made_sky.hpp"
#include "support/scratch.hpp"

namespace cometnav::test {
namespace {

using testing::HasSubstr;

struct ReadStars {
  std::vector<Star> stars;
  CatalogueSummary summary;
};

ReadStars stars_in(const std::filesystem::path& file, const CatalogueOptions& options = {}) {
  ReadStars read;
  read.summary = read_catalogue(
      file, [&](const Star& star) { read.stars.push_back(star); }, options);
  return read;
}

ReadStars stars_of(std::string_view text, const CatalogueOptions& options = {}) {
  return stars_in(Scratch().write("stars", text), options);
}

/// Every sample has a star at (100, 60) degrees that moves 0.36 arcsec a year east and 0.72 south.
void expect_sample_star(const ReadStars& read, double epoch_yr, std::uint64_t id) {
  ASSERT_FALSE(read.stars.empty());
  const Star& star = read.stars[0];
  EXPECT_EQ(star.id, id);
  EXPECT_NEAR(degrees(star.ra_rad), 100 + (2000 - epoch_yr) * 2e-4, 1e-6);
  EXPECT_NEAR(degrees(star.dec_rad), 60 - (2000 - epoch_yr) * 2e-4, 1e-6);
  EXPECT_NEAR(star.pm_ra_cos_dec_mas_yr, 360, 0.1);
  EXPECT_FLOAT_EQ(star.magnitude, 7.5);
}

std::string piped_row(std::size_t count, const std::map<std::size_t, std::string>& cells) {
  std::string line;
  for (std::size_t k = 0; k < count; ++k)
    line += (k > 0 ? "|" : "") + (cells.contains(k) ? cells.at(k) : " ");
  return line + "\r\n";
}

std::vector<std::uint64_t> ids_of(const std::vector<Star>& stars) {
  std::vector<std::uint64_t> ids(stars.size());
  std::ranges::transform(stars, ids.begin(), &Star::id);
  return ids;
}

TEST(CatalogueText, ReadsEachCataloguesOwnFormAtItsEpoch) {
  expect_sample_star(stars_of(piped_row(78, {{0, "H"},
                                             {1, "   19"},
                                             {5, "7.50"},
                                             {8, "100.0"},
                                             {9, "+60.0"},
                                             {12, "360"},
                                             {13, "-720"}})),
                     1991.25, 19);
  expect_sample_star(stars_of(piped_row(58, {{0, "T"},
                                             {1, "  4  1234 1"},
                                             {34, "7.50"},
                                             {8, "100.0"},
                                             {9, "+60.0"},
                                             {12, "360"},
                                             {13, "-720"}})),
                     1991.25, 4012341);
  expect_sample_star(
      stars_of(piped_row(
          18, {{0, "0004 01234 1"}, {2, "100"}, {3, "60"}, {4, "360"}, {5, "-720"}, {13, "7.5"}})),
      1991.25, 4012341);
  expect_sample_star(stars_of(piped_row(25, {{0, "5729702037812390698"},
                                             {1, "100"},
                                             {2, "60"},
                                             {5, "1e-04"},
                                             {6, "-2e-04"},
                                             {20, "7.5"},
                                             {21, "None"}})),
                     2000, 5729702037812390698);
}

TEST(CatalogueText, TakesTychoTwosObservedPlaceWhereItHasNoMeanOne) {
  const std::string mean = piped_row(32, {{0, "0004 01234 1"},
                                          {2, "100"},
                                          {3, "60"},
                                          {4, "360"},
                                          {5, "-720"},
                                          {17, "9"},
                                          {19, "7.5"},
                                          {24, "99.9"},
                                          {25, "60.1"}});
  const ReadStars read = stars_of(
      mean + piped_row(32, {{0, "0004 01235 1"}, {1, "X"}, {17, "9"}, {24, "10"}, {25, "20"}}));
  expect_sample_star(read, 2000, 4012341);
  EXPECT_DOUBLE_EQ(degrees(read.stars.at(1).ra_rad), 10);
  EXPECT_FLOAT_EQ(read.stars.at(1).magnitude, 9);
  EXPECT_THAT(error_of([&] { stars_of(mean + mean.substr(0, 30)); }),
              HasSubstr("line 2: found 6 cells, expected 32"));
}

TEST(CatalogueText, TakesUnitsAndEpochsFromVizierAndEcsv) {
  expect_sample_star(
      stars_of("#Table\tI_345\n#Column\tRA_ICRS\t(F15.11)\tRight ascension at Ep=2015.5\n"
               "Source\tRA_ICRS\tDE_ICRS\tpmRA\tpmDE\tGmag\n \tdeg\tdeg\tmas/yr\tmas/yr\tmag\n"
               "---\t---\t---\t---\t---\t---\n7\t100\t+60\t360\t-720\t7.5\n\n"),
      2015.5, 7);
  expect_sample_star(stars_of("# %ECSV 1.0\n# ---\n# datatype:\n# - {name: pmra, unit: arcsec / "
                              "yr, datatype: float64}\n"
                              "# -\n#   name: pmdec\n#   unit: mas.yr**-1\n"
                              "source_id ref_epoch ra dec pmra pmdec phot_g_mean_mag\n"
                              "6636090334814214529 2016.0 100 60 0.36 -720 7.5\n"),
                     2016, 6636090334814214529);
}

TEST(CatalogueText, AssumesNothingInSilence) {
  const char* undated =
      "source_id,ra,dec,pmra,pmdec,phot_g_mean_mag\n3,100,60,360,-720,7.5\n4,1,2,,,null\n";
  EXPECT_THAT(error_of([&] { stars_of(undated); }), HasSubstr("states no epoch"));
  const ReadStars read = stars_of(undated, {.epoch_yr = 2016});
  expect_sample_star(read, 2016, 3);
  EXPECT_THAT(read.summary.warnings,
              testing::ElementsAre(HasSubstr("1 rows have no position or no magnitude")));
  EXPECT_THAT(error_of([] { stars_of("ra_deg,dec_deg,mag\n1,95,3\n"); }),
              HasSubstr("line 2: the declination"));
  EXPECT_THAT(error_of([] { stars_of("ra_deg,dec_deg\n1,5\n"); }), HasSubstr("no magnitudes"));
  EXPECT_THAT(error_of([] { stars_of("x,y,mag\n1,5,3\n"); }), HasSubstr("no positions"));
}

std::string votable_with(std::string_view data) {
  return fmt::format(R"(<VOTABLE><RESOURCE><COOSYS ID="c" epoch="J2016.0"/><TABLE>
<FIELD name="name" datatype="char" arraysize="*"/><FIELD name="source_id" datatype="long"/>
<FIELD name="ra" datatype="double" ref="c" unit="deg"/><FIELD name="dec" datatype="double"/>
<FIELD name="pmra" datatype="short"/><FIELD name="pmdec" datatype="short"/>
<FIELD name="Vmag" datatype="float"/><FIELD name="Gmag" datatype="float"/>
<DATA>{}</DATA></TABLE></RESOURCE></VOTABLE>)",
                     data);
}

TEST(CatalogueVotable, ReadsTextAndBothBinaryForms) {
  expect_sample_star(stars_of(votable_with(
                         "<TABLEDATA><TR><TD>ab</TD><TD>9</TD><TD>100</TD><TD>60</TD><TD>360</TD>"
                         "<TD>-720</TD><TD/><TD>7.5</TD></TR></TABLEDATA>")),
                     2016, 9);
  // The same row, as astropy writes it.
  expect_sample_star(
      stars_of(votable_with("<BINARY><STREAM "
                            "encoding='base64'>AAAAAmFiAAAAAAAAAAlAWQAAAAAAAEBOAAAAAAAAAWj9MH/"
                            "AAABA8AAA</STREAM></BINARY>")),
      2016, 9);
  const std::string flagged = "AgAAAAJhYgAAAAAAAAAJQFkAAAAAAABATgAAAAAAAAFo/TB/wAAAQPAAAA==";
  const auto binary2 = [](const std::string& stream) {
    return stars_of(
        votable_with("<BINARY2><STREAM encoding='base64'>" + stream + "</STREAM></BINARY2>"));
  };
  expect_sample_star(binary2(flagged), 2016, 9);
  EXPECT_THAT(error_of([&] { binary2(flagged.substr(0, 40)); }),
              HasSubstr("row 1: the stream ends"));
}

class MadeFitsTables {
 public:
  explicit MadeFitsTables(const std::filesystem::path& file) {
    fits_create_diskfile(&fits_, file.c_str(), &status_);
  }
  MadeFitsTables(const MadeFitsTables&) = delete;
  MadeFitsTables& operator=(const MadeFitsTables&) = delete;
  ~MadeFitsTables() { EXPECT_EQ(fits_close_file(fits_, &status_), 0); }

  void add_row(const std::vector<std::pair<std::string, double>>& cells) {
    fits_create_tbl(fits_, BINARY_TBL, 1, 0, nullptr, nullptr, nullptr, nullptr, &status_);
    int column = 0;
    for (auto [name, value] : cells) {
      fits_insert_col(fits_, ++column, name.data(), std::string("1D").data(), &status_);
      fits_write_col(fits_, TDOUBLE, column, 1, 1, 1, &value, &status_);
    }
  }

  template <typename Values>
  void add_bytes(std::string name, Values values) {
    fits_create_tbl(fits_, BINARY_TBL, 1, 0, nullptr, nullptr, nullptr, nullptr, &status_);
    fits_insert_col(fits_, 1, name.data(), fmt::format("{}A", sizeof values).data(), &status_);
    fits_write_tblbytes(fits_, 1, 1, sizeof values, reinterpret_cast<unsigned char*>(&values),
                        &status_);
  }

  void add_card(const char* key, const char* value) {
    fits_write_key_str(fits_, key, value, "", &status_);
  }

 private:
  fitsfile* fits_ = nullptr;
  int status_ = 0;
};

TEST(CatalogueFits, ReadsATableAndAnAstrometryNetIndex) {
  const Scratch scratch;
  MadeFitsTables(scratch / "t.fits")
      .add_row({{"HIP", 5},
                {"RAICRS", 100},
                {"DEICRS", 60},
                {"pmRA", 360},
                {"pmDE", -720},
                {"Vmag", NAN},
                {"Hpmag", 7.5}});
  expect_sample_star(stars_in(scratch / "t.fits"), 1991.25, 5);
  EXPECT_THAT(error_of([&] { stars_of(scratch.read("t.fits").substr(0, 2 * 2880 + 9)); }),
              HasSubstr("truncated"));
  {
    MadeFitsTables index(scratch / "i.fits");
    index.add_bytes("kdtree_range_stars", std::array<double, 7>{-1, -1, -1, 1, 1, 1, 1e9});
    index.add_bytes("kdtree_data_stars",
                    std::array<std::uint32_t, 3>{1'000'000'000, 400'000'000, 1'800'000'000});
    index.add_row({{"MAG_VT", 4}});
    index.add_card("AN_FILE", "TAGALONG");
  }
  const Star star = stars_in(scratch / "i.fits").stars.at(0);
  EXPECT_LT((astrometric_direction(star, {}, {}) - Eigen::Vector3d(0, -0.6, 0.8)).norm(), 1e-12);
}

TEST(StarIndex, FindsWhatAPlainSearchFindsAtPolesAndAcrossZero) {
  const Scratch scratch;
  std::vector<Star> stars = made_stars(120'000, 9);
  StarIndexWriter writer(scratch / "stars.idx");
  for (const Star& star : stars) writer.add(star);
  writer.add(stars[0]);
  EXPECT_EQ(writer.commit(), stars.size());
  const StarCatalogue mapped = StarCatalogue::open(scratch / "stars.idx");
  const StarCatalogue held(stars);
  std::ranges::stable_sort(stars, {}, &Star::magnitude);
  for (const auto& [ra_deg, dec_deg, radius_deg] : {std::array{0.0, 90.0, 4.0},
                                                    {10, -88, 3},
                                                    {359.5, 10, 2},
                                                    {0.1, 80, 9.9},
                                                    {120, -30, 0.7},
                                                    {5, 5, 130}}) {
    const Eigen::Vector3d centre = internal::direction_at(radians(ra_deg), radians(dec_deg));
    std::vector<std::uint64_t> expected;
    for (const Star& star : stars) {
      const bool inside =
          astrometric_direction(star, {}, {}).dot(centre) > std::cos(radians(radius_deg));
      if (inside && star.magnitude <= 8.7) expected.push_back(star.id);
    }
    ASSERT_GE(expected.size(), 2U);
    EXPECT_EQ(ids_of(mapped.cone(centre, radians(radius_deg), 8.7)), expected);
    EXPECT_EQ(ids_of(held.cone(centre, radians(radius_deg), 8.7)), expected);
    expected.resize(expected.size() / 2);
    EXPECT_EQ(ids_of(mapped.brightest(centre, radians(radius_deg), expected.size())), expected);
  }
}

TEST(StarIndex, IsWholeOrAbsentAndRefusedIfDamaged) {
  const Scratch scratch;
  StarIndexWriter(scratch / "stars.idx").add({});
  EXPECT_TRUE(std::filesystem::is_empty(scratch.folder()));
  StarIndexWriter writer(scratch / "stars.idx");
  EXPECT_THAT(error_of([&] { writer.add({.dec_rad = 2}); }), HasSubstr("beyond a pole"));
  writer.add({});
  writer.commit();
  std::string bytes = scratch.read("stars.idx");
  EXPECT_THAT(error_of([&] { stars_of(bytes.substr(0, bytes.size() - 8)); }),
              HasSubstr("truncated"));
  bytes[16] = 2;
  EXPECT_THAT(error_of([&] { stars_of(bytes); }), HasSubstr("version 2"));
}

}  // namespace
}  // namespace cometnav::test
