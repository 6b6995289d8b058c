#pragma once

#include <stdexcept>
#include <string>

namespace chronopde {

enum class Failure { badArgument, singular, notPositiveDefinite, noConvergence, outOfMemory, internal };

// What every kernel throws. The bindings turn it into a JavaScript error with a `code`.
class Error : public std::runtime_error {
 public:
  Error(Failure failure, const std::string& message) : std::runtime_error(message), failure(failure) {}

  Failure failure;
};

inline void require(bool condition, const char* message) {
  if (!condition) throw Error(Failure::badArgument, message);
}

}  // namespace chronopde
