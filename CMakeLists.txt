# Builds the host library. A wheel gets one for each instruction set, and an editable install only
# the widest that this processor runs. With no suitable compiler it builds nothing, and the package
# runs on NumPy or CUDA.
cmake_minimum_required(VERSION 3.19)
project(gpu_brkga LANGUAGES NONE)

install(DIRECTORY kernels/ DESTINATION gpu_brkga/kernels)

set(suffix .so)
if(WIN32)
  # The ziglang package holds Clang and MinGW's libraries. Visual Studio's compiler has no vector
  # extensions, and MinGW's GCC does not align wide vectors on the stack.
  set(suffix .dll)
  execute_process(COMMAND "${Python_EXECUTABLE}" -c "import ziglang; print(*ziglang.__path__, end='')"
    OUTPUT_VARIABLE ziglang ERROR_QUIET)
  file(TO_CMAKE_PATH "${ziglang}/zig" zig)
  if(CMAKE_HOST_WIN32)
    string(APPEND zig .exe)
  endif()
  set(zig "${zig}" c++ --target=x86_64-windows-gnu)
  execute_process(COMMAND ${zig} -I${CMAKE_SOURCE_DIR}/kernels -c ${CMAKE_SOURCE_DIR}/kernels/host/probe.cpp
    -o ${CMAKE_BINARY_DIR}/probe.obj RESULT_VARIABLE status OUTPUT_QUIET ERROR_QUIET)
  if(NOT status EQUAL 0 OR NOT CMAKE_SYSTEM_PROCESSOR STREQUAL "AMD64")
    message(WARNING "Zig's compiler does not run here: the cpu back end will be missing.")
    return()
  endif()
  set(CMAKE_CXX_COMPILER ${zig})
  set(CMAKE_LINK_DEPENDS_USE_LINKER FALSE)
endif()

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
  int main() { return __builtin_convertvector(Pair{}, Pair)[0]; }" HAS_VECTORS)
if(NOT HAS_VECTORS)
  message(WARNING "The cpu back end needs GCC 11 or Clang, and will be missing.")
  return()
endif()
find_package(Threads REQUIRED)

function(host_library name)
  add_library(${name} MODULE ${ARGN})
  target_include_directories(${name} PRIVATE kernels)
  set_target_properties(${name} PROPERTIES PREFIX "host-" SUFFIX ${suffix})
  install(TARGETS ${name} DESTINATION gpu_brkga/kernels)
endfunction()

host_library(probe kernels/host/probe.cpp)

set(sources kernels/host/fleet.cpp kernels/host/library.cpp)

set(builds baseline)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  list(APPEND builds avx2 avx512)
  set(avx2 -mavx2 -mbmi2)
  set(avx512 -mavx512f -mavx512vl -mavx512dq -mavx512bw -mbmi2 -mtune=skylake-avx512
    -mprefer-vector-width=512)
  if(SKBUILD_STATE STREQUAL "editable" AND NOT DEFINED ENV{GPU_BRKGA_ALL_VECTORS})
    try_run(widest compiled ${CMAKE_BINARY_DIR} ${CMAKE_SOURCE_DIR}/kernels/host/probe.cpp
      CMAKE_FLAGS -DINCLUDE_DIRECTORIES=${CMAKE_SOURCE_DIR}/kernels COMPILE_DEFINITIONS -DAS_PROGRAM)
    if(widest MATCHES "^[012]$")
      list(GET builds ${widest} builds)
    endif()
  endif()
endif()

foreach(build ${builds})
  host_library(${build} ${sources})
  # Contraction would make the builds, and the GPU, round differently.
  target_compile_options(${build} PRIVATE -O3 -ffp-contract=off -fno-math-errno ${${build}})
  target_link_libraries(${build} PRIVATE Threads::Threads)
endforeach()
