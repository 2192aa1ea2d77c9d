#include <csignal>
#include <future>
#include <map>
#include <sstream>
#include <thread>

#include <gmock/gmock.h>
#include <sys/resource.h>
#include <unistd.h>

#include "cometnav/internal/files.hpp"
#include "cometnav/internal/text.hpp"
#include "cometnav/odcore/blas_threads.hpp"

#include "cli/run_cometnav.hpp"
#include "program/program.hpp"
#include "support/scratch.hpp"

namespace cometnav::cli {
namespace {

using testing::HasSubstr;

struct ResultSets : testing::Test {
  using Files = std::map<std::string, std::string>;

  /// Hidden ones too; a folder stands for nothing but its name.
  Files contents() const {
    Files files;
    for (const auto& entry : std::filesystem::recursive_directory_iterator(scratch / "out")) {
      const std::string name = entry.path().lexically_relative(scratch / "out");
      files[name] = entry.is_directory() ? "" : scratch.read("out/" + name);
    }
    return files;
  }

  /// A command that writes `files`, and then gives what `end` does.
  test::ProgramRun write(
      const Files& files, const std::function<Outcome()>& end = [] { return Outcome(); },
      std::vector<std::string> words = {}) const {
    const Command writer{
        .name = "write",
        .parameters = {{.name = "--in", .value_name = "FILE"},
                       {.name = "--extend", .value_name = "FILE", .is_updated = true}},
        .writes = true,
        .may_write = {"*.wcs"},
        .run = [&](const Arguments& arguments, Console&) {
          for (const auto& [name, text] : files)
            internal::write_atomically(arguments.out_folder() / name, text);
          Outcome result = end();
          result.summary.json["out"] = arguments.out_folder().string();
          return result;
        }};
    words.insert(words.begin(), {"write", "--json", "--out", scratch / "out"});
    std::ostringstream out;
    std::ostringstream err;
    Console console(err, false);
    const int status = run_program({writer}, words, out, console);
    return {status, out.str(), err.str()};
  }

