#define CATCH_CONFIG_MAIN
#include <catch2/catch.hpp>
// A line for each case, which tests/run counts.
#include <catch2/catch_reporter_automake.hpp>
