// A DSK is a DAS file: three arrays, of characters, doubles and integers, kept in clusters of
// records that directory records list. In them lies a linked list of segments (a DLA).
#include "cometnav/internal/dsk.hpp"

#include <cmath>
#include <utility>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/internal/input_limits.hpp"

#include "spice/binary_file.hpp"
#include "spice/pool.hpp"

namespace cometnav::spice {
namespace {

class DasArrays {
 public:
  explicit DasArrays(const std::filesystem::path& path)
      : file_(path), swapped_(file_.is_swapped(84, 76)) {
    const std::size_t records = file_.bytes().size() / record_bytes;
    const auto within_file = [&](double count) {
      if (count > static_cast<double>(records)) throw Damage{"it is cut short"};
      return Words::count(count, 0, records);
    };
    // After the file record come reserved records and comments.
    std::size_t directory = 2 + within_file(stored(68)) + within_file(stored(76));
    while (directory != 0) {
      const std::size_t start = (directory - 1) * record_bytes;
      std::size_t next_record = directory;
      std::size_t type = Words::count(stored(start + 32), 1, 3) - 1;
      for (std::size_t at = 36; at < record_bytes && stored(start + at) != 0; at += 4) {
        // A count's sign says whether its type is the next or the previous one, in a ring.
        const double count = stored(start + at);
        if (at > 36) type = (type + (count > 0 ? 1 : 2)) % 3;
        const std::size_t end = within_file(static_cast<double>(next_record) + std::abs(count));
        while (next_record < end) records_[type].push_back(next_record++);
      }
      directory = within_file(stored(start + 4));
      if (directory != 0 && directory <= next_record) throw Damage{"its directories overlap"};
    }
  }

  /// Indices count from 0.
  int integer(std::size_t index) const { return stored(offset(records_[2], 4 * index)); }
  double number(std::size_t index) const {
    return Words(file_.bytes(), swapped_)[offset(records_[1], 8 * index) / 8];
  }
  std::size_t count(std::size_t index) const {
    return Words::count(integer(index), 0, file_.bytes().size() / 4);
  }

 private:
  int stored(std::size_t byte) const { return file_.integer(byte, swapped_); }

  static std::size_t offset(const std::vector<std::size_t>& records, std::size_t byte) {
    if (byte / record_bytes >= records.size()) throw Damage{"its counts lead outside its data"};
    return records[byte / record_bytes] * record_bytes + byte % record_bytes;
  }

  BinaryFile file_;
  bool swapped_;
  std::array<std::vector<std::size_t>, 3> records_;
};

// The doubles are a descriptor of 24, the bounds and the voxel grid, then the vertices. The
// integers are ten counts, then the plates. The spatial index that follows is not needed.
internal::DskSegment read_plate_segment(const DasArrays& das, std::size_t integers,
                                        std::size_t doubles, const std::filesystem::path& file) {
  const auto id = [&](std::size_t i) { return as_id(das.number(doubles + i)).value_or(0); };
  if (id(3) != 2) throw InputError(file, fmt::format("found DSK type {}, expected type 2", id(3)));
  internal::DskSegment segment{.body = id(1),
                               .surface = id(0),
                               .frame = id(4),
                               .first_tdb_s = das.number(doubles + 22),
                               .last_tdb_s = das.number(doubles + 23)};
  if (!std::isfinite(segment.last_tdb_s - segment.first_tdb_s))
    throw Damage{"a time is not finite"};
  const std::size_t vertices = das.count(integers);
  for (std::size_t at = doubles + 34; segment.vertices_km.size() < vertices; at += 3) {
    segment.vertices_km.emplace_back(das.number(at), das.number(at + 1), das.number(at + 2));
  }
  const std::size_t plates = das.count(integers + 1);
  for (std::size_t at = integers + 10; segment.plates.size() < plates; at += 3) {
    segment.plates.push_back({das.integer(at), das.integer(at + 1), das.integer(at + 2)});
    for (const std::int64_t corner : segment.plates.back()) {
      if (corner < 1 || corner > std::ssize(segment.vertices_km)) {
        throw Damage{"a plate has a vertex that is not there"};
      }
    }
  }
  return segment;
}

}  // namespace
}  // namespace cometnav::spice

namespace cometnav::internal {

bool has_dsk_signature(const std::filesystem::path& file) {
  return read_head(file, 7) == "DAS/DSK";
}

// The second integer is the address of the first link: the previous link, the next, then the base
// and size of the segment's integers, doubles and characters.
std::vector<DskSegment> read_dsk(const std::filesystem::path& file) try {
  const spice::DasArrays das(file);
  std::vector<DskSegment> segments;
  std::size_t integers_used = 0;
  std::size_t doubles_used = 0;
  std::int64_t vertices = 0;
  std::int64_t plates = 0;
  for (int link = das.integer(1); link > 0; link = das.integer(link)) {
    const std::size_t integers = das.count(link + 1U);
    const std::size_t doubles = das.count(link + 3U);
    if (integers < integers_used || doubles < doubles_used)
      throw spice::Damage{"its segments overlap"};
    vertices += das.integer(integers);
    plates += das.integer(integers + 1);
    if (std::cmp_greater(vertices, most_mesh_vertices) ||
        std::cmp_greater(plates, most_mesh_faces)) {
      throw InputError(
          file,
          fmt::format("found {} vertices and {} plates, expected at most {} and {}, the limit",
                      vertices, plates, most_mesh_vertices, most_mesh_faces));
    }
    segments.push_back(spice::read_plate_segment(das, integers, doubles, file));
    doubles_used = doubles + 34 + 3 * segments.back().vertices_km.size();
    integers_used = integers + 10 + 3 * segments.back().plates.size();
  }
  return segments;
} catch (const spice::Damage& damage) {
  throw InputError(file, std::string("is damaged: ") + damage.cause);
}

}  // namespace cometnav::internal
