#include <napi.h>

namespace chronopde::bindings {

void registerSparse(Napi::Env env, Napi::Object exports);

}  // namespace chronopde::bindings

static Napi::Object initialize(Napi::Env env, Napi::Object exports) {
  chronopde::bindings::registerSparse(env, exports);
  return exports;
}

NODE_API_MODULE(chronopde, initialize)
