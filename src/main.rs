//! The `boxwise` command.

#[cfg(not(target_arch = "wasm32"))]
fn main() -> std::process::ExitCode {
    boxwise::cli::main()
}

#[cfg(target_arch = "wasm32")]
fn main() {}
