// A case named seed* is a good file. Any other once broke its parser, and is now read or refused.
#include <gtest/gtest.h>

#include "fuzz/parsers.hpp"

namespace cometnav::test {
namespace {

class KeptCases : public testing::TestWithParam<std::string> {};

TEST_P(KeptCases, AreReadOrRefused) {
  const Parser& parser = parser_named(GetParam());
  const ParserFolder folder;
  int seeds = 0;
  for (const auto& kept :
       std::filesystem::directory_iterator(fuzz_folder() / "cases" / GetParam())) {
    SCOPED_TRACE(kept.path());
    const std::string bytes = stored_bytes(kept.path());
    const std::string error = folder.feed(parser, bytes);
    if (!kept.path().filename().string().starts_with("seed")) continue;
    ++seeds;
    EXPECT_EQ(error, "no error");
    for (std::size_t eighths = 0; eighths < 8; ++eighths)
      EXPECT_NO_THROW(folder.feed(parser, bytes.substr(0, bytes.size() * eighths / 8)));
  }
  EXPECT_GT(seeds, 0);
}

std::vector<std::string> parser_names() {
  std::vector<std::string> names;
  for (const Parser& parser : all_parsers()) names.emplace_back(parser.name);
  return names;
}

INSTANTIATE_TEST_SUITE_P(Parsers, KeptCases, testing::ValuesIn(parser_names()),
                         [](const auto& named) { return named.param; });

}  // namespace
}  // namespace cometnav::test
