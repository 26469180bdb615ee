find_package(OpenMP REQUIRED COMPONENTS C)
find_package(GSL REQUIRED)

# The reference LAPACK and BLAS, linked in where they can be: an ion's matrices are too small to gain
# from a tuned BLAS, whose loading would slow every start, and whose threads would come on top of ours.
find_library(FIRN_LAPACK NAMES lapack/liblapack.a liblapack.a lapack REQUIRED)
find_library(FIRN_BLAS NAMES blas/libblas.a libblas.a blas REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
list(FILTER sources EXCLUDE REGEX "kernel/variant\\.c$")
add_library(firn_engine STATIC ${sources})
target_include_directories(firn_engine PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(firn_engine PUBLIC OpenMP::OpenMP_C GSL::gsl ${FIRN_LAPACK} ${FIRN_BLAS} m)

# A hash of the sweeps' source, so that no build resumes from another's intermediate results.
file(GLOB_RECURSE hashed *.c *.h)
list(FILTER hashed EXCLUDE REGEX "/engine/fit/[^/]*$")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${hashed})
foreach(path IN LISTS hashed)
  file(SHA256 ${path} hash)
  string(SHA256 fingerprint "${fingerprint}${hash}")
endforeach()
set_source_files_properties(run/version.c PROPERTIES
  COMPILE_DEFINITIONS "FIRN_VERSION=\"${PROJECT_VERSION}\";FIRN_FINGERPRINT=\"${fingerprint}\"")

# The one kernel source, built with the given flags. Only these objects hold newer instructions.
function(add_kernel name)
  add_library(firn_kernel_${name} OBJECT kernel/variant.c)
  target_include_directories(firn_kernel_${name} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  target_compile_definitions(firn_kernel_${name} PRIVATE KERNEL=kernel_${name} KERNEL_NAME="${name}")
  target_compile_options(firn_kernel_${name} PRIVATE -ffp-contract=fast ${ARGN})
  target_sources(firn_engine PRIVATE $<TARGET_OBJECTS:firn_kernel_${name}>)
endfunction()

add_kernel(generic)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  add_kernel(avx2 -mavx2 -mfma)
  add_kernel(avx512 -mavx512f -mavx512dq -mfma)
  target_compile_definitions(firn_engine PRIVATE FIRN_HAS_X86_KERNELS)
endif()
