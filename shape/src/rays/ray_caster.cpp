// Embree sees the mesh moved to the origin and scaled into the unit sphere, and each ray is first
// advanced to that sphere in double precision, so no float is ever much larger than one.
#include "cometnav/shape/ray_caster.hpp"

#include <algorithm>
#include <array>
#include <cassert>
#include <cmath>
#include <stdexcept>

#include <Eigen/Geometry>
#include <fmt/format.h>

#include "cometnav/astro/error.hpp"

#include "rays/embree_query.hpp"

namespace cometnav {
namespace {

// Coherent packets of 16 are three to five times as fast as single rays, and streams no faster.
constexpr std::size_t packet_rays = 16;
// In radii of the mesh: how far off a face rounding can leave a point that is meant to be on it.
constexpr float surface_tolerance = 2e-6F;
// Robust mode is tight along edges, yet one ray in a hundred aimed at a vertex slips between its
// faces, and then meets a back face or nothing. Such rays are cast again from this far aside.
constexpr float sidestep = 8e-7F;
constexpr float endless = std::numeric_limits<float>::infinity();

struct SceneRay {
  Eigen::Vector3f origin;
  Eigen::Vector3f direction;
  double advance_m = 0;
  bool valid = false;  // Embree's behaviour is undefined for a ray that is not finite

  SceneRay stepped_aside() const {
    return {origin + sidestep * direction.unitOrthogonal(), direction, advance_m, valid};
  }
};

struct OcclusionQuery : shape::EmbreeQuery {
  OcclusionQuery(RTCScene scene, float ray_end);

  float end;
};

// Ignores a face that either end of the ray lies on. Judging by the height above its plane, not by
// the distance along the ray, keeps grazing light free of acne.
void ignore_faces_at_ends(const RTCFilterFunctionNArguments* batch) {
  const float end = static_cast<const OcclusionQuery*>(batch->context)->end;
  const unsigned count = batch->N;
  for (unsigned i = 0; i < count; ++i) {
    if (batch->valid[i] == 0) continue;
    const Eigen::Vector3f normal(RTCHitN_Ng_x(batch->hit, count, i),
                                 RTCHitN_Ng_y(batch->hit, count, i),
                                 RTCHitN_Ng_z(batch->hit, count, i));
    const Eigen::Vector3f direction(RTCRayN_dir_x(batch->ray, count, i),
                                    RTCRayN_dir_y(batch->ray, count, i),
                                    RTCRayN_dir_z(batch->ray, count, i));
    const float distance = RTCRayN_tfar(batch->ray, count, i);
    const float height = std::min(distance, end - distance) * std::abs(normal.dot(direction));
    if (height < surface_tolerance * normal.norm()) batch->valid[i] = 0;
  }
}

OcclusionQuery::OcclusionQuery(RTCScene scene, float ray_end)
    : EmbreeQuery(scene, ignore_faces_at_ends), end(ray_end) {}

RTCRay single_ray(const SceneRay& ray, float end) {
  return {ray.origin.x(),
          ray.origin.y(),
          ray.origin.z(),
          0,
          ray.direction.x(),
          ray.direction.y(),
          ray.direction.z(),
          0,
          end,
          ~0U,
          0,
          0};
}

struct RayPacket {
  alignas(64) std::array<int, packet_rays> valid{};
  RTCRayHit16 lanes{};

  void set(std::size_t lane, const SceneRay& ray) {
    lanes.hit.geomID[lane] = RTC_INVALID_GEOMETRY_ID;
    valid[lane] = ray.valid ? -1 : 0;
    lanes.ray.tfar[lane] = endless;
    if (!ray.valid) return;
    lanes.ray.org_x[lane] = ray.origin.x();
    lanes.ray.org_y[lane] = ray.origin.y();
    lanes.ray.org_z[lane] = ray.origin.z();
    lanes.ray.dir_x[lane] = ray.direction.x();
    lanes.ray.dir_y[lane] = ray.direction.y();
    lanes.ray.dir_z[lane] = ray.direction.z();
    lanes.ray.mask[lane] = ~0U;
  }
};

Eigen::AlignedBox3d box_of_faces(const Mesh& mesh) {
  Eigen::AlignedBox3d box;
  for (const Mesh::Face& face : mesh.faces) {
    for (const std::uint32_t vertex : face) {
      if (vertex >= mesh.vertices_m.size() || !mesh.vertices_m[vertex].allFinite()) {
        throw InputError(fmt::format(
            "a face of the mesh uses vertex {}, which is missing or not finite", vertex));
      }
      box.extend(mesh.vertices_m[vertex]);
    }
  }
  if (box.isEmpty() || box.sizes().isZero(0))
    throw InputError("the mesh has no surface for rays to hit");
  return box;
}

}  // namespace

struct RayCaster::Scene {
  Mesh mesh;
  Eigen::Vector3d centre_m;
  double radius_m;
  double per_radius;
  std::unique_ptr<RTCDeviceTy, void (*)(RTCDevice)> device{nullptr, rtcReleaseDevice};
  std::unique_ptr<RTCSceneTy, void (*)(RTCScene)> tree{nullptr, rtcReleaseScene};