  test::Scratch scratch;
};

TEST_F(ResultSets, AFailureOrAnEmptyResultReplacesNothing) {
  const Files earlier{{"a.csv", "old"}, {"z.csv", "old"}};
  EXPECT_EQ(write(earlier).json()["out"], (scratch / "out").string());
  EXPECT_EQ(write({{"a.csv", "new"}}, []() -> Outcome { throw InputError("late"); }).status, 2);
  EXPECT_EQ(contents(), earlier);

  std::filesystem::create_directory(scratch / "out/m.csv");
  EXPECT_THAT(write({{"a.csv", "new"}, {"m.csv", "new"}}).err,
              HasSubstr("out/m.csv: cannot be written"));
  std::filesystem::remove(scratch / "out/m.csv");
  EXPECT_EQ(contents(), earlier);

  const test::ProgramRun empty =
      write({{"a.csv", "none"}}, [] { return Outcome{.no_result_reason = "dark"}; });
  EXPECT_EQ(empty.json()["out"], (scratch / "out/failed").string());
  EXPECT_EQ(scratch.read("out/a.csv") + scratch.read("out/failed/a.csv"), "oldnone");
}

TEST_F(ResultSets, StaleFilesAreNamedAndKept) {
  write({{"a.wcs", "1"}, {"b.wcs", "1"}, {"notes.txt", "mine"}});
  EXPECT_EQ(write({{"b.wcs", "2"}}).err, "warning: " + (scratch / "out/a.wcs").string() +
                                             " is from an earlier run, not from this one\n");
  EXPECT_EQ(contents(), (Files{{"a.wcs", "1"}, {"b.wcs", "2"}, {"notes.txt", "mine"}}));
}

TEST_F(ResultSets, AnInputIsReplacedOnlyWhereItIsMeantToBe) {
  const auto nothing = [] { return Outcome(); };
  write({{"a.csv", "input"}});
  scratch.write("body.yaml", "rotation: {table: out/../out/a.csv}");
  for (const auto& input : {scratch / "out/a.csv", scratch.write("run.yaml", "body: [body.yaml]")})
    EXPECT_THAT(write({{"a.csv", "new"}}, nothing, {"--in", input}).err,
                HasSubstr("a.csv: is an input"));
  EXPECT_EQ(scratch.read("out/a.csv"), "input");
  write({{"a.csv", "more"}}, nothing, {"--extend", scratch / "out/a.csv"});
  EXPECT_EQ(scratch.read("out/a.csv"), "more");
}

TEST_F(ResultSets, WhatIsNotFiniteIsEmptiedAndAnnounced) {
  const std::string names = internal::csv_cell("nan") + ",1,inf\n" + internal::csv_cell("a,inf,\n");
  const test::ProgramRun done =
      write({{"t.csv", "# title\nname,x,y\n" + names + ",-nan,-inf\n"},
             {"report.html", "<dd>nan px</dd>"}},
            [] {
              return Outcome{.summary = {{{"fit", {{{"rms", NAN}}, {{"rms", 2}}}}}}};
            });
  EXPECT_EQ(scratch.read("out/t.csv"), "# title\nname,x,y\n\"nan\",1,\n\"a,inf,\n\",,\n");
  EXPECT_THAT(done.json()["warnings"].get<std::vector<std::string>>(),
              testing::ElementsAre(HasSubstr("fit.rms is not finite"), HasSubstr("report.html"),
                                   HasSubstr("t.csv: x is not finite in 1 row,"),
                                   HasSubstr("t.csv: y is not finite in 2 rows")));
  EXPECT_EQ(write({{"c.yaml", "name: \"a nan b\"\nk: 1\n"}}).status, 0);
  EXPECT_THAT(write({{"c.yaml", "- {name: \"a\", value: -nan}\n"}}).err,
              HasSubstr("c.yaml: would hold a number that is not finite"));
}

// The table fits under the limit, and the report does not.
TEST_F(ResultSets, AFullDiskIsAnErrorThatSparesTheEarlierResult) {
  const auto plan = [this](const char* phase) {
    return test::run_cometnav(
        {"exposure", "--phase-deg", phase, "--sun-distance-au", "3", "--out", "out"},
        scratch.folder());
  };
  ASSERT_EQ(plan("30").status, 0);
  const Files earlier = contents();
  rlimit usual{};
  getrlimit(RLIMIT_FSIZE, &usual);
  const rlimit small{2000, usual.rlim_max};
  setrlimit(RLIMIT_FSIZE, &small);
  const test::ProgramRun full = plan("60");
  setrlimit(RLIMIT_FSIZE, &usual);
  EXPECT_EQ(full.status, 2);
  EXPECT_EQ(full.err, "error: out/report.html: cannot be written: File too large\n");
  EXPECT_EQ(contents(), earlier);
}

// A study writes its inputs long before its results.
TEST_F(ResultSets, AKillSparesTheEarlierResultAndItsLitterGoes) {
  const Files earlier{{"report.html", "old"}, {"trajectory.csv", "old"}};
  write(earlier);
  const auto is_under_way = [this] {
    return std::distance(std::filesystem::directory_iterator(scratch / "out"), {}) > 2;
  };
  const auto stop_by = [&](int number) {
    return test::run_cometnav({"study", "week", "--out", "out"}, scratch.folder(),
                              {is_under_way, number})
        .status;
  };
  EXPECT_EQ(stop_by(SIGTERM), 128 + SIGTERM);
  write({});  // the clean-up may have met a write
  EXPECT_EQ(stop_by(SIGKILL), 128 + SIGKILL);
  EXPECT_TRUE(is_under_way());
  write({});
  EXPECT_EQ(contents(), earlier);
}

// Runs a command that comes to its `end` in the middle of a signal's clean-up.
void end_while_stopping(const std::function<Outcome()>& end) {
  stop_blas_threads();
  StopSignals signals;
  signals.watch();
  std::promise<void> has_begun;
  signals.before_stopping([&] {
    has_begun.set_value();
    std::this_thread::sleep_for(std::chrono::milliseconds(200));
  });
  const Command stopped{.name = "stopped", .run = [&](const Arguments&, Console&) {
                          kill(getpid(), SIGTERM);
                          has_begun.get_future().wait();
                          return end();
                        }};
  std::ostringstream out;
  Console console(out, false);
  std::_Exit(run_program({stopped}, {"stopped"}, out, console, signals));
}

TEST(StopSignals, AStoppedRunReportsNeitherAnErrorNorSuccess) {
  GTEST_FLAG_SET(death_test_style, "threadsafe");
  EXPECT_EXIT(end_while_stopping([]() -> Outcome { throw InputError("its folder is gone"); }),
              testing::KilledBySignal(SIGTERM), "");
  EXPECT_EXIT(end_while_stopping([] { return Outcome(); }), testing::KilledBySignal(SIGTERM), "");
}

}  // namespace
}  // namespace cometnav::cli
