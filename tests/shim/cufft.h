// A stand-in for cuFFT's batched complex-to-real transform.
#pragma once

#include "cuda_runtime.h"

using cufftHandle = int;
struct cufftComplex {
    float x, y;
};
enum cufftResult { CUFFT_SUCCESS = 0, CUFFT_ALLOC_FAILED = 2, CUFFT_EXEC_FAILED = 6 };
enum cufftType { CUFFT_C2R = 0x2c };

cufftResult cufftCreate(cufftHandle *plan);
cufftResult cufftMakePlanMany64(cufftHandle plan, int rank, const long long *n,
                                const long long *inembed, long long istride, long long idist,
                                const long long *onembed, long long ostride, long long odist,
                                cufftType type, long long batch, size_t *workspace);
cufftResult cufftSetStream(cufftHandle plan, cudaStream_t stream);
cufftResult cufftExecC2R(cufftHandle plan, cufftComplex *input, float *output);
cufftResult cufftDestroy(cufftHandle plan);
