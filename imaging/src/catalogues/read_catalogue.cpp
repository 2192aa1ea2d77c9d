#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/files.hpp"

#include "catalogues/layers.hpp"
#include "catalogues/readers.hpp"

namespace cometnav {
namespace imaging {
namespace {

enum class CatalogueForm { index, fits, votable, native, vizier, table };

struct CatalogueHead {
  CatalogueForm form;
  std::string text;
};

CatalogueHead catalogue_head(const std::filesystem::path& file) {
  std::string bytes = internal::read_head(file, std::size_t{1} << 18);
  if (bytes.starts_with(star_index_signature)) return {CatalogueForm::index};
  if (bytes.starts_with("SIMPLE  =")) return {CatalogueForm::fits};
  std::string text = internal::decode_text(std::move(bytes));
  const CatalogueForm form =
      text.find("<VOTABLE") != text.npos || text.find(":VOTABLE") != text.npos
          ? CatalogueForm::votable
      : is_native_catalogue(text) ? CatalogueForm::native
      : is_vizier_text(text)      ? CatalogueForm::vizier
                                  : CatalogueForm::table;
  return {form, std::move(text)};
}

void read_index_again(CatalogueImport& import) {
  import.summary.format = "index";
  const StarLayers index = map_star_index(import.file);
  for (const StarLayer& layer : index.layers) {
    for (const Star& star : layer.stars) import.deliver(star);
  }
}

}  // namespace
}  // namespace imaging

bool has_catalogue_signature(const std::filesystem::path& file) {
  const imaging::CatalogueForm form = imaging::catalogue_head(file).form;
  return form != imaging::CatalogueForm::table && form != imaging::CatalogueForm::fits;
}

CatalogueSummary read_catalogue(const std::filesystem::path& file, const StarSink& sink,
                                const CatalogueOptions& options) {
  using imaging::CatalogueForm;
  imaging::CatalogueImport import{file, sink, options};
  const auto [form, head] = imaging::catalogue_head(file);
  switch (form) {
    case CatalogueForm::index:
      imaging::read_index_again(import);
      break;
    case CatalogueForm::fits:
      imaging::read_fits_catalogue(import);
      break;
    case CatalogueForm::votable:
      imaging::read_votable_catalogue(import);
      break;
    case CatalogueForm::native:
      imaging::read_native_catalogue(head, import);
      break;
    case CatalogueForm::vizier:
      imaging::read_vizier_text(import);
      break;
    case CatalogueForm::table:
      imaging::read_text_catalogue(head, import);
      break;
  }
  CatalogueSummary& summary = import.summary;
  if (summary.left_out > 0) {
    summary.warnings.push_back(fmt::format(
        "{} rows have no position or no magnitude, and are left out", summary.left_out));
  }
  if (summary.stars > 0 && summary.with_proper_motion == 0) {
    summary.warnings.emplace_back(
        "it has no proper motions; a typical bright star moves 0.2 arcsec in ten years, and a few "
        "over 10");
  }
  return std::move(summary);
}

}  // namespace cometnav
