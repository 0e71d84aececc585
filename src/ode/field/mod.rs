//! The right sides of the equations, and what first derivatives prove of them on a box.
//!
//! A field's *arguments* are, in this order: the states, the constants, the time and the inputs. Each branch of an
//! equation is cut into smooth *pieces*, and a *mode* chooses one smooth rate for every state.

mod a_priori;
mod clock;
mod drift;
mod edges;
mod equations;
mod excerpt;
mod faces;
mod guards;
mod jumps;
mod linearisation;
mod mode;
mod pieces;
mod schedule;
mod smooth;
mod surface_trigger;
mod vector_field;

pub use a_priori::APrioriEnclosure;
pub use drift::Drift;
pub use equations::{Equations, is_inhabited, substituted};
pub use excerpt::Indices;
pub use faces::Faces;
pub use guards::Guards;
pub use jumps::{Event, Jumps, ResetJacobian};
pub use linearisation::Linearisation;
pub use mode::{Law, Mode};
pub use surface_trigger::{Outlook, SurfaceTrigger, Watch};
pub use vector_field::VectorField;
