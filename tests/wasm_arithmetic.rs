//! The unit tests of the interval arithmetic, on the SIMD instructions of WebAssembly, in Node.
//!
//! That module needs only `parcel`, so including it spares compiling the whole crate's unit tests a second time.
#![cfg(target_arch = "wasm32")]

#[allow(dead_code, unused_imports, reason = "the rest of the crate is not here to use it")]
#[path = "../src/interval/mod.rs"]
mod interval;
#[allow(dead_code, unused_imports, reason = "likewise")]
#[path = "../src/parcel.rs"]
mod parcel;

const _: () = assert!(cfg!(target_feature = "simd128"), "these tests are of the SIMD path");
