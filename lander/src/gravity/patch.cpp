#include "gravity/patch.hpp"

#include <algorithm>
#include <functional>

namespace cometnav {
inline namespace lander {
namespace polyhedron {
namespace {

constexpr int no_face = -1;

struct Strip {
  struct Step {
    std::uint32_t vertex = 0;
    double weight = 0;
    bool keeps_a = true;
  };
  std::uint32_t first_a = 0;
  std::uint32_t first_b = 0;
  std::vector<Step> steps;
};

// Cuts faces into strips greedily. It takes first the face with the fewest free neighbours, which
// would otherwise be left alone.
class StripCutter {
 public:
  StripCutter(const Mesh& mesh, FaceGroup group) {
    for (const PlacedFace& face : group) {
      const double twice_area_m2 = Triangle(mesh, face.index).twice_area_m2;
      if (twice_area_m2 == 0) continue;
      faces_.push_back({mesh.faces[face.index], 1 / (twice_area_m2 * twice_area_m2)});
    }
    free_neighbours_.resize(faces_.size());
    join_neighbours();
  }

  // The longest first.
  std::vector<Strip> cut(std::size_t most_steps) {
    std::vector<Strip> strips;
    for (std::size_t left = faces_.size(); left > 0; left -= strips.back().steps.size()) {
      const auto start = std::ranges::min_element(free_neighbours_) - free_neighbours_.begin();
      strips.push_back(strip_from(static_cast<int>(start), most_steps));
    }
    std::ranges::sort(strips, std::greater(), [](const Strip& s) { return s.steps.size(); });
    return strips;
  }

 private:
  static constexpr int taken = 4;  // in place of a count of free neighbours

  struct Face {
    Mesh::Face corners;
    double weight = 0;
    std::array<int, 3> opposite{no_face, no_face, no_face};  // the neighbour, for each corner

    int place_of(std::uint32_t vertex) const {
      return static_cast<int>(std::ranges::find(corners, vertex) - corners.begin());
    }
  };

  // Sorted by their ends, the two sides of an edge follow one another.
  void join_neighbours() {
    std::vector<std::pair<std::uint64_t, int>> sides;
    sides.reserve(3 * faces_.size());
    for (const Face& face : faces_) {
      for (int k = 0; k < 3; ++k) {
        const auto [low, high] = std::minmax(face.corners[(k + 1) % 3], face.corners[(k + 2) % 3]);
        sides.emplace_back(std::uint64_t{low} << 32 | high, sides.size());
      }
    }
    std::ranges::sort(sides, {}, [](const auto& side) { return side.first; });
    const auto join = [&](int side, int twin) {
      faces_[side / 3].opposite[side % 3] = twin / 3;
      ++free_neighbours_[side / 3];
    };
    for (std::size_t k = 1; k < sides.size(); ++k) {
      if (sides[k - 1].first != sides[k].first) continue;
      join(sides[k - 1].second, sides[k].second);
      join(sides[k].second, sides[k - 1].second);
    }
  }

  int freedom(int face) const { return face == no_face ? taken : free_neighbours_[face]; }

  void take(int face) {
    free_neighbours_[face] = taken;
    for (const int neighbour : faces_[face].opposite) {
      if (freedom(neighbour) != taken) --free_neighbours_[neighbour];
    }
  }

  Strip strip_from(int index, std::size_t most_steps) {
    const Face& first = faces_[index];
    const auto entry =
        std::ranges::max_element(first.opposite, {}, [&](int face) { return freedom(face); }) -
        first.opposite.begin();
    std::uint32_t a = first.corners[(entry + 1) % 3];
    std::uint32_t b = first.corners[(entry + 2) % 3];
    Strip strip{a, b};
    while (freedom(index) != taken && strip.steps.size() < most_steps) {
      take(index);
      const Face& face = faces_[index];
      const int at_a = face.place_of(a);
      const int at_b = face.place_of(b);
      const std::uint32_t c = face.corners[3 - at_a - at_b];
      const bool keeps_a = freedom(face.opposite[at_b]) < freedom(face.opposite[at_a]);
      strip.steps.push_back({c, at_b == (at_a + 1) % 3 ? face.weight : -face.weight, keeps_a});
      index = face.opposite[keeps_a ? at_b : at_a];
      a = keeps_a ? a : b;
      b = c;
    }
    return strip;
  }

  std::vector<Face> faces_;
  std::vector<int> free_neighbours_;
};

void put_vector(Columns3& columns, std::size_t lane, const Eigen::Vector3d& vector) {
  for (int axis = 0; axis < 3; ++axis) columns[axis][lane] = vector[axis];
}

// A short strip repeats its last vertex, and a spare lane the first strip, both with no weight.
void append_block(const Mesh& mesh, std::span<const Strip> strips, Patch& patch) {
  StripBlock& block = patch.strips.emplace_back();
  block.step_count = strips.front().steps.size();
  const std::size_t first_step = patch.steps.size();
  patch.steps.resize(first_step + block.step_count);
  for (std::size_t lane = 0; lane < block_lanes; ++lane) {
    const bool spare = lane >= strips.size();
    const Strip& strip = strips[spare ? 0 : lane];
    put_vector(block.first_a_m, lane, mesh.vertices_m[strip.first_a]);
    put_vector(block.first_b_m, lane, mesh.vertices_m[strip.first_b]);
    for (std::size_t k = 0; k < block.step_count; ++k) {
      const Strip::Step step =
          k < strip.steps.size() ? strip.steps[k] : Strip::Step{strip.steps.back().vertex};
      StripStep& packed = patch.steps[first_step + k];
      put_vector(packed.vertex_m, lane, mesh.vertices_m[step.vertex]);
      packed.weight[lane] = spare ? 0 : step.weight;
      packed.keeps_a[lane] = step.keeps_a ? 1 : 0;
    }
  }
}

}  // namespace

Patch make_patch(const Mesh& mesh, FaceGroup faces) {
  // Short enough to fill the lanes of two blocks, so that little is padding.
  const std::size_t most_steps = std::min(faces.size() / (2 * block_lanes) + 1, longest_strip);
  const std::vector<Strip> strips = StripCutter(mesh, faces).cut(most_steps);
  Patch patch;
  for (std::size_t first = 0; first < strips.size(); first += block_lanes) {
    append_block(mesh,
                 std::span(strips).subspan(first, std::min(block_lanes, strips.size() - first)),
                 patch);
  }
  patch.strips.shrink_to_fit();
  patch.steps.shrink_to_fit();
  return patch;
}

}  // namespace polyhedron
}  // namespace lander
}  // namespace cometnav
