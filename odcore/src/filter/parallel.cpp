#include "filter/parallel.hpp"

#include <tbb/parallel_for.h>

namespace cometnav {
inline namespace odcore {

void for_each_index(Eigen::Index count, const std::function<void(Eigen::Index)>& body) {
  tbb::parallel_for(Eigen::Index{0}, count, body);
}

}  // namespace odcore
}  // namespace cometnav
