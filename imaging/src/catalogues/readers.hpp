// A reader for each form that a catalogue comes in. Each throws InputError.
#pragma once

#include <string_view>

#include "catalogues/star_rows.hpp"

namespace cometnav::imaging {

/// Text with a header: CSV, ECSV, or VizieR's separated values. `head` is the file's start.
void read_text_catalogue(std::string_view head, CatalogueImport& import);

}  // namespace cometnav::imaging
