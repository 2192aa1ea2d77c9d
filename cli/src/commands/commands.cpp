#include "commands/commands.hpp"

#include "cometnav/astro/error.hpp"
#include "cometnav/jobs/catalog.hpp"
#include "cometnav/jobs/changes.hpp"
#include "cometnav/jobs/characterise.hpp"
#include "cometnav/jobs/convert.hpp"
#include "cometnav/jobs/covariance.hpp"
#include "cometnav/jobs/demo.hpp"
#include "cometnav/jobs/descent.hpp"
#include "cometnav/jobs/detect.hpp"
#include "cometnav/jobs/direction.hpp"
#include "cometnav/jobs/ephemeris.hpp"
#include "cometnav/jobs/exclusion.hpp"
#include "cometnav/jobs/exposure.hpp"
#include "cometnav/jobs/fit_camera.hpp"
#include "cometnav/jobs/fit_exposure.hpp"
#include "cometnav/jobs/fit_reflectance.hpp"
#include "cometnav/jobs/gravity.hpp"
#include "cometnav/jobs/info.hpp"
#include "cometnav/jobs/lander_attitude.hpp"
#include "cometnav/jobs/lander_contacts.hpp"
#include "cometnav/jobs/landmarks.hpp"
#include "cometnav/jobs/locate.hpp"
#include "cometnav/jobs/maplet_tools.hpp"
#include "cometnav/jobs/maplets.hpp"
#include "cometnav/jobs/navigate.hpp"
#include "cometnav/jobs/od.hpp"
#include "cometnav/jobs/period.hpp"
#include "cometnav/jobs/plan.hpp"
#include "cometnav/jobs/poses.hpp"
#include "cometnav/jobs/propagate.hpp"
#include "cometnav/jobs/rebound.hpp"
#include "cometnav/jobs/render.hpp"
#include "cometnav/jobs/replay.hpp"
#include "cometnav/jobs/shape.hpp"
#include "cometnav/jobs/site_choice.hpp"
#include "cometnav/jobs/sources.hpp"
#include "cometnav/jobs/stars.hpp"
#include "cometnav/jobs/study.hpp"
#include "cometnav/jobs/target.hpp"

#include "program/arguments.hpp"
#include "program/job_command.hpp"

