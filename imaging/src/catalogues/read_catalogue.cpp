#include "cometnav/internal/files.hpp"

#include "catalogues/readers.hpp"

namespace cometnav {

CatalogueSummary read_catalogue(const std::filesystem::path& file, const StarSink& sink,
                                const CatalogueOptions& options) {
  imaging::CatalogueImport import{file, sink, options};
  imaging::read_text_catalogue(internal::read_head(file, 1 << 18), import);
  return std::move(import.summary);
}

}  // namespace cometnav
