# Fails if LIBRARY needs exceptions, type information, I/O, threads, or a library of the ground code.
execute_process(COMMAND "${NM}" --undefined-only --demangle "${LIBRARY}"
                OUTPUT_VARIABLE symbols COMMAND_ERROR_IS_FATAL ANY)
foreach(forbidden
    __cxa_throw __gxx_personality __dynamic_cast typeinfo
    "U f?(open|read|write|puts)" printf "std::basic_[a-z]*stream" "std::filesystem"
    pthread_create "std::thread" "tbb::"
    "CGAL::" "U rtc[A-Z]" "YAML::" "U ff[a-z]+" "U fits_" "cv::" "U era[A-Z]" "fmt::")
  if(symbols MATCHES "[^\n]*${forbidden}[^\n]*")
    message(FATAL_ERROR "${LIBRARY} needs ${CMAKE_MATCH_0}")
  endif()
endforeach()
