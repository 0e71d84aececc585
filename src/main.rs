//! The `boxwise` command.

#[cfg(all(target_arch = "x86_64", target_feature = "avx", any(target_os = "linux", target_os = "macos")))]
mod processor;

#[cfg(not(target_arch = "wasm32"))]
fn main() -> std::process::ExitCode {
    boxwise::cli::main()
}

#[cfg(target_arch = "wasm32")]
fn main() {}