  explicit Scene(Mesh surface)
      : mesh(std::move(surface)),
        centre_m(box_of_faces(mesh).center()),
        radius_m(1.01 * bounding_radius_m(mesh, centre_m)),
        per_radius(1 / radius_m) {
    device.reset(rtcNewDevice(nullptr));
    throw_if_failed();
    tree.reset(rtcNewScene(device.get()));
    const std::unique_ptr<RTCGeometryTy, void (*)(RTCGeometry)> triangles(
        rtcNewGeometry(device.get(), RTC_GEOMETRY_TYPE_TRIANGLE), rtcReleaseGeometry);
    auto* points = static_cast<Eigen::Vector3f*>(
        rtcSetNewGeometryBuffer(triangles.get(), RTC_BUFFER_TYPE_VERTEX, 0, RTC_FORMAT_FLOAT3,
                                sizeof(Eigen::Vector3f), mesh.vertices_m.size()));
    auto* faces = static_cast<Mesh::Face*>(
        rtcSetNewGeometryBuffer(triangles.get(), RTC_BUFFER_TYPE_INDEX, 0, RTC_FORMAT_UINT3,
                                sizeof(Mesh::Face), mesh.faces.size()));
    throw_if_failed();
    for (const Eigen::Vector3d& vertex_m : mesh.vertices_m) {
      *points++ = ((vertex_m - centre_m) * per_radius).cast<float>();
    }
    std::ranges::copy(mesh.faces, faces);
    rtcCommitGeometry(triangles.get());
    rtcAttachGeometry(tree.get(), triangles.get());
    rtcSetSceneFlags(tree.get(), RTC_SCENE_FLAG_ROBUST | shape::filter_in_queries);
    // Which face a ray along an edge reports depends on the tree; this builder gives the same tree
    // at any thread count.
    rtcSetSceneBuildQuality(tree.get(), RTC_BUILD_QUALITY_MEDIUM);
    rtcCommitScene(tree.get());
    throw_if_failed();
    if (rtcGetDeviceProperty(device.get(), RTC_DEVICE_PROPERTY_FILTER_FUNCTION_SUPPORTED) == 0) {
      throw std::runtime_error("this Embree was built without filter functions");
    }
  }

  void throw_if_failed() const {
    const RTCError error = rtcGetDeviceError(device.get());
    if (error == RTC_ERROR_OUT_OF_MEMORY) throw std::bad_alloc();
    if (error != RTC_ERROR_NONE)
      throw std::runtime_error(fmt::format("Embree failed with error {}", static_cast<int>(error)));
  }

  SceneRay ray(const Eigen::Vector3d& origin_m, const Eigen::Vector3d& direction) const {
    const Eigen::Vector3d offset_m = origin_m - centre_m;
    const double advance_m = std::max(0.0, -offset_m.dot(direction) - radius_m);
    const Eigen::Vector3d start = (offset_m + advance_m * direction) * per_radius;
    // False for a ray that passes far from the sphere, and for NaN.
    const bool valid =
        start.squaredNorm() < 2 && direction.squaredNorm() < 4 && direction.squaredNorm() > 0;
    return {start.cast<float>(), direction.cast<float>(), advance_m, valid};
  }

  // Each keeps the nearer of `hit` and what it finds, and says whether the ray may have slipped.
  bool cast(const SceneRay& ray, RayHit& hit) const {
    RTCRayHit query{.ray = single_ray(ray, endless), .hit = {.geomID = RTC_INVALID_GEOMETRY_ID}};
    shape::EmbreeQuery(tree.get()).intersect(query);
    return keep_nearer(ray, query.ray.tfar, query.hit, hit);
  }

  bool keep_nearer(const SceneRay& ray, float distance, const RTCHit& found, RayHit& hit) const {
    if (found.geomID == RTC_INVALID_GEOMETRY_ID) return true;
    const double distance_m = ray.advance_m + distance * radius_m;
    // A second cast that meets the same surface must not displace the first.
    if (!hit || distance_m < hit.distance_m - 1e-4 * radius_m)
      hit = {distance_m, found.primID, found.u, found.v};
    return Eigen::Vector3f(found.Ng_x, found.Ng_y, found.Ng_z).dot(ray.direction) >= 0;
  }

  // Leaves valid only the rays that may have slipped, and says whether there are any.
  bool cast(std::span<SceneRay> rays, std::span<RayHit> hits) const {
    RayPacket packet;
    for (std::size_t lane = 0; lane < rays.size(); ++lane) packet.set(lane, rays[lane]);
    shape::EmbreeQuery(tree.get()).intersect(packet.valid.data(), packet.lanes);
    bool any = false;
    for (unsigned lane = 0; lane < rays.size(); ++lane) {
      SceneRay& ray = rays[lane];
      const RTCHit found =
          rtcGetHitFromHitN(reinterpret_cast<RTCHitN*>(&packet.lanes.hit), packet_rays, lane);
      ray.valid = ray.valid && keep_nearer(ray, packet.lanes.ray.tfar[lane], found, hits[lane]);
      any |= ray.valid;
    }
    return any;
  }

