// Two modules may each define a type of one name, and still compile and link. The linker then keeps
// one destructor, or one `std::vector` of them, for both. The same goes for a program that embeds
// them.
#include <filesystem>
#include <map>
#include <regex>
#include <sstream>

#include <gmock/gmock.h>

#include "cometnav/internal/files.hpp"

namespace cometnav {
namespace {

namespace fs = std::filesystem;

// The types that other files can see, with their namespaces. It relies on clang-format's layout.
std::vector<std::string> types_defined_in(const std::string& source) {
  static const std::regex opening(R"((?:inline )?namespace ?([\w: ]*) \{)");
  static const std::regex definition(
      R"((?:struct|class|union|enum(?: class)?) (?:alignas\(\w+\) )?([\w:]+)[^;<]*\{)");
  std::vector<std::string> scopes{""};
  std::vector<std::string> types;
  std::istringstream lines(source);
  std::smatch found;
  for (std::string line; std::getline(lines, line);) {
    if (std::regex_match(line, found, opening)) {
      const std::string name = std::regex_replace(found.str(1), std::regex("inline "), "");
      scopes.push_back(scopes.back() + (name.empty() ? "?" : name) + "::");
    } else if (line.starts_with("}  // namespace") && scopes.size() > 1) {
      scopes.pop_back();
    } else if (scopes.back().find('?') == std::string::npos &&
               std::regex_search(line, found, definition, std::regex_constants::match_continuous)) {
      types.push_back(scopes.back() + found.str(1));
    }
  }
  return types;
}

TEST(Names, NoTypeIsDefinedTwiceAmongTheModules) {
  std::map<std::string, fs::path> homes;
  for (const auto& module : fs::directory_iterator(COMETNAV_SOURCE)) {
    if (!module.is_directory() || !fs::exists(module.path() / "src")) continue;
    for (const auto& file : fs::recursive_directory_iterator(module)) {
      if (file.path().extension() != ".hpp" && file.path().extension() != ".cpp") continue;
      for (const std::string& type : types_defined_in(internal::read_text(file))) {
        const auto [home, is_new] = homes.emplace(type, file.path());
        EXPECT_TRUE(is_new) << type << " is in " << home->second << " and " << file.path();
      }
    }
  }
  EXPECT_TRUE(homes.contains("cometnav::Epoch"));
}

// What a public class keeps private, such as RayCaster::Scene, has that class for its namespace.
TEST(Names, PrivateTypesAreInANamespaceOfTheirModule) {
  const std::regex nested(R"(cometnav::\w+::.+)");
  std::size_t checked = 0;
  for (const char* module :
       {"astro", "shape", "odcore", "photometry", "imaging", "lander", "landmarks", "datasets"}) {
    for (const auto& file :
         fs::recursive_directory_iterator(fs::path(COMETNAV_SOURCE) / module / "src")) {
      if (!file.is_regular_file()) continue;
      for (const std::string& type : types_defined_in(internal::read_text(file))) {
        EXPECT_TRUE(std::regex_match(type, nested)) << type << " is in " << file.path();
        ++checked;
      }
    }
  }
  EXPECT_GT(checked, 100U);
}

}  // namespace
}  // namespace cometnav
