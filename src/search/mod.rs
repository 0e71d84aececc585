//! Branch and prune, apart from any task: the driver, its open lists and loans, the bisectors and the budget.

pub mod bisect;
mod budget;
mod driver;
mod loan;
mod open;
#[cfg(test)]
mod tests;

pub use bisect::Split;
pub use budget::Budget;
pub use driver::{Driver, Strategy};
pub use loan::Lending;
pub use open::{BestFirst, OpenList, Queue, Ranked, SearchNode};