  bool occluded(const SceneRay& ray, float end) const {
    RTCRay query = single_ray(ray, end);
    OcclusionQuery(tree.get(), end).occlude(query);
    return query.tfar < 0;
  }

  // Meets the face's plane, unless the ray so nearly lies in it that the point would leave the
  // face.
  void refine(RayHit& hit, const Eigen::Vector3d& origin_m,
              const Eigen::Vector3d& direction) const {
    const Eigen::Vector3d normal = mesh.area_vector_m2(hit.face);
    const Eigen::Vector3d& corner_m = mesh.vertices_m[mesh.faces[hit.face][0]];
    const double distance_m = normal.dot(corner_m - origin_m) / normal.dot(direction);
    if (std::abs(distance_m - hit.distance_m) < 1e-3 * radius_m)
      hit.distance_m = std::max(distance_m, 0.0);
  }
};

RayCaster::RayCaster(Mesh mesh) : scene_(std::make_shared<const Scene>(std::move(mesh))) {}

const Mesh& RayCaster::mesh() const {
  return scene_->mesh;
}

RayHit RayCaster::first_hit(const Eigen::Vector3d& origin_m,
                            const Eigen::Vector3d& direction) const {
  const SceneRay ray = scene_->ray(origin_m, direction);
  RayHit hit;
  if (ray.valid && scene_->cast(ray, hit)) scene_->cast(ray.stepped_aside(), hit);
  if (hit) scene_->refine(hit, origin_m, direction);
  return hit;
}

bool RayCaster::blocked(const Eigen::Vector3d& origin_m, const Eigen::Vector3d& direction,
                        double distance_m) const {
  const SceneRay ray = scene_->ray(origin_m, direction);
  const auto end = static_cast<float>((distance_m - ray.advance_m) * scene_->per_radius);
  if (!ray.valid || !(end > 0)) return false;
  return scene_->occluded(ray, end) || scene_->occluded(ray.stepped_aside(), end);
}

void RayCaster::first_hits(const Eigen::Vector3d& origin_m,
                           std::span<const Eigen::Vector3d> directions,
                           std::span<RayHit> hits) const {
  assert(hits.size() >= directions.size());
  std::array<SceneRay, packet_rays> lanes;
  for (std::size_t first = 0; first < directions.size(); first += packet_rays) {
    const std::span rays(lanes.data(), std::min(packet_rays, directions.size() - first));
    for (std::size_t lane = 0; lane < rays.size(); ++lane) {
      rays[lane] = scene_->ray(origin_m, directions[first + lane]);
      hits[first + lane] = {};
    }
    if (!scene_->cast(rays, hits.subspan(first))) continue;
    for (SceneRay& ray : rays) ray = ray.stepped_aside();
    scene_->cast(rays, hits.subspan(first));
  }
}

void RayCaster::visit_faces_near(const Eigen::Vector3d& point_m, double radius_m,
                                 const std::function<double(std::uint32_t)>& visit) const {
  const Eigen::Vector3f point = ((point_m - scene_->centre_m) * scene_->per_radius).cast<float>();
  if (!std::isfinite(point.squaredNorm())) return;
  // Widened by what single precision loses.
  const auto scaled = [&, slack = surface_tolerance * (1 + point.norm())](double length_m) {
    return static_cast<float>(length_m * scene_->per_radius) + slack;
  };
  auto on_face = [&](std::uint32_t face) { return scaled(visit(face)); };
  const auto callback = [](RTCPointQueryFunctionArguments* found) {
    const float radius = (*static_cast<decltype(on_face)*>(found->userPtr))(found->primID);
    if (!(radius < found->query->radius)) return false;
    found->query->radius = radius;
    return true;
  };
  RTCPointQuery query{point.x(), point.y(), point.z(), 0, scaled(radius_m)};
  RTCPointQueryContext context;
  rtcInitPointQueryContext(&context);
  rtcPointQuery(scene_->tree.get(), &query, &context, callback, &on_face);
}

// One cast is enough: to cross a solid, a ray would have to slip through two vertices.
void RayCaster::shadows(std::span<const Eigen::Vector3d> points_m,
                        const Eigen::Vector3d& towards_light,
                        std::span<std::uint8_t> shadowed) const {
  assert(shadowed.size() >= points_m.size());
  OcclusionQuery query(scene_->tree.get(), endless);
  RayPacket packet;
  for (std::size_t first = 0; first < points_m.size(); first += packet_rays) {
    const std::size_t count = std::min(packet_rays, points_m.size() - first);
    packet.valid.fill(0);
    for (std::size_t lane = 0; lane < count; ++lane)
      packet.set(lane, scene_->ray(points_m[first + lane], towards_light));
    query.occlude(packet.valid.data(), packet.lanes.ray);
    for (std::size_t lane = 0; lane < count; ++lane)
      shadowed[first + lane] = packet.lanes.ray.tfar[lane] < 0 ? 1 : 0;
  }
}

}  // namespace cometnav
