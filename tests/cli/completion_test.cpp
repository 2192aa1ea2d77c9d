#include <cstdlib>
#include <iterator>
#include <sstream>

#include <gmock/gmock.h>

#include "cli/run_cometnav.hpp"
#include "commands/commands.hpp"
#include "program/command_line.hpp"
#include "support/scratch.hpp"

namespace cometnav::cli {
namespace {

TEST(Completion, BashOffersCommandsOptionsFilesAndChoices) {
  const test::Scratch scratch;
  std::filesystem::create_directories(scratch / "here/results");
  scratch.write("here/run one.yaml", "");
  const std::vector<std::pair<std::string, std::string>> cases{
      {"la", "lander|landmarks|"},
      {"--v", "--version|"},
      {"fit ''", "camera|exposure|reflectance|"},
      {"lander descent --sa", "--samples|"},
      {"lander descent s.yaml --model p", "point-mass|polyhedron|"},
      {"gravity --model = f", "fast|"},
      {"od r", "results|run one.yaml|"},
      {"od --json ru", "run one.yaml|"},
      {"od x --out r", "results|"},
      {"od x --threads ''", ""},
      {"info x --camera os", "osiris-nac|osiris-wac|"},
      {"ephemeris --kernel a ru", "run one.yaml|"},
      {"study ''", "long-arc|week|"},
      {"nonsense ''", ""}};
  std::string script = test::run_cometnav({"completion", "bash"}).out + R"(
cd "$(dirname "$0")/here"
try() {
  COMP_WORDS=(cometnav "$@") COMP_CWORD=$#
  _cometnav
  for word in "${COMPREPLY[@]}"; do echo "$word"; done | LC_ALL=C sort | tr '\n' '|'
  echo
}
)";
  std::string expected;
  for (const auto& [line, offers] : cases) {
    script += "try " + line + "\n";
    expected += offers + "\n";
  }
  const std::string file = scratch.write("try.sh", script);
  ASSERT_EQ(std::system(("bash '" + file + "' > '" + file + ".out' 2>&1").c_str()), 0);
  EXPECT_EQ(scratch.read("try.sh.out"), expected);
}

TEST(Completion, EveryShellIsToldOfEveryOption) {
  for (const char* shell : {"zsh", "fish"}) {
    const std::string script = test::run_cometnav({"completion", shell}).out;
    for (const Command& command : all_commands()) {
      EXPECT_NE(script.find(command.name + "'"), std::string::npos) << command.name;
      for (const Parameter& one : command.parameters) {
        if (!one.name.starts_with('-')) continue;
        EXPECT_NE(script.find(one.name.substr(2)), std::string::npos) << one.name;
      }
    }
  }
  EXPECT_THAT(test::run_cometnav({"completion", "csh"}).err,
              testing::HasSubstr("bash, zsh or fish"));
}

TEST(Help, EveryExampleIsAValidUseOfItsCommand) {
  const std::vector<Command> commands = all_commands();
  for (const Command& command : commands) {
    std::istringstream line(command.example);
    const std::vector<std::string> words(std::next(std::istream_iterator<std::string>(line)), {});
    EXPECT_EQ(parse_command_line(commands, words).command, &command) << command.example;
  }
}

}  // namespace
}  // namespace cometnav::cli
