// Kernels laid out word by word, without the library's writer, and the motions that they hold.
#pragma once

#include <algorithm>
#include <bit>
#include <cstring>
#include <string>
#include <vector>

#include <Eigen/Geometry>

#include "cometnav/astro/kernels.hpp"

#include "support/scratch.hpp"

namespace cometnav::test {

using Doubles = std::vector<double>;

struct MadeSegment {
  double first = 0;
  double last = 0;
  std::vector<int> integers;  // without the addresses
  Doubles data;
};

template <typename Number>
void place(std::string& bytes, std::size_t at, Number value, std::endian order) {
  auto raw = std::bit_cast<std::array<char, sizeof value>>(value);
  if (order != std::endian::native) std::reverse(raw.begin(), raw.end());
  bytes.resize(std::max(bytes.size(), at + raw.size()));
  std::memcpy(&bytes[at], raw.data(), raw.size());
}

/// A file record, one record of summaries, one of names, then the data. "NAIF/DAF" has no tag.
inline std::string made_daf(const std::string& word, const std::vector<MadeSegment>& segments,
                            std::endian order = std::endian::little) {
  std::string bytes(3072, '\0');
  bytes.replace(0, word.size(), word);
  place(bytes, 8, 2, order);
  place(bytes, 12, static_cast<int>(segments[0].integers.size()) + 2, order);
  place(bytes, 76, 2, order);
  if (word != "NAIF/DAF") bytes.replace(88, 8, order == std::endian::big ? "BIG-IEEE" : "LTL-IEEE");
  place(bytes, 1040, static_cast<double>(segments.size()), order);
  for (std::size_t i = 0; i < segments.size(); ++i) {
    std::size_t at = 1048 + 40 * i;
    place(bytes, at, segments[i].first, order);
    place(bytes, at + 8, segments[i].last, order);
    std::vector<int> integers = segments[i].integers;
    integers.push_back(static_cast<int>(bytes.size() / 8 + 1));
    for (const double value : segments[i].data) place(bytes, bytes.size(), value, order);
    integers.push_back(static_cast<int>(bytes.size() / 8));
    at += 12;
    for (const int value : integers) place(bytes, at += 4, value, order);
  }
  return bytes;
}

template <typename Values>
void append(Doubles& data, const Values& values) {
  for (const double value : values) data.push_back(value);
}

inline void append_epochs(Doubles& data, const Doubles& epochs) {
  append(data, epochs);
  for (std::size_t k = 1; 100 * k < epochs.size(); ++k) data.push_back(epochs[100 * k - 1]);
}

/// Type 19 of an SPK, or 6 of a CK, from two mini-segments.
inline Doubles joined_parts(Doubles first, const Doubles& second, const Doubles& bounds) {
  const auto middle = static_cast<double>(first.size() + 1);
  append(first, second);
  const auto end = static_cast<double>(first.size() + 1);
  append(first, bounds);
  append(first, Doubles{1, middle, end, 1, 2});
  return first;
}

/// Type 3 of a binary PCK, from up to 100 records of a middle, a half length and six series.
inline Doubles generic_segment(const std::vector<Doubles>& records) {
  const auto size = static_cast<double>(records[0].size());
  const auto count = static_cast<double>(records.size());
  Doubles data{(size - 2) / 6};
  Doubles starts;
  for (const Doubles& record : records) {
    starts.push_back(record[0] - record[1]);
    data.push_back(starts.back());
    append(data, record);
  }
  const auto base = static_cast<double>(data.size());
  append(data, starts);
  append(data,
         Doubles{0, 1, base + count, 0, 3, base, count, 0, 0, 0, 1, count, 0, 0, size, 1, 17});
  return data;
}

inline constexpr double start_et = 464'572'800;

inline Epoch at_tdb(double since_start_s) {
  return Epoch::from_seconds_since_j2000(start_et + since_start_s, TimeScale::tdb);
}

/// A body at rest, as one Chebyshev record.
inline MadeSegment resting(int target, int centre, const Eigen::Vector3d& position_km,
                           double from_s = 0, double to_s = 1000, int frame = 1) {
  const double length_s = to_s - from_s;
  return {start_et + from_s,
          start_et + to_s,
          {target, centre, frame, 2},
          {start_et + from_s + length_s / 2, length_s / 2, position_km.x(), position_km.y(),
           position_km.z(), start_et + from_s, length_s, 5, 1}};
}

inline Kernels kernels_from(const Scratch& scratch, const std::vector<std::string>& contents) {
  std::vector<std::filesystem::path> files;
  for (const std::string& bytes : contents) {
    // A new name each time, because the files of earlier sets may still be mapped.
    const auto count = std::distance(std::filesystem::directory_iterator(scratch.folder()), {});
    files.push_back(scratch.write("kernel" + std::to_string(count), bytes));
  }
  return Kernels(files);
}

}  // namespace cometnav::test
