cometnav_add_module(jobs
  SOURCES
    src/core/monitor.cpp src/core/monitored.cpp src/core/option.cpp src/core/summary.cpp
    src/demo/approach.cpp src/demo/arrival.cpp src/demo/demo.cpp src/demo/landing.cpp src/demo/output.cpp
    src/demo/study.cpp
    src/direction/batch.cpp src/direction/frame.cpp src/direction/output.cpp
    src/exchange/convert.cpp src/exchange/ephemeris.cpp
    src/files/finite_guard.cpp src/files/input_guard.cpp src/files/result_set.cpp
    src/files/staging.cpp src/files/work_folder.cpp
    src/frames/batch.cpp src/frames/reading.cpp
    src/gravity/evaluate.cpp src/gravity/of_shape.cpp src/gravity/output.cpp
    src/gravity/stated_gravity.cpp
    src/info/bodies.cpp src/info/frames.cpp src/info/info.cpp src/info/job_files.cpp
    src/info/kernels.cpp src/info/messages.cpp src/info/other_files.cpp
    src/lander/attitude.cpp src/lander/contacts.cpp src/lander/descent.cpp
    src/lander/descent_output.cpp src/lander/exclusion.cpp src/lander/exclusion_figures.cpp
    src/lander/flight_figures.cpp src/lander/rebound.cpp src/lander/rebound_output.cpp
    src/lander/locate.cpp src/lander/locate_figures.cpp src/lander/locate_output.cpp
    src/lander/release.cpp src/lander/scenario.cpp src/lander/sites.cpp
    src/landmarks/changes.cpp src/landmarks/figures.cpp src/landmarks/measure.cpp
    src/landmarks/one_frame.cpp
    src/landmarks/options.cpp src/landmarks/summary.cpp src/landmarks/tables.cpp
    src/maplets/build.cpp src/maplets/build_output.cpp src/maplets/building.cpp
    src/maplets/checkpoint.cpp
    src/maplets/database.cpp src/maplets/export.cpp src/maplets/figures.cpp src/maplets/import.cpp
    src/maplets/thin.cpp
    src/navigate/files.cpp src/navigate/navigator.cpp
    src/orbit/determine.cpp src/orbit/figures.cpp src/orbit/files.cpp src/orbit/kernel_files.cpp
    src/orbit/summary.cpp src/orbit/tables.cpp src/orbit/trajectory_files.cpp
    src/period/search.cpp src/period/summary.cpp src/period/tables.cpp src/period/words.cpp
    src/photometry/exposure.cpp src/photometry/exposure_output.cpp src/photometry/fit_exposure.cpp
    src/photometry/fit_reflectance.cpp src/photometry/geometry_rows.cpp src/photometry/planner.cpp
    src/photometry/reflectance_output.cpp src/photometry/response.cpp
    src/pictures/colour_scale.cpp src/pictures/encode.cpp src/pictures/thumbnail.cpp
    src/sky/catalog.cpp src/sky/detect.cpp src/sky/detect_options.cpp src/sky/detect_output.cpp
    src/sky/fit_camera.cpp src/sky/fit_camera_output.cpp src/sky/source_finding.cpp
    src/sky/sources.cpp src/sky/star_batch.cpp src/sky/star_matching.cpp src/sky/star_output.cpp
    src/characterise/characterise.cpp src/characterise/files.cpp src/characterise/orbit.cpp
    src/characterise/summary.cpp
    src/planning/covariance.cpp src/planning/covariance_output.cpp src/planning/expected_frames.cpp
    src/planning/figures.cpp src/planning/plan.cpp src/planning/plan_output.cpp
    src/planning/propagate.cpp src/planning/propagation_output.cpp src/planning/scheduler.cpp
    src/planning/start.cpp src/planning/target.cpp src/planning/uncertain_track.cpp
    src/render/orders.cpp src/render/output.cpp src/render/render.cpp src/render/studio.cpp
    src/poses/describe.cpp src/poses/import.cpp src/poses/models.cpp src/poses/output.cpp
    src/maplets/flight_map.cpp src/replay/briefing.cpp src/replay/health.cpp
    src/replay/output.cpp src/replay/replay.cpp
  PUBLIC cometnav::datasets cometnav::onboard nlohmann_json::nlohmann_json
  PRIVATE cometnav::internal JPEG::JPEG PNG::PNG TBB::tbb)
cometnav_compile_quickly(cometnav_jobs)
# It visits every pixel of every frame.
set_source_files_properties(src/pictures/thumbnail.cpp PROPERTIES
  COMPILE_OPTIONS $<$<NOT:$<CONFIG:Debug>>:-O3>)

if(COMETNAV_WITH_MESHING)
  cometnav_add_module(shape_job
    SOURCES src/shape/output.cpp src/shape/shape.cpp
    PUBLIC cometnav::jobs cometnav::meshing
    PRIVATE cometnav::internal)
  cometnav_compile_quickly(cometnav_shape_job)
endif()
