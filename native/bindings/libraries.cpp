#include <cholmod.h>
#include <dlfcn.h>
#include <umfpack.h>

#include "bindings/arguments.h"
#include "dense/lapack.h"

namespace chronopde::bindings {
namespace {

std::string version(int major, int minor, int patch) {
  return std::to_string(major) + "." + std::to_string(minor) + "." + std::to_string(patch);
}

std::string fileOf(const void* function) {
  Dl_info found;
  return dladdr(function, &found) != 0 && found.dli_fname ? found.dli_fname : "";
}

Napi::Value libraries(const Napi::CallbackInfo& info) {
  int lapack[3], cholmod[3];
  LAPACKE_ilaver(&lapack[0], &lapack[1], &lapack[2]);
  cholmod_version(cholmod);

  Napi::Object blas = Napi::Object::New(info.Env());
  blas.Set("configuration", openblas_get_config());
  blas.Set("path", fileOf(reinterpret_cast<const void*>(&cblas_dgemm)));
  blas.Set("kernel", openblas_get_corename());
  blas.Set("threads", openblas_get_num_threads());

  Napi::Object versions = Napi::Object::New(info.Env());
  versions.Set("lapack", version(lapack[0], lapack[1], lapack[2]));
  versions.Set("cholmod", version(cholmod[0], cholmod[1], cholmod[2]));
  versions.Set("umfpack", version(UMFPACK_MAIN_VERSION, UMFPACK_SUB_VERSION, UMFPACK_SUBSUB_VERSION));

  Napi::Object result = Napi::Object::New(info.Env());
  result.Set("blas", blas);
  result.Set("versions", versions);
  return result;
}

}  // namespace

void registerLibraries(Napi::Env, Napi::Object exports) { define(exports, "libraries", libraries); }

}  // namespace chronopde::bindings
