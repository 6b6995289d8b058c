#include "bindings/arguments.h"

namespace chronopde::bindings {

void registerSparse(Napi::Env, Napi::Object) {}

}  // namespace chronopde::bindings
