// The step from a PDS3 or PDS4 label to the file that holds its pixels.
#pragma once

#include <string_view>

#include "formats/formats.hpp"
#include "formats/raster.hpp"

namespace cometnav::imaging {

/// Reads the image from the file of that name beside the label. A FITS file is read as FITS.
Frame read_labelled_data(const LabelSource& source, std::string_view data_name,
                         const RasterLayout& layout);

}  // namespace cometnav::imaging
