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

#include "job.hpp"

namespace cometnav::python {

std::vector<AnyJob (*)()> job_makers() {
  using namespace jobs;
  std::vector<AnyJob (*)()> makers{
      any_job<DemoJob>,           any_job<InfoJob>,        any_job<EphemerisJob>,
      any_job<SourcesJob>,        any_job<DetectJob>,      any_job<CatalogJob>,
      any_job<StarsJob>,          any_job<FitCameraJob>,   any_job<LandmarksJob>,
      any_job<MapletsJob>,        any_job<ThinMapletsJob>, any_job<ExportMapletsJob>,
      any_job<ImportMapletsJob>,  any_job<NavigateJob>,    any_job<OdJob>,
      any_job<StudyJob>,          any_job<ConvertJob>,     any_job<DirectionJob>,
      any_job<ExposureJob>,       any_job<FitExposureJob>, any_job<FitReflectanceJob>,
      any_job<PeriodJob>,         any_job<GravityJob>,     any_job<DescentJob>,
      any_job<ReboundJob>,        any_job<ExclusionJob>,   any_job<LanderAttitudeJob>,
      any_job<LanderContactsJob>, any_job<ChangesJob>,     any_job<CharacteriseJob>,
      any_job<ImportPosesJob>,    any_job<PropagateJob>,   any_job<TargetJob>,
      any_job<PlanJob>,           any_job<RenderJob>,      any_job<CovarianceJob>,
      any_job<LocateJob>,         any_job<LanderSitesJob>, any_job<LanderReleaseJob>,
      any_job<ReplayJob>};
#ifdef COMETNAV_WITH_MESHING
  makers.push_back(any_job<ShapeJob>);
#endif
  return makers;
}

}  // namespace cometnav::python
