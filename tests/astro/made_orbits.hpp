// One orbit, as a segment of each type of SPK.
#pragma once

#include <cmath>
#include <numbers>

#include "astro/made_kernels.hpp"

namespace cometnav::test {

// A circle of 20 km, tilted, in km and seconds; any derivative of it.
inline Eigen::Vector3d circle_km(double t, int derivative = 0) {
  constexpr double rate = 1e-3;
  const double angle = rate * t + derivative * std::numbers::pi / 2;
  return 20 * std::pow(rate, derivative) *
         Eigen::Vector3d(std::cos(angle), 0.6 * std::sin(angle), 0.8 * std::sin(angle));
}

// 16 terms from Gauss-Chebyshev nodes, in five records of 1000 s.
inline Doubles chebyshev_circle(bool with_velocity) {
  constexpr int terms = 16;
  Doubles data;
  for (const double middle : {500, 1500, 2500, 3500, 4500}) {
    append(data, Doubles{start_et + middle, 500});
    for (int series = 0; series < (with_velocity ? 6 : 3); ++series) {
      for (int k = 0; k < terms; ++k) {
        double sum = 0;
        for (int node = 0; node < terms; ++node) {
          const double angle = std::numbers::pi * (node + 0.5) / terms;
          sum += circle_km(middle + 500 * std::cos(angle), series / 3)(series % 3) *
                 std::cos(k * angle);
        }
        data.push_back(sum * (k == 0 ? 1 : 2) / terms);
      }
    }
  }
  append(data, Doubles{start_et, 1000, static_cast<double>(data.size()) / 5, 5});
  return data;
}

// Packets of these derivatives every 20 s. With `uneven` the steps vary, and the epochs follow.
inline Doubles sampled_circle(const std::vector<int>& derivatives, bool uneven,
                              const Doubles& trailer, int from_s = 0, int to_s = 5000) {
  Doubles data;
  Doubles epochs;
  for (int even = from_s; even <= to_s; even += 20) {
    const double t = even + (uneven && even % 100 == 40 ? 7 : 0);
    for (const int derivative : derivatives) append(data, circle_km(t, derivative));
    epochs.push_back(start_et + t);
  }
  if (uneven) append_epochs(data, epochs);
  append(data, trailer);
  data.push_back(static_cast<double>(epochs.size()));
  return data;
}

// Krogh's differences are Newton's of the acceleration at the epoch and at g before it, each
// times the product of the g so far.
inline Doubles difference_circle(int room) {
  constexpr int order = 7;
  Doubles data;
  Doubles epochs;
  for (int t = 40; t <= 5000; t += 40) {
    Doubles back_s{0};
    for (int j = 1; j <= room; ++j) back_s.push_back(40.0 * j + j * j);
    epochs.push_back(start_et + t);
    data.push_back(start_et + t);
    data.insert(data.end(), back_s.begin() + 1, back_s.end());
    for (int axis = 0; axis < 3; ++axis)
      append(data, Doubles{circle_km(t)(axis), circle_km(t, 1)(axis)});
    for (int axis = 0; axis < 3; ++axis) {
      Doubles table(room, 99);  // what lies beyond the order must not count
      for (int j = 0; j < order; ++j) table[j] = circle_km(t - back_s[j], 2)(axis);
      for (int level = 1; level < order; ++level) {
        for (int j = order - 1; j >= level; --j)
          table[j] = (table[j - 1] - table[j]) / (back_s[j] - back_s[j - level]) * back_s[level];
      }
      append(data, table);
    }
    append(data, Doubles{order + 1, order, order, order});
  }
  append_epochs(data, epochs);
  if (room != 15) data.push_back(room);
  data.push_back(static_cast<double>(epochs.size()));
  return data;
}

// Type 14, and type 3 of a binary PCK.
inline Doubles generic_circle() {
  const Doubles series = chebyshev_circle(true);
  const std::ptrdiff_t size = std::ssize(series) / 5;
  std::vector<Doubles> records;
  for (auto first = series.begin(); series.end() - first > size; first += size)
    records.emplace_back(first, first + size);
  return generic_segment(records);
}

inline std::vector<MadeSegment> circles_of_every_type() {
  const std::vector<std::pair<int, Doubles>> all{
      {1, difference_circle(15)},
      {21, difference_circle(20)},
      {2, chebyshev_circle(false)},
      {3, chebyshev_circle(true)},
      {5, sampled_circle({0, 1}, true, {8e-3})},  // the GM that keeps it a circle
      {8, sampled_circle({0, 1}, false, {start_et, 20, 6})},
      {9, sampled_circle({0, 1}, true, {7})},
      {12, sampled_circle({0, 1}, false, {start_et, 20, 3})},
      {13, sampled_circle({0, 1}, true, {2})},
      {14, generic_circle()},
      {18, sampled_circle({0, 1, 1, 2}, true, {0, 4})},
      {18, sampled_circle({0, 1}, true, {1, 12})},
      {19, joined_parts(sampled_circle({0, 1}, true, {2, 4}, 0, 3000),
                        sampled_circle({0, 1, 1, 2}, true, {0, 6}, 3000, 5000),
                        {start_et, start_et + 3000, start_et + 5000})}};
  std::vector<MadeSegment> segments;
  segments.reserve(all.size());
  for (const auto& [type, data] : all)
    segments.push_back({start_et, start_et + 5000, {-5, 10, 1, type}, data});
  return segments;
}

}  // namespace cometnav::test
