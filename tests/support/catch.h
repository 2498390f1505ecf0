// The first include of every test file, where it is found precompiled.
#ifndef AQP_TESTS_CATCH_H
#define AQP_TESTS_CATCH_H

#include <catch2/catch.hpp>

#endif
