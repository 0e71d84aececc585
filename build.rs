//! Defines `cfg(hardware)` where the inari backend is both asked for and possible.

use std::env::var;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(hardware)");
    let features = var("CARGO_CFG_TARGET_FEATURE").unwrap_or_default();
    let has = |name| features.split(',').any(|feature| feature == name);
    // The same condition guards the dependency in Cargo.toml.
    let rounding_control = match var("CARGO_CFG_TARGET_ARCH").as_deref() {
        Ok("aarch64") => true,
        Ok("x86_64") => has("avx") && has("fma"),
        _ => false,
    };
    if rounding_control && var("CARGO_FEATURE_HARDWARE").is_ok() {
        println!("cargo::rustc-cfg=hardware");
    }
}
