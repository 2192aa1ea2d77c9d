// A job's result as report.html: one self-contained page, with no scripts and nothing fetched.
//
//   const auto result = jobs::run(jobs::PeriodJob{.file = "curve.csv"});
//   report::write_report(result, "out");
//
// A result that is made of others, such as a navigation's, also gives theirs in subfolders. One
// that has nothing to show writes nothing. A failure to write throws InputError.
#pragma once

#include <filesystem>

namespace cometnav::jobs {
struct CatalogResult;
struct ChangesResult;
struct CharacteriseResult;
struct ConvertResult;
struct CovarianceResult;
struct DemoResult;
struct DescentResult;
struct DetectResult;
struct DirectionResult;
struct EphemerisResult;
struct ExclusionResult;
struct ExportMapletsResult;
struct ExposureResult;
struct FitCameraResult;
struct FitExposureResult;
struct FitReflectanceResult;
struct GravityResult;
struct ImportMapletsResult;
struct ImportPosesResult;
struct LanderAttitudeResult;
struct LanderContactsResult;
struct LanderReleaseResult;
struct LanderSitesResult;
struct LandmarksResult;
struct LocateResult;
struct MapletsResult;
struct NavigateResult;
struct OdResult;
struct PeriodResult;
struct PlanResult;
struct PropagateResult;
struct ReboundResult;
struct RenderResult;
struct ReplayResult;
struct ShapeResult;
struct SourcesResult;
struct StarsResult;
struct StudyResult;
struct TargetResult;
struct ThinMapletsResult;
}  // namespace cometnav::jobs

namespace cometnav::report {

void write_report(const jobs::CatalogResult& result, const std::filesystem::path& folder);
void write_report(const jobs::ChangesResult& result, const std::filesystem::path& folder);
void write_report(const jobs::CharacteriseResult& result, const std::filesystem::path& folder);
void write_report(const jobs::ConvertResult& result, const std::filesystem::path& folder);
void write_report(const jobs::CovarianceResult& result, const std::filesystem::path& folder);
void write_report(const jobs::DemoResult& result, const std::filesystem::path& folder);
void write_report(const jobs::DescentResult& result, const std::filesystem::path& folder);
void write_report(const jobs::DetectResult& result, const std::filesystem::path& folder);
void write_report(const jobs::DirectionResult& result, const std::filesystem::path& folder);
void write_report(const jobs::EphemerisResult& result, const std::filesystem::path& folder);
void write_report(const jobs::ExclusionResult& result, const std::filesystem::path& folder);
void write_report(const jobs::ExportMapletsResult& result, const std::filesystem::path& folder);
void write_report(const jobs::ExposureResult& result, const std::filesystem::path& folder);
void write_report(const jobs::FitCameraResult& result, const std::filesystem::path& folder);
void write_report(const jobs::FitExposureResult& result, const std::filesystem::path& folder);
void write_report(const jobs::FitReflectanceResult& result, const std::filesystem::path& folder);
void write_report(const jobs::GravityResult& result, const std::filesystem::path& folder);
void write_report(const jobs::ImportMapletsResult& result, const std::filesystem::path& folder);
void write_report(const jobs::ImportPosesResult& result, const std::filesystem::path& folder);
void write_report(const jobs::LanderAttitudeResult& result, const std::filesystem::path& folder);
void write_report(const jobs::LanderContactsResult& result, const std::filesystem::path& folder);
void write_report(const jobs::LanderReleaseResult& result, const std::filesystem::path& folder);
void write_report(const jobs::LanderSitesResult& result, const std::filesystem::path& folder);
void write_report(const jobs::LandmarksResult& result, const std::filesystem::path& folder);
void write_report(const jobs::LocateResult& result, const std::filesystem::path& folder);
void write_report(const jobs::MapletsResult& result, const std::filesystem::path& folder);
void write_report(const jobs::NavigateResult& result, const std::filesystem::path& folder);
void write_report(const jobs::OdResult& result, const std::filesystem::path& folder);
void write_report(const jobs::PeriodResult& result, const std::filesystem::path& folder);
void write_report(const jobs::PlanResult& result, const std::filesystem::path& folder);
void write_report(const jobs::PropagateResult& result, const std::filesystem::path& folder);
void write_report(const jobs::ReboundResult& result, const std::filesystem::path& folder);
void write_report(const jobs::RenderResult& result, const std::filesystem::path& folder);
void write_report(const jobs::ReplayResult& result, const std::filesystem::path& folder);
void write_report(const jobs::ShapeResult& result, const std::filesystem::path& folder);
void write_report(const jobs::SourcesResult& result, const std::filesystem::path& folder);
void write_report(const jobs::StarsResult& result, const std::filesystem::path& folder);
void write_report(const jobs::StudyResult& result, const std::filesystem::path& folder);
void write_report(const jobs::TargetResult& result, const std::filesystem::path& folder);
void write_report(const jobs::ThinMapletsResult& result, const std::filesystem::path& folder);

/// A job whose result has a report. Such a result also has files, for jobs::write.
template <typename Job>
concept WritesFiles = requires(const Job& job) {
  write_report(run(job), "");
};

}  // namespace cometnav::report
