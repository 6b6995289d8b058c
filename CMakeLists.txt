cmake_minimum_required(VERSION 3.15)

find_program(CCACHE ccache)
if(CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CCACHE})
endif()

project(chronopde LANGUAGES CXX)

option(CHRONOPDE_WERROR "Treat compiler warnings as errors" OFF)
option(CHRONOPDE_SANITIZE "Build with AddressSanitizer and UBSan" OFF)

if(NOT CMAKE_JS_INC)
  message(FATAL_ERROR "The addon is configured by cmake-js, which knows Node's headers. Run: npm run build:native")
endif()

# Homebrew keeps OpenBLAS off the default search path.
if(APPLE)
  foreach(prefix $ENV{HOMEBREW_PREFIX} /opt/homebrew /usr/local)
    list(APPEND CMAKE_PREFIX_PATH ${prefix}/opt/openblas ${prefix}/opt/suite-sparse)
  endforeach()
endif()

set(openblas_folders openblas openblas-pthread)
find_path(OPENBLAS_HEADERS openblas_config.h PATH_SUFFIXES ${openblas_folders})
find_path(LAPACKE_HEADERS lapacke.h HINTS ${OPENBLAS_HEADERS} PATH_SUFFIXES ${openblas_folders})
find_path(SUITESPARSE_HEADERS cholmod.h PATH_SUFFIXES suitesparse)
# On Fedora plain "openblas" is the serial build and "openblasp" the threaded one.
find_library(OPENBLAS_LIBRARY NAMES openblasp openblas)
find_library(CHOLMOD_LIBRARY cholmod)
find_library(UMFPACK_LIBRARY umfpack)
find_library(AMD_LIBRARY amd)
find_library(SUITESPARSE_CONFIG_LIBRARY suitesparseconfig)
find_package(Threads REQUIRED)

# Homebrew and Fedora build LAPACKE into OpenBLAS; Debian ships it apart.
if(OPENBLAS_LIBRARY AND NOT LAPACKE_LIBRARY)
  include(CheckLibraryExists)
  check_library_exists(${OPENBLAS_LIBRARY} LAPACKE_dgetrf_work "" OPENBLAS_HAS_LAPACKE)
  if(OPENBLAS_HAS_LAPACKE)
    set(LAPACKE_LIBRARY ${OPENBLAS_LIBRARY})
  else()
    find_library(LAPACKE_LIBRARY lapacke)
  endif()
endif()

set(headers OPENBLAS_HEADERS LAPACKE_HEADERS SUITESPARSE_HEADERS)
set(libraries OPENBLAS_LIBRARY LAPACKE_LIBRARY CHOLMOD_LIBRARY UMFPACK_LIBRARY AMD_LIBRARY SUITESPARSE_CONFIG_LIBRARY)
foreach(name IN LISTS headers libraries)
  if(NOT EXISTS "${${name}}")
    list(APPEND missing ${name})
  endif()
endforeach()
if(missing)
  list(JOIN missing ", " missing)
  message(FATAL_ERROR "chronopde needs OpenBLAS, LAPACKE and SuiteSparse. Not found: ${missing}. Install them with\n"
    "  Debian, Ubuntu:  sudo apt-get install libopenblas-dev liblapacke-dev libsuitesparse-dev\n"
    "  Fedora:          sudo dnf install openblas-devel lapack-devel suitesparse-devel\n"
    "  macOS:           brew install openblas suite-sparse\n"
    "or name the folder that holds them in the environment variable CMAKE_PREFIX_PATH.")
endif()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS native/*.cpp)
add_library(chronopde SHARED ${sources} ${CMAKE_JS_SRC})
set_target_properties(chronopde PROPERTIES
  PREFIX "" SUFFIX ".node" CXX_STANDARD 17 CXX_STANDARD_REQUIRED ON CXX_EXTENSIONS OFF CXX_VISIBILITY_PRESET hidden)
target_compile_definitions(chronopde PRIVATE
  NAPI_VERSION=8 NAPI_CPP_EXCEPTIONS NODE_API_NO_EXTERNAL_BUFFERS_ALLOWED NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS)
target_compile_options(chronopde PRIVATE -O3 -Wall -Wextra $<$<BOOL:${CHRONOPDE_WERROR}>:-Werror>)
target_include_directories(chronopde PRIVATE native)
target_include_directories(chronopde SYSTEM PRIVATE ${CMAKE_JS_INC})
foreach(name IN LISTS headers)
  target_include_directories(chronopde SYSTEM PRIVATE ${${name}})
endforeach()

# The loader searches an addon's libraries breadth first. With OpenBLAS the first of them, the BLAS calls of CHOLMOD,
# UMFPACK and LAPACKE bind to it too, whatever libblas.so.3 points at, so that there is one pool of threads.
foreach(name IN LISTS libraries)
  target_link_libraries(chronopde PRIVATE ${${name}})
endforeach()
target_link_libraries(chronopde PRIVATE Threads::Threads ${CMAKE_DL_LIBS} ${CMAKE_JS_LIB})
if(NOT APPLE)
  # nodelete: the libraries' threads must outlive a worker that loaded the addon and then ended.
  target_link_options(chronopde PRIVATE LINKER:--no-as-needed LINKER:-z,nodelete)
endif()

if(CHRONOPDE_SANITIZE)
  set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
  # Optimising the instrumented vector kernels takes minutes.
  target_compile_options(chronopde PRIVATE ${sanitizers} -D_GLIBCXX_ASSERTIONS -O0 -g1 -fno-omit-frame-pointer)
  target_link_options(chronopde PRIVATE ${sanitizers})
endif()
