//! Ends the program with a message on a processor that lacks instructions which the build may use.
//!
//! The compiler may put those anywhere, also in the start-up code before `main` and in a test of the processor that is
//! written in Rust, and `is_x86_feature_detected!` takes them for granted. So the test is in assembly, and the loader
//! calls it first.

use std::arch::naked_asm;
use std::ffi::c_int;

const MESSAGE: &str = "\
boxwise: this build needs a processor with AVX2, FMA and BMI2, such as Intel's from Haswell on or AMD's Ryzen.
To get one that runs here, run `./build.sh` on this machine, or `RUSTFLAGS=-Ctarget-cpu=x86-64 cargo install --path .`
";

/// The bits that `cpuid` sets for those of the features that the build has.
macro_rules! bits {
    ($($feature:literal: $bit:literal),*) => { 0 $(| (cfg!(target_feature = $feature) as u32) << $bit)* };
}

/// The system lets programs ask which registers it saves.
const OSXSAVE: u32 = 1 << 27;
/// Leaf 1, `ecx`.
const BASIC: u32 = OSXSAVE | bits!("pclmulqdq": 1, "fma": 12, "movbe": 22, "popcnt": 23, "avx": 28, "f16c": 29);
/// Leaf 7, `ebx`.
const STRUCTURED: u32 = bits!("bmi1": 3, "avx2": 5, "bmi2": 8);
/// Leaf 0x8000_0001, `ecx`.
const EXTENDED: u32 = bits!("lzcnt": 5);
/// The registers of SSE and of AVX, in `xgetbv`.
const SAVED: u32 = 0b110;

#[used]
#[cfg_attr(target_os = "linux", unsafe(link_section = ".init_array"))]
#[cfg_attr(target_os = "macos", unsafe(link_section = "__DATA,__mod_init_func"))]
static AT_START: extern "C" fn() = check;

// SAFETY: it restores `rbx`, the only register that it changes and a caller keeps, and leaves the stack as it was.
// Every processor with AVX has the leaves that are read after the first.
#[unsafe(naked)]
extern "C" fn check() {
    naked_asm!(
        "push rbx",
        "mov eax, 1",
        "cpuid",
        "not ecx",
        "test ecx, {basic}",
        "jnz 2f",
        "xor ecx, ecx",
        "xgetbv",
        "not eax",
        "test eax, {saved}",
        "jnz 2f",
        "mov eax, 7",
        "xor ecx, ecx",
        "cpuid",
        "not ebx",
        "test ebx, {structured}",
        "jnz 2f",
        "mov eax, 0x80000001",
        "cpuid",
        "not ecx",
        "test ecx, {extended}",
        "2:",
        "pop rbx",
        "jnz {refuse}",
        "ret",
        basic = const BASIC,
        saved = const SAVED,
        structured = const STRUCTURED,
        extended = const EXTENDED,
        refuse = sym refuse,
    )
}

/// Two calls to the C library with constant arguments, which leave the compiler no use for newer instructions.
extern "C" fn refuse() -> ! {
    const STANDARD_ERROR: c_int = 2;
    const BAD_USAGE: c_int = 2;
    unsafe extern "C" {
        fn write(file: c_int, bytes: *const u8, length: usize) -> isize;
        safe fn _exit(status: c_int) -> !;
    }
    // SAFETY: the pointer and the length are those of one string.
    unsafe { write(STANDARD_ERROR, MESSAGE.as_ptr(), MESSAGE.len()) };
    _exit(BAD_USAGE)
}
