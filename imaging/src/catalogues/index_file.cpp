// An index is a header, then for each layer its stars and the starts of its cells, all as this
// machine holds them in memory.
#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>
#include <numeric>
#include <system_error>
#include <tuple>

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/mman.h>
#include <unistd.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/imaging/catalogue_files.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/internal/unfinished_files.hpp"

#include "catalogues/layers.hpp"

namespace cometnav {
namespace imaging {

constexpr std::uint64_t star_index_version = 1;

struct IndexHeader {
  struct Layer {
    std::uint64_t stars = 0;
    std::uint64_t zones = 0;
  };
  std::array<char, star_index_signature.size()> signature{};
  std::uint64_t version = star_index_version;
  std::array<Layer, magnitude_layers> layers{};
};
static_assert(sizeof(Star) == 40 && sizeof(IndexHeader) == 280, "these are the file's format");

namespace {

[[noreturn]] void refuse_index(const std::filesystem::path& file, const char* what) {
  throw InputError(file, fmt::format("cannot be {}: {}", what,
                                     std::generic_category().message(errno != 0 ? errno : EIO)));
}

std::shared_ptr<const void> map_whole(const std::filesystem::path& file, std::size_t size) {
  const int descriptor = open(file.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) refuse_index(file, "read");
  void* memory = mmap(nullptr, size, PROT_READ, MAP_PRIVATE, descriptor, 0);
  close(descriptor);
  if (memory == MAP_FAILED) refuse_index(file, "mapped");
  return {memory, [size](void* mapped) { munmap(mapped, size); }};
}

template <typename Value>
void write_values(std::ostream& stream, std::span<const Value> values) {
  stream.write(reinterpret_cast<const char*>(values.data()),
               static_cast<std::streamsize>(values.size_bytes()));
}

void drop_repeated_stars(std::vector<Star>& stars) {
  const auto place = [](const Star& star) {
    return std::tuple(star.dec_rad, star.ra_rad, star.magnitude);
  };
  std::ranges::sort(stars, [&](const Star& a, const Star& b) {
    return a.dec_rad != b.dec_rad ? a.dec_rad < b.dec_rad
                                  : std::pair(place(a), a.id) < std::pair(place(b), b.id);
  });
  const auto same = [&](const Star& a, const Star& b) { return place(a) == place(b); };
  stars.erase(std::unique(stars.begin(), stars.end(), same), stars.end());
}

}  // namespace

StarLayers map_star_index(const std::filesystem::path& file) {
  std::error_code error;
  const std::size_t size = std::filesystem::file_size(file, error);
  const auto damaged = [&] {
    return InputError(
        file, fmt::format("the index is truncated or damaged: its header does not fit its {} bytes",
                          size));
  };
  if (error || size < sizeof(IndexHeader)) throw damaged();
  StarLayers result{.storage = map_whole(file, size)};
  std::string_view rest(static_cast<const char*>(result.storage.get()), size);
  if (!rest.starts_with(star_index_signature))
    throw InputError(file, "an index must not be compressed");
  IndexHeader header;
  std::memcpy(&header, rest.data(), sizeof header);
  rest.remove_prefix(sizeof header);
  if (header.version != star_index_version) {
    throw InputError(
        file, fmt::format(
                  "found an index of version {}, but this program reads version {}; make it again",
                  header.version, star_index_version));
  }
  const auto take = [&]<typename Value>(std::span<const Value>& values, std::uint64_t count) {
    if (count > rest.size() / sizeof(Value)) throw damaged();
    values = {reinterpret_cast<const Value*>(rest.data()), count};
    rest.remove_prefix(values.size_bytes());
  };
  for (const auto& [stars, zones] : header.layers) {
    if (zones < 1 || zones > zones_for(UINT64_MAX)) throw damaged();
    StarLayer& layer = result.layers.emplace_back(StarLayer{SkyGrid(zones)});
    take(layer.stars, stars);
    take(layer.cell_starts, layer.grid.cells() + 1);
    if (layer.cell_starts.back() != stars) throw damaged();
  }
  if (!rest.empty()) throw damaged();
  return result;
}

}  // namespace imaging

/// Stars are dealt into buckets, by layer and by band of declination, that spill to disk in small
/// chunks. Then one band at a time is read back and sorted.
class StarIndexWriter::Work {
 public:
  explicit Work(const std::filesystem::path& file)
      : file_(file), out_(file), buckets_(imaging::magnitude_layers * bands) {
    spill_ = internal::open_scratch_file(file.parent_path());
    if (spill_ < 0) imaging::refuse_index(file, "written");
  }
  Work(const Work&) = delete;
  Work& operator=(const Work&) = delete;
  ~Work() { close(spill_); }

