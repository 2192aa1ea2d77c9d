// A number or a vector of the model, as parameters: a constant, plus a value for each batch of
// time.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "orbit/parameters.hpp"

namespace cometnav {
inline namespace odcore {

struct Span {
  Epoch start;
  Epoch end;
};

struct QuantityName {
  std::string name;
  std::string unit;
  std::vector<std::string> components = {""};  ///< An empty one goes by the name alone.
};

inline const std::vector<std::string> xyz_components{"x", "y", "z"};

class Quantity {
 public:
  /// Adds its parameters, and the equations of its process. Throws InputError.
  Quantity(const QuantityName& name, const Eigen::VectorXd& nominal, const Estimate& estimate,
           const Span& span, Parameters& parameters);

  Eigen::Index size() const { return size_; }
  ParameterId constant() const { return constant_; }

  const Process& process() const { return process_; }
  const std::vector<Epoch>& batch_starts() const { return starts_; }
  ParameterId batch(std::size_t index) const {
    return constant_ + size_ * static_cast<Eigen::Index>(index + 1);
  }

  /// The first components of the vectors whose sum it is at that time.
  std::vector<ParameterId> parts_at(const Epoch& time) const;

 private:
  void add_batches(const QuantityName& name, const Estimate& estimate, Parameters& parameters);

  Eigen::Index size_;
  ParameterId constant_;
  Process process_;
  std::vector<Epoch> starts_;
};

}  // namespace odcore
}  // namespace cometnav
