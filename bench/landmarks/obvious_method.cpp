#include "landmarks/obvious_method.hpp"

#include <atomic>
#include <vector>

#include <CGAL/AABB_traits.h>
#include <CGAL/AABB_tree.h>
#include <CGAL/AABB_triangle_primitive.h>
#include <CGAL/Simple_cartesian.h>
#include <opencv2/imgproc.hpp>
#include <tbb/parallel_for.h>

namespace cometnav::bench {
namespace {

using Kernel = CGAL::Simple_cartesian<double>;
using Triangles = std::vector<Kernel::Triangle_3>;
using Primitive = CGAL::AABB_triangle_primitive<Kernel, Triangles::const_iterator>;

constexpr int patch_px = 48;
constexpr int search_px = 96;

Kernel::Point_3 cgal_point(const Eigen::Vector3d& point) {
  return {point.x(), point.y(), point.z()};
}

Kernel::Ray_3 cgal_ray(const Eigen::Vector3d& origin, const Eigen::Vector3d& direction) {
  return {cgal_point(origin), Kernel::Vector_3(direction.x(), direction.y(), direction.z())};
}

}  // namespace

struct ObviousMethod::Tree {
  Triangles triangles;
  std::vector<Eigen::Vector3d> normals;
  CGAL::AABB_tree<CGAL::AABB_traits<Kernel, Primitive>> boxes;

  double shade(const View& view, const DiscFunction& disc, const Eigen::Vector2d& pixel) const {
    const Eigen::Vector3d direction =
        (view.pose.camera_from_body.transpose() * view.camera.direction(pixel)).normalized();
    const auto hit = boxes.first_intersection(cgal_ray(view.pose.position_m, direction));
    const auto* point = hit ? boost::get<Kernel::Point_3>(&hit->first) : nullptr;
    if (point == nullptr) return 0;
    const Eigen::Vector3d& normal = normals[hit->second - triangles.begin()];
    const double value = disc(normal.dot(view.towards_sun), -normal.dot(direction));
    const Eigen::Vector3d above = Eigen::Vector3d(point->x(), point->y(), point->z()) + normal / 20;
    return value > 0 && !boxes.do_intersect(cgal_ray(above, view.towards_sun)) ? value : 0;
  }
};

ObviousMethod::ObviousMethod(const Mesh& mesh) {
  const auto tree = std::make_shared<Tree>();
  for (const auto& [a, b, c] : mesh.faces) {
    tree->normals.push_back(mesh.area_vector_m2(tree->triangles.size()).normalized());
    tree->triangles.emplace_back(cgal_point(mesh.vertices_m[a]), cgal_point(mesh.vertices_m[b]),
                                 cgal_point(mesh.vertices_m[c]));
  }
  tree->boxes.insert(tree->triangles.cbegin(), tree->triangles.cend());
  tree->boxes.build();
  tree_ = tree;
}

int ObviousMethod::match(const Frame& frame, const View& view) const {
  const DiscFunction disc({}, view.phase_rad());
  cv::Mat_<float> prediction(view.camera.height, view.camera.width);
  tbb::parallel_for(0, prediction.rows, [&](int line) {
    for (int sample = 0; sample < prediction.cols; ++sample) {
      prediction(line, sample) = static_cast<float>(tree_->shade(view, disc, {sample, line}));
    }
  });

  const cv::Mat_<float> pixels(prediction.size().height, prediction.size().width,
                               const_cast<float*>(frame.pixels.pixels().data()));
  std::atomic<int> matched = 0;
  tbb::parallel_for(0, prediction.rows - patch_px, patch_px, [&](int line) {
    for (int sample = 0; sample + patch_px < prediction.cols; sample += patch_px) {
      const cv::Rect patch(sample, line, patch_px, patch_px);
      if (cv::countNonZero(prediction(patch)) < patch.area() / 2) continue;
      const cv::Rect area = (patch - cv::Point(search_px, search_px) + cv::Size(2, 2) * search_px) &
                            cv::Rect({}, pixels.size());
      cv::Mat scores;
      cv::matchTemplate(pixels(area), prediction(patch), scores, cv::TM_CCOEFF_NORMED);
      double best = 0;
      cv::minMaxLoc(scores, nullptr, &best);
      if (best > 0.6) ++matched;
    }
  });
  return matched;
}

}  // namespace cometnav::bench