  void add(const Star& star) {
    const std::size_t layer = imaging::layer_of(star.magnitude);
    Bucket& bucket = buckets_[layer * bands + imaging::SkyGrid::zone_of(star.dec_rad, bands)];
    ++header_.layers[layer].stars;
    bucket.waiting.push_back(star);
    if (bucket.waiting.size() < chunk_stars) return;
    errno = ENOSPC;  // a short write sets none
    if (write(spill_, bucket.waiting.data(), chunk_bytes) != chunk_bytes)
      imaging::refuse_index(file_, "written");
    bucket.chunks.push_back(chunks_++);
    bucket.waiting.clear();
  }

  std::size_t commit() {
    std::ranges::copy(imaging::star_index_signature, header_.signature.begin());
    out_.stream().seekp(sizeof header_);
    std::size_t stars = 0;
    for (std::size_t layer = 0; layer < imaging::magnitude_layers; ++layer)
      stars += write_layer(layer);
    imaging::write_values<imaging::IndexHeader>(out_.stream().seekp(0), {&header_, 1});
    out_.commit();
    return stars;
  }

 private:
  static constexpr std::size_t bands = 256;
  static constexpr std::size_t chunk_stars = 256;
  static constexpr ssize_t chunk_bytes = chunk_stars * sizeof(Star);

  struct Bucket {
    std::vector<Star> waiting;
    std::vector<std::uint32_t> chunks;
  };

  void empty_into(Bucket bucket, std::vector<Star>& stars) const {
    stars.reserve(stars.size() + bucket.chunks.size() * chunk_stars + bucket.waiting.size());
    for (const std::uint32_t chunk : bucket.chunks) {
      stars.resize(stars.size() + chunk_stars);
      if (pread(spill_, &stars[stars.size() - chunk_stars], chunk_bytes, chunk * chunk_bytes) !=
          chunk_bytes) {
        imaging::refuse_index(file_, "written");
      }
    }
    stars.insert(stars.end(), bucket.waiting.begin(), bucket.waiting.end());
  }

  // Both counts are powers of two, so a band is whole zones or a zone whole bands.
  std::size_t write_layer(std::size_t layer) {
    const imaging::SkyGrid grid(imaging::zones_for(header_.layers[layer].stars));
    const std::size_t bands_at_once = std::max<std::size_t>(1, bands / grid.zones());
    std::vector<std::uint64_t> starts(grid.cells() + 1);
    for (std::size_t first = layer * bands; first < (layer + 1) * bands; first += bands_at_once) {
      std::vector<Star> stars;
      for (std::size_t k = first; k < first + bands_at_once; ++k)
        empty_into(std::move(buckets_[k]), stars);
      imaging::drop_repeated_stars(stars);
      imaging::sort_into_cells(grid, stars, starts);
      imaging::write_values<Star>(out_.stream(), stars);
    }
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    imaging::write_values<std::uint64_t>(out_.stream(), starts);
    header_.layers[layer] = {starts.back(), grid.zones()};
    return starts.back();
  }

  std::filesystem::path file_;
  internal::AtomicFile out_;
  imaging::IndexHeader header_;
  std::vector<Bucket> buckets_;
  int spill_ = -1;
  std::uint32_t chunks_ = 0;
};

StarIndexWriter::StarIndexWriter(const std::filesystem::path& file)
    : work_(std::make_unique<Work>(file)) {}

StarIndexWriter::~StarIndexWriter() = default;

void StarIndexWriter::add(const Star& star) {
  work_->add(imaging::checked_star(star));
}

std::size_t StarIndexWriter::commit() {
  return work_->commit();
}

}  // namespace cometnav
