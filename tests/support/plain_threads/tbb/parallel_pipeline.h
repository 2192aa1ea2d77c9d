// Only the pipeline that the program has: a serial source, a parallel stage and a serial sink.
#pragma once

#include <optional>
#include <tuple>

#include "plain_threads.hpp"

namespace tbb {

enum class filter_mode { parallel, serial_in_order };

struct flow_control {
  void stop() { stopped = true; }
  bool stopped = false;
};

template <typename... Stages>
struct plain_filter {
  std::tuple<Stages...> stages;

  template <typename Next>
  plain_filter<Stages..., Next> operator&(const plain_filter<Next>& next) const {
    return {std::tuple_cat(stages, next.stages)};
  }
};

template <typename In, typename Out, typename Stage>
plain_filter<Stage> make_filter(filter_mode, const Stage& stage) {
  return {{stage}};
}

template <typename Source, typename Stage, typename Sink>
void parallel_pipeline(std::size_t tokens, const plain_filter<Source, Stage, Sink>& filters) {
  for (flow_control control; !control.stopped;) {
    std::vector<std::invoke_result_t<Source, flow_control&>> items;
    while (items.size() < tokens) {
      auto item = std::get<0>(filters.stages)(control);
      if (control.stopped) break;
      items.push_back(std::move(item));
    }
    std::vector<std::optional<decltype(std::get<1>(filters.stages)(items[0]))>> done(items.size());
    cometnav::test::run_on_plain_threads(
        items.size(), [&](std::size_t k) { done[k] = std::get<1>(filters.stages)(items[k]); });
    for (auto& result : done) std::get<2>(filters.stages)(std::move(*result));
  }
}

}  // namespace tbb
