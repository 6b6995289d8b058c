#include <napi.h>

namespace chronopde::bindings {

void registerAssembly(Napi::Env env, Napi::Object exports);
void registerDense(Napi::Env env, Napi::Object exports);
void registerExplicit(Napi::Env env, Napi::Object exports);
void registerLibraries(Napi::Env env, Napi::Object exports);
void registerReduced(Napi::Env env, Napi::Object exports);
void registerShifted(Napi::Env env, Napi::Object exports);
void registerSparse(Napi::Env env, Napi::Object exports);

}  // namespace chronopde::bindings

static Napi::Object initialize(Napi::Env env, Napi::Object exports) {
  chronopde::bindings::registerAssembly(env, exports);
  chronopde::bindings::registerDense(env, exports);
  chronopde::bindings::registerExplicit(env, exports);
  chronopde::bindings::registerLibraries(env, exports);
  chronopde::bindings::registerReduced(env, exports);
  chronopde::bindings::registerShifted(env, exports);
  chronopde::bindings::registerSparse(env, exports);
  return exports;
}

NODE_API_MODULE(chronopde, initialize)
