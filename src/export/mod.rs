//! Results as pictures, tables and sentences. The page and the command line share this, so they write the same.

pub mod decimal;
mod figure;
mod front;
mod headline;
mod layers;
mod map;
mod marks;
mod monitor;
mod paving;
mod picture;
mod plot;
mod polar;
mod raster;
mod safety;
mod scope;
mod sheet;
mod slice;
mod svg;
mod table;
#[cfg(all(test, not(target_arch = "wasm32")))]
mod tests;
mod tube;

pub use figure::Figure;
#[cfg(not(target_arch = "wasm32"))]
pub use figure::TIME;
#[cfg(not(target_arch = "wasm32"))]
pub use headline::headline;
pub use headline::headline_in;
pub use picture::picture;
pub use scope::Scope;
pub use table::csv;
