# The one report writer. Its headers are included as "report/<name>.hpp".
add_library(cometnav_report STATIC
  axis.cpp
  encode.cpp
  html.cpp
  picture.cpp
  plot.cpp
  plot_svg.cpp
  report.cpp
  staging.cpp
  svg.cpp)
target_include_directories(cometnav_report PUBLIC ..)
target_link_libraries(cometnav_report
  PUBLIC cometnav::astro
  PRIVATE cometnav::internal JPEG::JPEG PNG::PNG)
cometnav_compile_settings(cometnav_report)
