#include "kernels/maplet_search.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <span>

namespace cometnav {
inline namespace landmarks {
namespace {

// Four shifts along a line at once. Eigen 3.4 cannot vectorise the choice that keeps NaN out.
constexpr int shifts_at_once = 4;
using FourShifts = float __attribute__((vector_size(shifts_at_once * sizeof(float))));

FourShifts four_from(const float* pixel) {
  FourShifts values;
  std::memcpy(&values, pixel, sizeof values);
  return values;
}

struct ProjectedCell {
  bool usable = false;
  Eigen::Array2i pixel = Eigen::Array2i::Zero();
  float brightness = 0;
};

float cosine_at(const Relief& relief, int i, int j, const Eigen::Vector3f& to) {
  return relief.up(i, j) * (to.z() - to.x() * relief.slope_x(i, j) - to.y() * relief.slope_y(i, j));
}

float brightness_of(const Relief& relief, const MapletView& view, int i, int j) {
  const float cos_incidence = std::max(0.0F, cosine_at(relief, i, j, view.sightline.towards_sun));
  const float cos_emission =
      std::max(least_cos_emission, cosine_at(relief, i, j, view.sightline.towards_camera));
  const float lunar = 2 * cos_incidence / (cos_incidence + cos_emission);
  return relief.albedo(i, j) * (cos_incidence + view.lunar_share * (lunar - cos_incidence));
}

ProjectedCell project_cell(const Relief& relief, const MapletView& view, int i, int j) {
  const Sightline& sight = view.sightline;
  const float cos_emission = cosine_at(relief, i, j, sight.towards_camera);
  const Eigen::Vector3f point(relief.x(i, j), relief.y(i, j), relief.height(i, j));
  const Eigen::Array2f pixel = sight.centre_px.cast<float>() +
                               sight.px_per_cell * point / (1 + sight.depth_per_cell.dot(point));
  const auto nearest_mark = [n = relief.cells()](int cell) {
    return ((Hidden::RowsAtCompileTime - 1) * cell + n / 2) / n;
  };
  constexpr float far_outside_px = 1e6F;
  if (!(relief.albedo(i, j) > 0 && cos_emission > least_cos_emission &&
        (pixel.abs() < far_outside_px).all()) ||
      view.hidden(nearest_mark(i), nearest_mark(j))) {
    return {};
  }
  return {true, pixel.rint().cast<int>(), brightness_of(relief, view, i, j)};
}

// The middle cell of a square of them, with the mean brightness of all.
ProjectedCell project_square(const Relief& relief, const MapletView& view, int first_i, int first_j,
                             int side) {
  ProjectedCell middle = project_cell(relief, view, first_i + side / 2, first_j + side / 2);
  float sum = 0;
  float count = 0;
  for (int k = 0; middle.usable && k < side * side; ++k) {
    const int i = first_i + k % side;
    const int j = first_j + k / side;
    sum += brightness_of(relief, view, i, j);
    count += relief.albedo(i, j) > 0 ? 1.0F : 0.0F;
  }
  if (middle.usable) middle.brightness = sum / count;
  return middle;
}

}  // namespace

void MapletSearch::choose_pairs(const Relief& relief, const MapletView& view, bool averaged) {
  const int stride = MapletSearch::stride(relief);
  const int side = relief.cells() / stride;
  const Eigen::Array2i last(view.pixels.width - shifts_at_once, view.pixels.height - 1);
  const auto place = [&view](const ProjectedCell& cell) {
    return cell.pixel.y() * view.pixels.stride + cell.pixel.x();
  };
  const auto pair_up = [&](const ProjectedCell& first, const ProjectedCell& second) {
    if (!first.usable || !second.usable) return;
    pairs_[count_++] = {place(first), place(second), -first.pixel.min(second.pixel),
                        last - first.pixel.max(second.pixel), second.brightness - first.brightness};
  };
  count_ = 0;
  std::array<ProjectedCell, most_side> latest{};  // of each i
  for (int j = 0; j < side; ++j) {
    for (int i = 0; i < side; ++i) {
      const ProjectedCell cell =
          averaged ? project_square(relief, view, i * stride, j * stride, stride)
                   : project_cell(relief, view, i * stride + stride / 2, j * stride + stride / 2);
      pair_up(latest[i], cell);
      if (i > 0) pair_up(latest[i - 1], cell);
      latest[i] = cell;
    }
  }
}

Eigen::Array4f MapletSearch::scores(ImageView<const float> pixels, int first_sample,
                                    int line) const {
  const std::ptrdiff_t shift = line * pixels.stride + first_sample;
  FourShifts products{};
  FourShifts squares{};
  for (const Pair& pair : std::span(pairs_).first(count_)) {
    if (first_sample < pair.least_shift.x() || first_sample > pair.most_shift.x() ||
        line < pair.least_shift.y() || line > pair.most_shift.y()) {
      continue;
    }
    const FourShifts first = four_from(pixels.data + (pair.first + shift));
    const FourShifts second = four_from(pixels.data + (pair.second + shift));
    const FourShifts seen =
        ((first > shadow_level) & (second > shadow_level)) ? second - first : FourShifts{};
    products += pair.expected * seen;
    squares += seen * seen;
  }
  Eigen::Array4f result;
  for (int k = 0; k < shifts_at_once; ++k)
    result(k) = squares[k] > 0 ? products[k] / std::sqrt(squares[k]) : 0;
  return result;
}

Eigen::Vector2i MapletSearch::best_shift(const Relief& relief, const MapletView& view,
                                         int search_px) {
  if (search_px <= 0) return Eigen::Vector2i::Zero();
  choose_pairs(relief, view, false);
  return slide_pairs(view.pixels, search_px);
}

Eigen::Vector2i MapletSearch::best_coarse_shift(const Relief& relief, const MapletView& view,
                                                int search_px) {
  choose_pairs(relief, view, true);
  return slide_pairs(view.pixels, search_px);
}

Eigen::Vector2i MapletSearch::slide_pairs(ImageView<const float> pixels, int search_px) const {
  Eigen::Vector2i best_px = Eigen::Vector2i::Zero();
  float best = 0;
  // A line's last shift is dropped if it would start a four of its own: the fit reaches that far.
  for (int line = -search_px; line <= search_px; ++line) {
    for (int sample = -search_px; sample < search_px; sample += shifts_at_once) {
      Eigen::Index lane = 0;
      const float score = scores(pixels, sample, line).maxCoeff(&lane);
      if (score <= best) continue;
      best = score;
      best_px << sample + static_cast<int>(lane), line;
    }
  }
  return best_px;
}

}  // namespace landmarks
}  // namespace cometnav
