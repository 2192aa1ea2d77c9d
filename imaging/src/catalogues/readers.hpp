// A reader for each form that a catalogue comes in. Each throws InputError.
#pragma once

#include <string_view>

#include "catalogues/star_rows.hpp"

namespace cometnav::imaging {

/// Text with a header: CSV or ECSV. `head` is the file's start, decoded.
void read_text_catalogue(std::string_view head, CatalogueImport& import);

/// The pipe-separated text of Hipparcos, Tycho, Tycho-2 and PPMXL.
bool is_native_catalogue(std::string_view head);
void read_native_catalogue(std::string_view head, CatalogueImport& import);

/// VizieR's separated values: names, units and dashes above the rows.
bool is_vizier_text(std::string_view head);
void read_vizier_text(CatalogueImport& import);

void read_votable_catalogue(CatalogueImport& import);

/// Every table that has positions, or the stars of an Astrometry.net index.
void read_fits_catalogue(CatalogueImport& import);

}  // namespace cometnav::imaging
