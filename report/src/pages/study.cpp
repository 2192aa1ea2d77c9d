#include "cometnav/jobs/study.hpp"

#include "orbit/page.hpp"
#include "pages/common.hpp"

namespace cometnav::report {

void write_report(const StudyResult& result, const std::filesystem::path& folder) {
  for (const StudyRun& one : result.runs) {
    write_orbit_page(one.orbit, one.folder_in(folder),
                     one.orbit.found()
                         ? section("Against the truth", paragraph(one.against_truth.text))
                         : Html());
  }
}

}  // namespace cometnav::report
