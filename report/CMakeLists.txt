cometnav_add_module(report
  SOURCES
    src/html/axis.cpp src/html/html.cpp src/html/picture.cpp src/html/plot.cpp src/html/plot_svg.cpp
    src/html/report.cpp src/html/svg.cpp
    src/lander/attitude.cpp src/lander/contacts.cpp src/lander/descent.cpp src/lander/exclusion.cpp
    src/lander/locate.cpp src/lander/rebound.cpp src/lander/site_choice.cpp
    src/lander/site_views.cpp
    src/maplets/coverage.cpp src/maplets/gallery.cpp src/maplets/page.cpp
    src/maps/legends.cpp src/maps/shape_view.cpp src/maps/six_views.cpp
    src/orbit/correlations.cpp src/orbit/page.cpp src/orbit/parameter_views.cpp
    src/orbit/path_plots.cpp src/orbit/residual_plots.cpp
    src/maps/turntable.cpp src/pages/characterise.cpp
    src/pages/changes.cpp src/pages/convert.cpp src/pages/demo.cpp src/pages/ephemeris.cpp
    src/pages/gravity.cpp src/pages/landmarks.cpp src/pages/period.cpp src/pages/shape.cpp
    src/pages/study.cpp
    src/photometry/exposure.cpp src/photometry/fit_exposure.cpp src/photometry/fit_reflectance.cpp
    src/sky/catalog.cpp src/sky/detect.cpp src/sky/direction.cpp src/sky/fit_camera.cpp
    src/sky/sources.cpp src/sky/stars.cpp
    src/pages/poses.cpp src/orbit/dynamics_plots.cpp
    src/planning/covariance.cpp src/planning/plan.cpp src/planning/propagation.cpp
    src/planning/render.cpp src/pages/replay.cpp
  PUBLIC cometnav::jobs
  PRIVATE cometnav::internal TBB::tbb)
cometnav_compile_quickly(cometnav_report)
