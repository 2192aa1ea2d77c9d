// The body of a PLY file. Elements and properties other than positions and faces are skipped.
#include <cmath>

#include <fmt/format.h>

#include "cometnav/internal/text.hpp"

#include "formats/ply_header.hpp"
#include "formats/readers.hpp"

namespace cometnav::shape {
namespace {

class PlyTextValues {
 public:
  PlyTextValues(TextLines& lines, const MeshBuilder& builder) : lines_(lines), builder_(builder) {}

  void begin_item(PlyElement::Kind /*kind*/, std::int64_t /*index*/) {
    lines_.require_next("as many lines as the header declares");
    next_ = 0;
  }
  double take(PlyType /*type*/) { return lines_.number(next_++); }
  void skip(PlyType /*type*/) { lines_.word(next_++); }
  void end_item() const {
    if (next_ == lines_.size()) return;
    builder_.refuse(fmt::format("found {} values, expected the {} that the header declares",
                                lines_.size(), next_));
  }
  void end_file() { lines_.require_end(); }

 private:
  TextLines& lines_;
  const MeshBuilder& builder_;
  std::size_t next_ = 0;
};

class PlyBinaryValues {
 public:
  PlyBinaryValues(std::string_view bytes, std::endian order, MeshBuilder& builder)
      : rest_(bytes), order_(order), builder_(builder) {}

  void begin_item(PlyElement::Kind kind, std::int64_t index) {
    constexpr std::array<std::string_view, 3> names = {"vertex", "face", "item"};
    builder_.set_place(names[static_cast<int>(kind)], index + 1);
  }
  double take(PlyType type) {
    switch (type) {
      case PlyType::int8:
        return take_as<std::int8_t>();
      case PlyType::uint8:
        return take_as<std::uint8_t>();
      case PlyType::int16:
        return take_as<std::int16_t>();
      case PlyType::uint16:
        return take_as<std::uint16_t>();
      case PlyType::int32:
        return take_as<std::int32_t>();
      case PlyType::uint32:
        return take_as<std::uint32_t>();
      case PlyType::int64:
        return take_as<std::int64_t>();
      case PlyType::uint64:
        return take_as<std::uint64_t>();
      case PlyType::float32:
        return take_as<float>();
      case PlyType::float64:
        break;
    }
    return take_as<double>();
  }
  void skip(PlyType type) { take(type); }
  void end_item() const {}
  void end_file() const {
    if (internal::trim(rest_).empty()) return;
    builder_.refuse(fmt::format("found {} more bytes than the header declares", rest_.size()));
  }

 private:
  template <typename Number>
  double take_as() {
    if (rest_.size() < sizeof(Number))
      builder_.refuse("the file ends before all that its header declares");
    const auto value = load_number<Number>(rest_.data(), order_);
    rest_.remove_prefix(sizeof(Number));
    return static_cast<double>(value);
  }

  std::string_view rest_;
  std::endian order_;
  MeshBuilder& builder_;
};

std::int64_t ply_index(double value, const MeshBuilder& builder) {
  if (!(value >= 0 && value < 1e15) || value != std::floor(value)) {
    builder.refuse(
        fmt::format("found {} as an index or count, expected a whole number from 0", value));
  }
  return static_cast<std::int64_t>(value);
}

template <typename Values>
void read_ply_items(const PlyElement& element, Values& values, MeshBuilder& builder) {
  Eigen::Vector3d position = Eigen::Vector3d::Zero();
  std::vector<std::int64_t> corners;
  for (std::int64_t item = 0; item < element.count && !element.properties.empty(); ++item) {
    values.begin_item(element.kind, item);
    for (const PlyProperty& property : element.properties) {
      const std::int64_t count =
          property.count_type ? ply_index(values.take(*property.count_type), builder) : 1;
      if (property.role == PlyProperty::Role::unused) {
        for (std::int64_t i = 0; i < count; ++i) values.skip(property.type);
      } else if (property.role == PlyProperty::Role::corners) {
        builder.check_corner_count(count);
        corners.resize(count);
        for (std::int64_t& corner : corners)
          corner = ply_index(values.take(property.type), builder);
      } else {
        position[static_cast<int>(property.role)] = values.take(property.type);
      }
    }
    values.end_item();
    if (element.kind == PlyElement::Kind::vertex) builder.add_vertex(position);
    if (element.kind == PlyElement::Kind::face) builder.add_face(corners, 0);
  }
}

}  // namespace

void read_ply(TextLines& lines, MeshBuilder& builder) {
  const PlyHeader header = read_ply_header(lines, builder);
  for (const PlyElement& element : header.elements) {
    builder.reserve(element.kind == PlyElement::Kind::vertex ? element.count : 0,
                    element.kind == PlyElement::Kind::face ? element.count : 0,
                    lines.rest().size());
  }
  const auto read_body = [&](auto values) {
    for (const PlyElement& element : header.elements) read_ply_items(element, values, builder);
    values.end_file();
  };
  if (header.byte_order) {
    read_body(PlyBinaryValues(lines.rest(), *header.byte_order, builder));
  } else {
    read_body(PlyTextValues(lines, builder));
  }
}

}  // namespace cometnav::shape
