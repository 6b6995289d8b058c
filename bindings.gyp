# The addon of CMakeLists.txt, for tool chains that need node-gyp, such as Electron's.
{
  "targets": [
    {
      "target_name": "chronopde",
      "variables": { "suitesparse": "-lcholmod -lumfpack -lamd -lsuitesparseconfig" },
      "sources": ["<!@(find native -name '*.cpp')"],
      "include_dirs": ["native", "<!(node -p \"require('node-addon-api').include_dir\")"],
      "defines": [
        "NAPI_VERSION=8",
        "NAPI_CPP_EXCEPTIONS",
        "NODE_API_NO_EXTERNAL_BUFFERS_ALLOWED",
        "NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS",
      ],
      "conditions": [
        ["OS=='mac'", {
          "variables": { "brew%": "<!(brew --prefix)" },
          "include_dirs": ["<(brew)/opt/openblas/include", "<(brew)/opt/suite-sparse/include/suitesparse"],
          "library_dirs": ["<(brew)/opt/openblas/lib", "<(brew)/opt/suite-sparse/lib"],
          "libraries": ["-lopenblas", "<@(suitesparse)"],
          "xcode_settings": {
            "CLANG_CXX_LANGUAGE_STANDARD": "c++17",
            "GCC_ENABLE_CPP_EXCEPTIONS": "YES",
            "GCC_ENABLE_CPP_RTTI": "YES",
            "GCC_OPTIMIZATION_LEVEL": "3",
            "GCC_SYMBOLS_PRIVATE_EXTERN": "YES",
          },
        }, {
          "cflags_cc!": ["-fno-exceptions", "-fno-rtti"],
          "cflags_cc": ["-std=c++17", "-O3", "-fvisibility=hidden"],
          "include_dirs": ["/usr/include/openblas", "/usr/include/suitesparse"],
          # CMakeLists.txt says why OpenBLAS comes first, and why these flags.
          "ldflags": ["-Wl,--no-as-needed", "-Wl,-z,nodelete"],
          "libraries": [
            "<!(test -e /usr/lib64/libopenblasp.so && echo -lopenblasp || echo -lopenblas)",
            "-llapacke",
            "<@(suitesparse)",
          ],
        }],
      ],
    },
  ],
}
