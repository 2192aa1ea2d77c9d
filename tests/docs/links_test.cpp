#include <filesystem>
#include <regex>
#include <set>
#include <sstream>

#include <gmock/gmock.h>

#include "cometnav/internal/files.hpp"
#include "cometnav/internal/text.hpp"

namespace cometnav {
namespace {

namespace fs = std::filesystem;

const fs::path source_folder = fs::canonical(COMETNAV_SOURCE);

std::set<std::string> anchors_of(const fs::path& page) {
  std::set<std::string> anchors;
  std::istringstream lines(internal::read_text(page));
  for (std::string line; std::getline(lines, line);) {
    if (!line.starts_with("##")) continue;
    std::string anchor = internal::lower_case(line.substr(line.find(' ') + 1));
    std::erase_if(anchor, [](char c) { return std::isalnum(c) == 0 && c != ' ' && c != '-'; });
    std::ranges::replace(anchor, ' ', '-');
    anchors.insert(anchor);
  }
  return anchors;
}

void follow_links(const fs::path& page, std::set<fs::path>& reached) {
  if (!reached.insert(page).second || page.extension() != ".md") return;
  const std::string text = internal::read_text(page);
  const std::regex link(R"(\]\(([^):#]*)#?([^):]*)\))");
  for (std::sregex_iterator found(text.begin(), text.end(), link), end; found != end; ++found) {
    const std::string file = (*found)[1];
    const std::string anchor = (*found)[2];
    const fs::path target = file.empty() ? page : (page.parent_path() / file).lexically_normal();
    ASSERT_TRUE(fs::exists(target)) << page << " links to " << file;
    EXPECT_TRUE(anchor.empty() || anchors_of(target).contains(anchor)) << page << (*found)[0];
    follow_links(target, reached);
  }
}

TEST(Manual, EveryLinkLeadsSomewhereAndEveryPageIsReached) {
  std::set<fs::path> reached;
  follow_links(source_folder / "README.md", reached);
  for (const auto& entry : fs::recursive_directory_iterator(source_folder / "docs"))
    EXPECT_TRUE(entry.is_directory() || reached.contains(entry.path())) << entry.path();
}

TEST(Manual, EveryPublicHeaderOpensWithWhatItIsFor) {
  int headers = 0;
  for (const auto& module : fs::directory_iterator(source_folder)) {
    if (!module.is_directory() || !fs::exists(module.path() / "include/cometnav")) continue;
    for (const auto& entry : fs::recursive_directory_iterator(module.path() / "include")) {
      if (entry.is_directory()) continue;
      ++headers;
      EXPECT_THAT(internal::read_head(entry.path(), 3), testing::AnyOf("// ", "/* "))
          << entry.path();
    }
  }
  EXPECT_GT(headers, 0);
}

}  // namespace
}  // namespace cometnav
