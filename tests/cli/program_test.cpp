#include <sstream>

#include <gmock/gmock.h>
#include <tbb/global_control.h>

#include "cometnav/internal/monitored.hpp"

#include "cli/run_cometnav.hpp"
#include "commands/commands.hpp"
#include "program/flags.hpp"
#include "program/job_command.hpp"
#include "program/program.hpp"
#include "support/scratch.hpp"

namespace cometnav::cli {
namespace {

using testing::HasSubstr;

// A job in full, as docs/development/extending.md describes one.
struct ProbeJob {
  std::vector<std::filesystem::path> files;
  std::vector<std::filesystem::path> kernel;
  double height_m = 0;
  bool lost = false;
};

struct ProbeResult : jobs::JobResult {
  ProbeJob job;
};

jobs::Declaration declare(ProbeJob& job) {
  return {"probe descend",
          "Go down",
          {jobs::Option("files", &job.files, "", "Files").positional("FILE").required(),
           {"kernel", &job.kernel, "K", "Kernels"},
           jobs::Option("height_m", &job.height_m, "H", "Height (default {}), unless `lost`")
               .within(-10, 10),
           {"lost", &job.lost, "Fail"}}};
}

ProbeResult run(const ProbeJob& job, jobs::Observer& observer) {
  return jobs::monitored(job, observer, [](const ProbeJob& checked, jobs::Monitor& monitor) {
    if (checked.lost) monitor.warn("it is dark");
    return ProbeResult{{checked.lost ? "nothing in sight at this `height_m`" : ""}, checked};
  });
}

jobs::Summary summarise(const ProbeResult& result, const std::filesystem::path& /*folder*/) {
  return {{{"files", result.job.files},
           {"kernels", result.job.kernel},
           {"height_m", result.job.height_m},
           {"threads",
            tbb::global_control::active_value(tbb::global_control::max_allowed_parallelism)}}};
}

test::ProgramRun run_probe(const std::vector<std::string>& words) {
  const Command probe = job_command<ProbeJob>("cometnav probe descend a.yaml");
  std::ostringstream out;
  std::ostringstream err;
  Console console(err, false);
  const int status = run_program({probe}, words, out, console);
  return {status, out.str(), err.str()};
}

TEST(Program, PassesArgumentsToANestedCommand) {
  const auto run =
      run_probe({"probe", "descend", "a", "--height-m", "-2.5", "[b,c]", "probe", "--kernel", "k1",
                 "k2", "--kernel", "k3", "--threads", "1", "--json"});
  ASSERT_EQ(run.status, 0) << run.err;
  EXPECT_EQ(run.json(),
            nlohmann::json::parse(R"({"files": ["a", "[b,c]", "probe"], "height_m": -2.5,
      "kernels": ["k1", "k2", "k3"], "threads": 1,
      "status": "done"})"));
}

TEST(Program, NoResultExitsOneAndSaysWhy) {
  const auto run = run_probe({"probe", "descend", "a", "--lost", "--json"});
  EXPECT_EQ(run.status, 1);
  EXPECT_EQ(run.json()["reason"], "nothing in sight at this --height-m");
  EXPECT_EQ(run.json()["warnings"][0], "it is dark");
  EXPECT_EQ(run.err, "warning: it is dark\nno result: nothing in sight at this --height-m\n");
}

TEST(Program, BadUsageExitsTwoWithAJsonError) {
  const std::vector<std::pair<std::vector<std::string>, std::string>> cases{
      {{"prob"}, "did you mean probe?"},
      {{"probe"}, "descend"},
      {{"probe", "descend"}, "FILE is required"},
      {{"probe", "descend", "a", "--heigth-m=1"}, "--heigth-m"},
      {{"probe", "descend", "a", "--height-m", "nan"}, "expected a number"},
      {{"probe", "descend", "a", "--height-m", "1e999"}, "expected a number"},
      {{"probe", "descend", "a", "--height-m", "1e308"}, "no larger than 1e30"},
      {{"probe", "descend", "a", "--height-m", "11"}, "expected -10 to 10"},
      {{"probe", "descend", "a", "--height-m", "1", "--height-m", "2"}, "--height-m"},
      {{"probe", "descend", "a", "--kernel", ""}, "--kernel"},
      {{"probe", "descend", "a", "--threads", "0"}, "--threads"}};
  for (auto [words, message] : cases) {
    words.emplace_back("--json");
    const auto run = run_probe(words);
    EXPECT_EQ(run.status, 2) << message;
    EXPECT_THAT(run.err, HasSubstr(message));
    EXPECT_EQ(run.json()["status"], "error");
  }
}

TEST(Program, HelpGivesTheDeclaredDefaultAndNamesOptionsByTheirFlags) {
  EXPECT_THAT(run_probe({"probe", "descend", "--help"}).out,
              HasSubstr("Height (default 0), unless --lost"));
}

TEST(Program, LeavesOtherWordsInBackquotesAlone) {
  EXPECT_EQ(with_flags("`panels` or `bias_dn`, `fit camera`, `", {"bias_dn"}),
            "`panels` or --bias-dn, `fit camera`, `");
}

TEST(Program, EveryCommandsHelpHasItsExample) {
  for (const Command& command : all_commands()) {
    std::istringstream name(command.name + " --help");
    const auto run = test::run_cometnav({std::istream_iterator<std::string>(name), {}});
    EXPECT_EQ(run.status, 0);
    EXPECT_THAT(run.out, HasSubstr("Example:\n  cometnav " + command.name));
  }
  EXPECT_THAT(test::run_cometnav({"--version"}).out, testing::StartsWith("cometnav "));
  EXPECT_EQ(test::run_cometnav({}).status, 2);
}

TEST(Console, PrintsAWarningThatFramesShareAFewTimesAndKeepsAll) {
  std::ostringstream stream;
  Console console(stream, false);
  for (const char* name : {"a", "b", "c", "d", "e"})
    jobs::Monitor(console).warn_of_frame(name, "no gain");
  jobs::Monitor(console).warn_of_frame("e", "no cover");
  EXPECT_EQ(stream.str(),
            "warning: a: no gain\nwarning: b: no gain\nwarning: c: no gain\n"
            "warning: further frames, which --json lists: no gain\nwarning: e: no cover\n");
  EXPECT_EQ(console.warnings().size(), 6U);
}

TEST(Console, TakesCausesThatDifferInTheirFiguresForOne) {
  std::ostringstream stream;
  Console console(stream, false);
  for (int k = 0; k < 40; ++k) {
    const std::string name = "frame" + std::string(k, 'x');
    console.warning({"in/" + name + ".fits: it has " + std::to_string(k) + " stars", name});
  }
  EXPECT_EQ(std::ranges::count(stream.str(), '\n'), 4);
  EXPECT_EQ(console.warnings().size(), 40U);
}

TEST(Console, ShowsProgressOnlyOnATerminal) {
  for (const bool terminal : {false, true}) {
    std::ostringstream stream;
    Console console(stream, terminal);
    {
      jobs::Monitor monitor(console);
      jobs::Progress progress(monitor, "frames", 2);
      progress.advance();
      monitor.warn("odd\033[2Jname");
    }
    if (terminal) {
      EXPECT_THAT(stream.str(), HasSubstr("name\nframes [###############               ] 1/2"));
      EXPECT_THAT(stream.str(), testing::EndsWith("\r\033[K"));
    } else {
      EXPECT_EQ(stream.str(), "warning: odd?[2Jname\n");
    }
  }
}

}  // namespace
}  // namespace cometnav::cli
