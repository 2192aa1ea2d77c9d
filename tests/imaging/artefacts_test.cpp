#include <gmock/gmock.h>

#include "cometnav/imaging/artefacts.hpp"

#include "support/scratch.hpp"

namespace cometnav {
namespace {

TEST(Artefacts, ComeBackAsWrittenOrAsTyped) {
  const test::Scratch scratch;
  write_artefacts(std::vector<Artefact>{{"NAC, spare", {10.25, 20.5}, 3.5}}, scratch / "list.csv");
  const Artefact written = read_artefacts(scratch / "list.csv").at(0);
  EXPECT_EQ(written.camera, "NAC, spare");
  EXPECT_EQ(written.pixel, Eigen::Vector2d(10.25, 20.5));
  EXPECT_EQ(written.signal_dn_s, 3.5);

  write_artefacts({}, scratch / "none.csv");
  EXPECT_TRUE(read_artefacts(scratch / "none.csv").empty());
  const Artefact typed = read_artefacts(scratch.write("typed.csv", "Line;Sample\n7,5;3\n")).at(0);
  EXPECT_EQ(typed.pixel, Eigen::Vector2d(3, 7.5));
  EXPECT_EQ(typed.camera, "");
}

TEST(Artefacts, RefuseAnotherVersionKindOrPlace) {
  const test::Scratch scratch;
  const auto error_for = [&](const char* text) {
    return test::error_of([&] { read_artefacts(scratch.write("list.csv", text)); });
  };
  EXPECT_THAT(error_for("# cometnav artefacts version 2\nsample,line\n1,2\n"),
              testing::HasSubstr("version 2"));
  EXPECT_THAT(error_for("# cometnav sources version 1\nsample,line\n1,2\n"),
              testing::HasSubstr("sources"));
  EXPECT_THAT(error_for("sample,line\n1,2\n1e9,2\n"), testing::HasSubstr("line 3"));
}

}  // namespace
}  // namespace cometnav
