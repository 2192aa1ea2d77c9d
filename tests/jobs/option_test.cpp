#include <regex>

#include <gmock/gmock.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/jobs/option.hpp"

namespace cometnav::jobs {
namespace {

std::string refusal_of(const std::function<void()>& attempt) try {
  attempt();
  return "";
} catch (const InputError& error) {
  return error.what();
}

TEST(Option, RefusesTheSameValuesTypedOrAssigned) {
  double height_m = 2.5;
  const Option option = Option("height_m", &height_m, "M", "Up (default {})").within(0, 10);
  EXPECT_EQ(option.help(), "Up (default 2.5)");
  const std::string refusal = "`height_m`: found \"11\", expected 0 to 10";
  EXPECT_EQ(refusal_of([&] { option.set({"11"}); }), refusal);
  EXPECT_EQ(height_m, 2.5);
  height_m = 11;
  EXPECT_EQ(refusal_of([&] { option.check(); }), refusal);
  height_m = NAN;
  EXPECT_THAT(refusal_of([&] { option.check(); }), testing::EndsWith("expected a number"));
}

TEST(Option, TakesEveryKindOfValue) {
  std::optional<int> count;
  std::int64_t seed = 0;
  std::string unit;
  std::optional<Eigen::Vector3d> place;
  std::optional<Epoch> time;
  Option("count", &count, "N", "").set({"7"});
  Option("seed", &seed, "N", "").at_least(0).set({"9223372036854775807"});
  Option("unit", &unit, "m|km", "").choice().set({"KM"});
  Option("place", &place, "X,Y,Z", "").set({"1, 2,-3"});
  Option("time", &time, "UTC", "").set({"2014-11-12T08:35:00"});
  EXPECT_EQ(count, 7);
  EXPECT_EQ(seed, INT64_MAX);
  EXPECT_EQ(unit, "km");
  EXPECT_EQ(place, Eigen::Vector3d(1, 2, -3));
  EXPECT_EQ(time, Epoch::parse("2014-11-12T08:35:00", TimeScale::utc));

  EXPECT_THAT(refusal_of([&] { Option("count", &count, "N", "").set({"3000000000"}); }),
              testing::HasSubstr("a whole number"));
  EXPECT_THAT(refusal_of([&] { Option("unit", &unit, "m|km|au", "").choice().set({"ft"}); }),
              testing::EndsWith("expected m, km or au"));
  EXPECT_THAT(refusal_of([&] { Option("place", &place, "X,Y,Z", "").set({"1,2"}); }),
              testing::HasSubstr("three numbers"));
}

// A caller in C++ or Python has no flags.
TEST(Messages, NoLibraryNamesAFlag) {
  const std::regex flag(R"("([^"]*[ (])?--[a-z]{2})");
  int files = 0;
  for (const auto& module : std::filesystem::directory_iterator(COMETNAV_SOURCE)) {
    if (!std::filesystem::exists(module.path() / "include") ||
        !std::filesystem::exists(module.path() / "src"))
      continue;
    for (const auto& file : std::filesystem::recursive_directory_iterator(module.path() / "src")) {
      if (file.path().extension() != ".cpp") continue;
      ++files;
      std::istringstream lines(internal::read_text(file));
      for (std::string line; std::getline(lines, line);) {
        // The one exception is how CFITSIO itself is configured.
        if (line.find("--") == std::string::npos ||
            line.find("--enable-reentrant") != std::string::npos)
          continue;
        EXPECT_FALSE(std::regex_search(line, flag)) << file.path() << line;
      }
    }
  }
  EXPECT_GT(files, 100);
}

}  // namespace
}  // namespace cometnav::jobs
