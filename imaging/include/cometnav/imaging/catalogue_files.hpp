// Star catalogues as they are distributed, and the index that is made of them.
// docs/reference/catalogues.md lists the formats and their columns.
#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "cometnav/imaging/star_catalogue.hpp"

namespace cometnav {

struct CatalogueOptions {
  std::optional<double> epoch_yr;  ///< Of the positions, in Julian years; it overrides the file's.
  std::string magnitude_column;    ///< By default the one nearest to the visual band.
};

struct CatalogueSummary {
  std::string format;
  std::size_t stars = 0;
  std::size_t with_proper_motion = 0;
  std::size_t left_out = 0;  ///< Rows with no position or no magnitude.
  double epoch_yr = 2000;    ///< Of the first star's position in the file.
  std::string magnitude_column;
  float brightest_magnitude = 0;
  float faintest_magnitude = 0;
  std::vector<std::string> warnings;
};

using StarSink = std::function<void(const Star&)>;

/// Hands over each star, moved to J2000. The format is told from the content. Throws InputError.
CatalogueSummary read_catalogue(const std::filesystem::path& file, const StarSink& sink,
                                const CatalogueOptions& options = {});

/// Whether the file starts as an index, a VOTable, VizieR's text or a catalogue's own does.
bool has_catalogue_signature(const std::filesystem::path& file);

/// Writes an index of any size in little memory, through a temporary file as large beside it.
/// Without a commit, the target stays as it was. Throws InputError.
class StarIndexWriter {
 public:
  explicit StarIndexWriter(const std::filesystem::path& file);
  StarIndexWriter(const StarIndexWriter&) = delete;
  StarIndexWriter& operator=(const StarIndexWriter&) = delete;
  ~StarIndexWriter();

  void add(const Star& star);
  /// Returns how many stars it wrote: those of one place and magnitude count once.
  std::size_t commit();

 private:
  class Work;
  std::unique_ptr<Work> work_;
};

}  // namespace cometnav
