cometnav_add_tests(properties
  SOURCES ../shape/solids.cpp file_properties_test.cpp model_properties_test.cpp
  LIBRARIES cometnav::imaging cometnav::lander cometnav::photometry cometnav::internal ZLIB::ZLIB)
