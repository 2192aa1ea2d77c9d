#pragma once

#include <mutex>

namespace tbb {

using collaborative_once_flag = std::once_flag;

template <typename Work>
void collaborative_call_once(collaborative_once_flag& flag, const Work& work) {
  std::call_once(flag, work);
}

}  // namespace tbb