namespace cometnav::cli {
namespace {

// One exposure is only printed, unless a folder is named.
bool exposure_writes(const Arguments& arguments) {
  return arguments.has("TABLE") || arguments.has("--out");
}

bool ephemeris_writes(const Arguments& arguments) {
  if (arguments.has("--out") && !arguments.has("--until")) throw InputError("--out needs --until");
  return arguments.has("--until");
}

}  // namespace

std::vector<Command> all_commands() {
  using namespace jobs;
  return {
      job_command<DemoJob>("cometnav demo --out demo"),
      job_command<InfoJob>("cometnav info ROS_CAM1_20141024T113435.LBL"),
      job_command<EphemerisJob>(
          "cometnav ephemeris --kernel rosetta.tm --time 2014-11-12T08:35:00 --target ROSETTA "
          "--observer 67P",
          ephemeris_writes),
      job_command<SourcesJob>("cometnav sources lor_0449855930.fits --out sources"),
      job_command<DetectJob>("cometnav detect slot/*.fits --catalog tycho2.csv --out found"),
      job_command<CatalogJob>(
          "cometnav catalog /usr/share/astrometry/index-tycho2-10.*.fits --out sky"),
      job_command<StarsJob>("cometnav stars frames/ --catalog sky/stars.idx"),
      job_command<FitCameraJob>("cometnav fit camera frames/ --catalog sky/stars.idx"),
      job_command<CharacteriseJob>("cometnav characterise ROS_CAM1_*.LBL --out body"),
      job_command<LandmarksJob>(
          "cometnav landmarks ROS_CAM1_*.LBL --body 67p.yaml --out landmarks"),
      job_command<MapletsJob>("cometnav maplets ROS_CAM1_*.LBL --body 67p.yaml --out maplets"),
      job_command<ThinMapletsJob>(
          "cometnav thin-maplets maplets/maplets.fits --spacing-m 200 --out thinned"),
      job_command<ExportMapletsJob>(
          "cometnav export-maplets maplets/maplets.fits --edge-m 6 --spc --out export"),
      job_command<ImportMapletsJob>(
          "cometnav import-maplets MAPFILES --body 67p.yaml --out maplets"),
      job_command<ImportPosesJob>("cometnav poses import sparse/0 --unit km --out poses"),
      job_command<NavigateJob>(
          "cometnav navigate ROS_CAM1_*.LBL --body 67p.yaml --manoeuvres burns.csv --out orbit"),
      job_command<ReplayJob>(
          "cometnav replay ROS_CAM1_*.LBL --body 67p.yaml --maplets maplets.fits --out flown"),
      job_command<OdJob>("cometnav od fit_gravity.yaml --out orbit"),
      job_command<PropagateJob>("cometnav propagate ahead.yaml --predict-h 72 --out ahead"),
      job_command<TargetJob>("cometnav target burn.yaml --solution orbit/solution.yaml --out burn"),
      job_command<PlanJob>(
          "cometnav plan burn/trajectory.csv --body 67p.yaml --every-h 4 --out plan"),
      job_command<RenderJob>("cometnav render --geometry plan/schedule.csv --camera navcam --body "
                             "67p.yaml --out frames"),
      job_command<CovarianceJob>("cometnav covariance schedules.yaml --out forecast"),
      job_command<StudyJob>("cometnav study week --out week"),
      job_command<ConvertJob>(
          "cometnav convert R32ICL1L02_D1X_142680307_00.TAB --count-s 60 --out tracking"),
      job_command<DirectionJob>(
          "cometnav direction ROS_CAM1_*.LBL --catalog stars.csv --radius-m 1650 --out far"),
      job_command<ExposureJob>("cometnav exposure --phase-deg 60 --sun-distance-au 3",
                               exposure_writes),
      job_command<FitExposureJob>("cometnav fit exposure flown.csv --out fitted"),
      job_command<FitReflectanceJob>(
          "cometnav fit reflectance ROS_CAM1_*.LBL --body 67p.yaml --out fitted"),
      job_command<PeriodJob>(
          "cometnav period curve.csv --columns time=jd,magnitude=mag,band=filter"),
      job_command<GravityJob>("cometnav gravity --body 67p.yaml --points points.csv --model fast"),
#ifdef COMETNAV_WITH_MESHING
      job_command<ShapeJob>("cometnav shape scan.stl --unit km --repair --faces 5000 --out mended"),
#endif
      job_command<LanderSitesJob>("cometnav lander sites landing.yaml --ellipse-m 500 --out sites"),
      job_command<LanderReleaseJob>("cometnav lander release landing.yaml --latitude-deg 12 "
                                    "--longitude-deg 335 --out release"),
      job_command<DescentJob>("cometnav lander descent landing.yaml --compare --out descent"),
      job_command<ReboundJob>("cometnav lander rebound landing.yaml --out rebounds"),
      job_command<ExclusionJob>(
          "cometnav lander exclusion landing.yaml --link-margin-s 600 --out map"),
      job_command<LocateJob>("cometnav lander locate landing.yaml --out place"),
      job_command<LanderAttitudeJob>(
          "cometnav lander attitude descent.yaml --window-s 1200 --out attitude"),
      job_command<LanderContactsJob>(
          "cometnav lander contacts landing.yaml --from 2014-11-13T00:00 --out forecast"),
      job_command<ChangesJob>("cometnav changes before.IMG after.IMG --body 67p.yaml --out spots"),
      completion_command(),
  };
}

}  // namespace cometnav::cli
