// Whether code for AVX is compiled. A file that holds such code includes this.
#ifndef EPREG_LINALG_WIDE_H
#define EPREG_LINALG_WIDE_H

#ifdef __x86_64__
#define EPREG_AVX2
#if !defined(_WIN32) || defined(__clang__) || __GNUC__ >= 10
#define EPREG_AVX512  // older MinGW cannot describe its registers to the unwinder
#endif
#endif

// On Windows, GCC spills vectors with aligned moves to a stack that it cannot align (its bug
// 54412). These assembler macros turn each into its unaligned twin, which is as fast. No other AVX
// instruction that it emits needs alignment.
#if defined(EPREG_AVX2) && defined(_WIN32) && !defined(__clang__)
asm(R"(
.macro vmovapd operands:vararg
  vmovupd \operands
.endm
.macro vmovaps operands:vararg
  vmovups \operands
.endm
.macro vmovdqa operands:vararg
  vmovdqu \operands
.endm
.macro vmovdqa32 operands:vararg
  vmovdqu32 \operands
.endm
.macro vmovdqa64 operands:vararg
  vmovdqu64 \operands
.endm
)");
#endif

#endif
