//! The worker's messages, answered in a browser page.
#![cfg(target_arch = "wasm32")]

wasm_bindgen_test::wasm_bindgen_test_configure!(run_in_browser);

#[path = "wasm/messages.rs"]
mod messages;
