#include "tracking_files/odf_records.hpp"

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/files.hpp"

#include "tracking_files/formats.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

constexpr std::size_t odf_record_bytes = 36;
constexpr int odf_label_group = 101;
constexpr int odf_orbit_group = 109;
constexpr int odf_ramp_group = 2030;
constexpr int odf_clock_group = 2040;
constexpr int odf_end_group = -1;

// Takes fields in turn, most significant bit first.
class OdfBits {
 public:
  explicit OdfBits(std::string_view record) : record_(record) {}

  std::int64_t wide(int bits) {
    std::int64_t value = 0;
    for (; bits > 0; --bits, ++at_)
      value = value * 2 + ((static_cast<unsigned char>(record_[at_ / 8]) >> (7 - at_ % 8)) & 1);
    return value;
  }
  int field(int bits) { return static_cast<int>(wide(bits)); }
  int signed_field(int bits) {
    const std::int64_t value = wide(bits);
    return static_cast<int>(value - ((value >> (bits - 1)) << bits));
  }
  OdfNumber number() { return {wide(32), wide(32)}; }
  OdfNumber signed_number() { return {signed_field(32), signed_field(32)}; }

 private:
  std::string_view record_;
  std::size_t at_ = 0;
};

// Only a group's header ends in five words of zero.
bool is_odf_header(std::string_view record) {
  return record.find_first_not_of('\0', 16) == std::string_view::npos;
}

OdfObservation odf_observation(OdfBits bits) {
  return {.time = {bits.wide(32), bits.wide(10) * 1'000'000},
          .downlink_delay_ns = bits.field(22),
          .observable = bits.signed_number(),
          .format = bits.field(3),
          .receiver = bits.field(7),
          .transmitter = bits.field(7),
          .network = bits.field(2),
          .type = bits.field(6),
          .downlink_band = bits.field(2),
          .uplink_band = bits.field(2),
          .exciter_band = bits.field(2),
          .invalid = bits.field(1),
          .item_15 = bits.field(7),
          .spacecraft = bits.field(10),
          .item_17 = bits.field(1),
          .reference_millihertz = bits.wide(46),
          .item_20 = bits.signed_field(20),
          .item_21 = bits.field(22),
          .item_22 = bits.field(22)};
}

OdfRamp odf_ramp(OdfBits bits) {
  OdfRamp ramp{.start = bits.number(), .rate_hz_s = bits.signed_number()};
  const std::int64_t gigahertz = bits.wide(22);
  ramp.station = bits.field(10);
  ramp.frequency_hz = bits.number();
  ramp.frequency_hz.whole += gigahertz * 1'000'000'000;
  ramp.end = bits.number();
  return ramp;
}

}  // namespace

Epoch OdfNumber::epoch() const {
  constexpr double first_jd = 2'433'282.5;  // 1950-01-01
  const std::int64_t days = whole / 86'400;
  return Epoch::from_julian_date(first_jd + static_cast<double>(days), 0, TimeScale::utc) +
         static_cast<double>(whole % 86'400) + static_cast<double>(billionths) / 1e9;
}

bool opens_like_odf(std::string_view head) {
  if (head.size() < odf_record_bytes || !is_odf_header(head.substr(0, odf_record_bytes)))
    return false;
  const int group = OdfBits(head).signed_field(32);
  return group >= odf_label_group && group <= odf_orbit_group;
}

OdfRecords read_odf_records(const std::filesystem::path& file) {
  const std::string bytes = internal::read_bytes(file, std::size_t{1} << 30);
  OdfRecords records;
  int group = 0;
  for (std::size_t at = 0; at + odf_record_bytes <= bytes.size(); at += odf_record_bytes) {
    const std::string_view record = std::string_view(bytes).substr(at, odf_record_bytes);
    const auto reject = [&](const std::string& cause) {
      throw InputError(file, fmt::format("record {}", at / odf_record_bytes + 1), cause);
    };
    if (is_odf_header(record)) {
      const int key = OdfBits(record).signed_field(32);
      if (key == odf_end_group) return records;
      // A summary or a label may end in zeros too.
      if (key >= odf_label_group && key <= 9999) {
        group = key;
      } else if (group == odf_orbit_group || group == odf_ramp_group) {
        reject(fmt::format("found the key {}, expected data or a group's header", key));
      }
    } else if (group == odf_orbit_group) {
      const OdfObservation& row =
          records.observations.emplace_back(odf_observation(OdfBits(record)));
      if (row.format != 2)
        reject(fmt::format("found format {}, expected 2, that of files since 1997", row.format));
    } else if (group == odf_ramp_group) {
      records.ramps.push_back(odf_ramp(OdfBits(record)));
    } else if (group == odf_clock_group) {
      ++records.clock_offsets;
    }
  }
  throw InputError(file, "the file is cut short: it has no end-of-file record");
}

}  // namespace odcore
}  // namespace cometnav
