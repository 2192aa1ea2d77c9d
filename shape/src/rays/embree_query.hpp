// Embree 3 and Embree 4 differ in how a query takes its flags, its filter and the caller's data.
#pragma once

#if COMETNAV_EMBREE_MAJOR >= 4
#include <embree4/rtcore.h>
#else
#include <embree3/rtcore.h>
#endif

namespace cometnav::shape {

#if COMETNAV_EMBREE_MAJOR >= 4

using EmbreeContext = RTCRayQueryContext;
inline constexpr RTCSceneFlags filter_in_queries = RTC_SCENE_FLAG_FILTER_FUNCTION_IN_ARGUMENTS;

#else

using EmbreeContext = RTCIntersectContext;
inline constexpr RTCSceneFlags filter_in_queries = RTC_SCENE_FLAG_CONTEXT_FILTER_FUNCTION;

#endif

/// Casts one ray, or a coherent packet of 16. The filter sees this object as its context.
class EmbreeQuery : public EmbreeContext {
 public:
  explicit EmbreeQuery(RTCScene scene, RTCFilterFunctionN on_hit = nullptr)
      : EmbreeContext(), scene_(scene), on_hit_(on_hit) {}

#if COMETNAV_EMBREE_MAJOR >= 4

  void intersect(RTCRayHit& ray) {
    auto given = arguments<RTCIntersectArguments>(false);
    rtcIntersect1(scene_, &ray, &given);
  }
  void intersect(const int* valid, RTCRayHit16& rays) {
    auto given = arguments<RTCIntersectArguments>(true);
    rtcIntersect16(valid, scene_, &rays, &given);
  }
  void occlude(RTCRay& ray) {
    auto given = arguments<RTCOccludedArguments>(false);
    rtcOccluded1(scene_, &ray, &given);
  }
  void occlude(const int* valid, RTCRay16& rays) {
    auto given = arguments<RTCOccludedArguments>(true);
    rtcOccluded16(valid, scene_, &rays, &given);
  }

 private:
  template <typename Arguments>
  Arguments arguments(bool coherent) {
    rtcInitRayQueryContext(this);
    const unsigned flags =
        (coherent ? RTC_RAY_QUERY_FLAG_COHERENT : RTC_RAY_QUERY_FLAG_NONE) |
        (on_hit_ != nullptr ? RTC_RAY_QUERY_FLAG_INVOKE_ARGUMENT_FILTER : RTC_RAY_QUERY_FLAG_NONE);
    return {.flags = static_cast<RTCRayQueryFlags>(flags),
            .feature_mask = RTC_FEATURE_FLAG_ALL,
            .context = this,
            .filter = on_hit_};
  }

#else

  void intersect(RTCRayHit& ray) {
    rtcIntersect1(scene_, context(false), &ray);
  }
  void intersect(const int* valid, RTCRayHit16& rays) {
    rtcIntersect16(valid, scene_, context(true), &rays);
  }
  void occlude(RTCRay& ray) {
    rtcOccluded1(scene_, context(false), &ray);
  }
  void occlude(const int* valid, RTCRay16& rays) {
    rtcOccluded16(valid, scene_, context(true), &rays);
  }

 private:
  EmbreeContext* context(bool coherent) {
    rtcInitIntersectContext(this);
    flags = coherent ? RTC_INTERSECT_CONTEXT_FLAG_COHERENT : RTC_INTERSECT_CONTEXT_FLAG_INCOHERENT;
    filter = on_hit_;
    return this;
  }

#endif

  RTCScene scene_;
  RTCFilterFunctionN on_hit_;
};

}  // namespace cometnav::shape
