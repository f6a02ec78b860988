# Builds the host library, once for each instruction set. With no suitable compiler it builds
# nothing, and the package runs on NumPy or CUDA.
cmake_minimum_required(VERSION 3.18)
project(gpu_brkga LANGUAGES NONE)

install(DIRECTORY kernels/ DESTINATION gpu_brkga/kernels)

include(CheckLanguage)
check_language(CXX)
if(NOT CMAKE_CXX_COMPILER)
  message(WARNING "No C++ compiler: the cpu back end will be missing.")
  return()
endif()
enable_language(CXX)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
include(CheckCXXSourceCompiles)
check_cxx_source_compiles("
  #include <thread>
  typedef int Pair __attribute__((vector_size(8)));
  int main() { Pair pair{}; return __builtin_shufflevector(pair, pair, 1, 0)[0]; }" HAS_VECTORS)
if(NOT HAS_VECTORS)
  message(WARNING "The cpu back end needs GCC 12 or Clang, and will be missing.")
  return()
endif()
find_package(Threads REQUIRED)

function(host_library name)
  add_library(${name} MODULE kernels/host/library.cpp)
  target_include_directories(${name} PRIVATE kernels)
  # Contraction would make the builds, and the GPU, round differently.
  target_compile_options(${name} PRIVATE -O3 -ffp-contract=off -fno-math-errno ${ARGN})
  target_link_libraries(${name} PRIVATE Threads::Threads)
  set_target_properties(${name} PROPERTIES PREFIX "host-" SUFFIX ".so")
  install(TARGETS ${name} DESTINATION gpu_brkga/kernels)
endfunction()

host_library(baseline)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  host_library(avx2 -mavx2 -mbmi2)
  host_library(avx512 -mavx512f -mavx512vl -mavx512dq -mavx512bw -mbmi2 -mtune=skylake-avx512
    -mprefer-vector-width=512)
endif()
